#pragma once

#include <cstdint>

// A disk that can lose power, as SQLite's default VFS for as long as this object lives.
//
// Writes go straight to the real files, and those since a file's last sync are remembered. From the
// cut on, every write and sync fails. Reboot then takes each of those writes back, and repeats it
// whole, in part or not at all, sector by sector, as a disk's cache might have.
namespace physarum::server {

class PowerCutVfs {
 public:
  explicit PowerCutVfs(uint64_t seed);
  PowerCutVfs(const PowerCutVfs&) = delete;
  PowerCutVfs& operator=(const PowerCutVfs&) = delete;
  ~PowerCutVfs();

  // The power fails at that many more writes and syncs.
  void CutAfter(int64_t operations);
  bool is_cut() const;

  // Every database must be closed. Cuts the power if it is still on. Returns how many writes were
  // dropped or torn.
  int Reboot();

  // Makes syncs do nothing, as on a disk that lies.
  void IgnoreSyncs();
};

}  // namespace physarum::server
