#include "tests/server/power_cut_vfs.h"

#include <sqlite3.h>

#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "core/random.h"

namespace physarum::server {
namespace {

constexpr size_t kSectorBytes = 512;

struct UnsyncedWrite {
  size_t offset = 0;
  std::string bytes;  // Empty for a truncation to `offset`.
};

struct UnsyncedFile {
  std::string durable;  // As of its last sync.
  std::vector<UnsyncedWrite> writes;
};

struct Disk {
  std::mutex mutex;
  core::Random random{0};
  std::optional<int64_t> operations_left;
  bool ignores_syncs = false;
  std::map<std::string, UnsyncedFile> unsynced;
  sqlite3_vfs* real = nullptr;
  sqlite3_vfs vfs{};
  std::map<const sqlite3_io_methods*, sqlite3_io_methods> methods;  // Ours, by the real ones.
  std::map<sqlite3_file*, std::pair<std::string, const sqlite3_io_methods*>> open_files;
};

Disk& TheDisk() {
  static Disk disk;
  return disk;
}

std::string ContentsOf(const std::string& path) {
  std::string contents(std::filesystem::file_size(path), 0);
  std::ifstream(path, std::ios::binary).read(contents.data(), std::ssize(contents));
  return contents;
}

// These require the disk's mutex.
bool SpendPower() {
  std::optional<int64_t>& left = TheDisk().operations_left;
  if (left && *left > 0) --*left;
  return left != 0;
}

void Remember(const std::string& path, UnsyncedWrite write) {
  const auto [file, is_first] = TheDisk().unsynced.try_emplace(path);
  if (is_first) file->second.durable = ContentsOf(path);
  file->second.writes.push_back(std::move(write));
}

int WriteUnsynced(sqlite3_file* file, const void* bytes, int count, sqlite3_int64 offset) {
  const std::lock_guard lock(TheDisk().mutex);
  const auto& [path, real] = TheDisk().open_files[file];
  if (!SpendPower()) return SQLITE_IOERR_WRITE;
  Remember(path,
           {static_cast<size_t>(offset), std::string(static_cast<const char*>(bytes), count)});
  return real->xWrite(file, bytes, count, offset);
}

int TruncateUnsynced(sqlite3_file* file, sqlite3_int64 size) {
  const std::lock_guard lock(TheDisk().mutex);
  const auto& [path, real] = TheDisk().open_files[file];
  if (!SpendPower()) return SQLITE_IOERR_TRUNCATE;
  Remember(path, {static_cast<size_t>(size)});
  return real->xTruncate(file, size);
}

int MakeDurable(sqlite3_file* file, int /*flags*/) {
  const std::lock_guard lock(TheDisk().mutex);
  if (!SpendPower()) return SQLITE_IOERR_FSYNC;
  if (!TheDisk().ignores_syncs) TheDisk().unsynced.erase(TheDisk().open_files[file].first);
  return SQLITE_OK;
}

int OpenOnTheDisk(sqlite3_vfs* /*vfs*/, const char* name, sqlite3_file* file, int flags,
                  int* out_flags) {
  Disk& disk = TheDisk();
  const int code = disk.real->xOpen(disk.real, name, file, flags, out_flags);
  if (code != SQLITE_OK || name == nullptr) return code;
  const std::lock_guard lock(disk.mutex);
  disk.open_files[file] = {name, file->pMethods};
  const auto [ours, is_new] = disk.methods.try_emplace(file->pMethods, *file->pMethods);
  if (is_new) {
    ours->second.xWrite = WriteUnsynced;
    ours->second.xTruncate = TruncateUnsynced;
    ours->second.xSync = MakeDurable;
  }
  file->pMethods = &ours->second;
  return code;
}

int DeleteFromTheDisk(sqlite3_vfs* /*vfs*/, const char* name, int sync_directory) {
  Disk& disk = TheDisk();
  const std::lock_guard lock(disk.mutex);
  if (!SpendPower()) return SQLITE_IOERR_DELETE;
  disk.unsynced.erase(name);
  return disk.real->xDelete(disk.real, name, sync_directory);
}

// Returns whether all of it reached the disk.
bool Land(const UnsyncedWrite& write, double chance, std::string& contents) {
  core::Random& random = TheDisk().random;
  if (write.bytes.empty()) {
    const bool lands = random.Chance(chance);
    if (lands) contents.resize(write.offset);
    return lands;
  }
  const bool is_torn = random.Chance(0.2);
  if (!is_torn && !random.Chance(chance)) return false;
  for (size_t done = 0, count = 0; done < write.bytes.size(); done += count) {
    const size_t start = write.offset + done;
    count = std::min(kSectorBytes - start % kSectorBytes, write.bytes.size() - done);
    if (is_torn && random.Chance(0.5)) continue;
    contents.resize(std::max(contents.size(), start + count));
    contents.replace(start, count, write.bytes, done, count);
  }
  return !is_torn;
}

}  // namespace

PowerCutVfs::PowerCutVfs(uint64_t seed) {
  Disk& disk = TheDisk();
  disk.random = core::Random(seed);
  disk.ignores_syncs = false;
  disk.real = sqlite3_vfs_find(nullptr);
  disk.vfs = *disk.real;
  disk.vfs.zName = "power-cut";
  disk.vfs.xOpen = OpenOnTheDisk;
  disk.vfs.xDelete = DeleteFromTheDisk;
  sqlite3_vfs_register(&disk.vfs, /*makeDflt=*/1);
}

PowerCutVfs::~PowerCutVfs() {
  Disk& disk = TheDisk();
  sqlite3_vfs_unregister(&disk.vfs);
  sqlite3_vfs_register(disk.real, /*makeDflt=*/1);
  disk.operations_left.reset();
  disk.unsynced.clear();
}

void PowerCutVfs::CutAfter(int64_t operations) {
  const std::lock_guard lock(TheDisk().mutex);
  TheDisk().operations_left = operations;
}

bool PowerCutVfs::is_cut() const {
  const std::lock_guard lock(TheDisk().mutex);
  return TheDisk().operations_left == 0;
}

void PowerCutVfs::IgnoreSyncs() {
  const std::lock_guard lock(TheDisk().mutex);
  TheDisk().ignores_syncs = true;
}

int PowerCutVfs::Reboot() {
  Disk& disk = TheDisk();
  const std::lock_guard lock(disk.mutex);
  int harmed = 0;
  const double chance = static_cast<double>(disk.random.Below(5)) / 4;
  for (auto& [path, file] : disk.unsynced) {
    for (const UnsyncedWrite& write : file.writes)
      harmed += Land(write, chance, file.durable) ? 0 : 1;
    std::ofstream(path, std::ios::binary) << file.durable;
  }
  // The log's index is shared memory, and is never synced.
  for (const auto& [file, opened] : disk.open_files) std::filesystem::remove(opened.first + "-shm");
  disk.open_files.clear();
  disk.unsynced.clear();
  disk.operations_left.reset();
  return harmed;
}

}  // namespace physarum::server
