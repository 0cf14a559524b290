#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

#include "client/cli/evaluators/deck/layout.h"
#include "common/file_descriptor.h"

namespace physarum::cli {

// A fresh folder for one attempt. It is removed with this, unless it is kept. RESOURCE_EXHAUSTED
// means a shortage, such as a full disk.
class RunFolder {
 public:
  // With a number after `name` if that is taken.
  static absl::StatusOr<std::unique_ptr<RunFolder>> Make(const std::filesystem::path& parent,
                                                         std::string name);
  RunFolder(const RunFolder&) = delete;
  RunFolder& operator=(const RunFolder&) = delete;
  ~RunFolder();

  // `text` is that of a template, once it is filled.
  absl::Status Add(const std::filesystem::path& name, const LayoutEntry& entry,
                   std::string_view text);

  // From now on, notices whether anything on this machine opens the file.
  void Watch(const std::filesystem::path& name);
  bool MayHaveBeenRead() const;

  // Adds what the command printed.
  void Keep(std::string_view output, std::string_view errors);

  const std::filesystem::path& path() const { return path_; }

 private:
  explicit RunFolder(std::filesystem::path path) : path_(std::move(path)) {}

  const std::filesystem::path path_;
  FileDescriptor watcher_;
  bool is_blind_ = false;
  bool is_kept_ = false;
};

}  // namespace physarum::cli
