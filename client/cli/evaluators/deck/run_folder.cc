#include "client/cli/evaluators/deck/run_folder.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/inotify.h>
#include <sys/stat.h>

#include <algorithm>
#include <tuple>

#include "absl/strings/ascii.h"
#include "common/process.h"
#include "common/status.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;

std::error_code LastError() { return {errno, std::generic_category()}; }

absl::Status CannotMake(const fs::path& path, const std::error_code& error) {
  return Error(IsAShortage(error.value()) ? absl::StatusCode::kResourceExhausted
                                          : absl::StatusCode::kFailedPrecondition,
               "cannot make {}: {}", path.string(), error.message());
}

std::error_code WriteNewFile(const fs::path& path, std::string_view text, mode_t mode) {
  const FileDescriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  if (!file.is_open()) return LastError();
  while (!text.empty()) {
    const ssize_t count = write(file.get(), text.data(), text.size());
    if (count < 0) return LastError();
    text.remove_prefix(count);
  }
  return {};
}

}  // namespace

absl::StatusOr<std::unique_ptr<RunFolder>> RunFolder::Make(const fs::path& parent,
                                                           std::string name) {
  std::ranges::replace_if(name, [](char c) { return !absl::ascii_isalnum(c); }, '-');
  for (int count = 1;; ++count) {
    const fs::path path = parent / (count == 1 ? name : fmt::format("{}.{}", name, count));
    // With its parent, which another worker removes if that is empty when it ends.
    std::error_code error;
    if (fs::create_directories(path, error)) return std::unique_ptr<RunFolder>(new RunFolder(path));
    const bool has_lost_a_race = error == std::errc::no_such_file_or_directory && count == 1;
    if (error && !has_lost_a_race) return CannotMake(path, error);
  }
}

RunFolder::~RunFolder() {
  std::error_code ignored;
  if (!is_kept_) fs::remove_all(path_, ignored);
}

absl::Status RunFolder::Add(const fs::path& name, const LayoutEntry& entry, std::string_view text) {
  const fs::path target = path_ / name;
  std::error_code error;
  switch (entry.kind) {
    case LayoutEntry::Kind::kFolder:
      fs::create_directory(target, error);
      break;
    case LayoutEntry::Kind::kCopy:
      fs::copy_file(entry.source, target, error);
      break;
    case LayoutEntry::Kind::kLink:
      fs::create_symlink(fs::absolute(entry.source, error), target, error);
      break;
    case LayoutEntry::Kind::kTemplate:
      const fs::perms mode = fs::status(entry.source, error).permissions() & fs::perms::all;
      error = WriteNewFile(target, text, static_cast<mode_t>(mode | fs::perms::owner_write));
  }
  return error ? CannotMake(target, error) : absl::OkStatus();
}

void RunFolder::Watch(const fs::path& name) {
  if (!watcher_.is_open()) watcher_ = FileDescriptor(inotify_init1(IN_CLOEXEC));
  if (inotify_add_watch(watcher_.get(), (path_ / name).c_str(), IN_OPEN | IN_MOVE_SELF) < 0) {
    is_blind_ = true;
  }
}

bool RunFolder::MayHaveBeenRead() const {
  pollfd events = {watcher_.get(), POLLIN};
  return is_blind_ || poll(&events, 1, 0) != 0;
}

void RunFolder::Keep(std::string_view output, std::string_view errors) {
  is_kept_ = true;
  constexpr mode_t kAsTheUmaskAllows = 0666;
  for (const auto& [name, text] :
       {std::pair("physarum.stdout", output), {"physarum.stderr", errors}}) {
    // A log that cannot be saved must not cost the result.
    if (!text.empty()) std::ignore = WriteNewFile(path_ / name, text, kAsTheUmaskAllows);
  }
}

}  // namespace physarum::cli
