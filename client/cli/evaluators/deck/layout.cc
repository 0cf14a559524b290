#include "client/cli/evaluators/deck/layout.h"

#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <set>

#include "common/status.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;

// As for cp: "case" for case and case/, and "" for case/., which stands for what it holds.
fs::path NameInFolder(const fs::path& source) {
  const fs::path name = source.has_filename() ? source.filename() : source.parent_path().filename();
  if (name == ".") return {};
  return name == ".." ? fs::canonical(source).filename() : name;
}

fs::path WithoutFinalIn(fs::path path) {
  return path.extension() == ".in" ? path.replace_extension() : path;
}

absl::Status CheckReadable(const char* flag, const fs::path& source) {
  if (access(source.c_str(), R_OK) == 0) return absl::OkStatus();
  return Invalid("{}: cannot read {}: {}", flag, source.string(), std::strerror(errno));
}

// Throws what std::filesystem does.
class LayoutPlanner {
 public:
  using enum LayoutEntry::Kind;

  LayoutPlanner(const DeckOptions& options, const std::vector<ReadRule>& rules)
      : options_(options), rules_(rules) {}

  absl::StatusOr<Layout> Plan() && {
    for (const fs::path source : options_.templates) {
      RETURN_IF_ERROR(CheckReadable("--template", source));
      if (!fs::is_regular_file(source))
        return Invalid("--template: {} is no file", source.string());
      unplaced_templates_.insert(source);
    }
    for (const fs::path source : options_.copies) {
      RETURN_IF_ERROR(AddCopy(source, NameInFolder(source), /*is_named=*/true));
    }
    for (const fs::path source : options_.links) {
      RETURN_IF_ERROR(CheckReadable("--link", source));
      const fs::path name = NameInFolder(source);
      RETURN_IF_ERROR(Add(name.empty() ? fs::canonical(source).filename() : name, {kLink, source}));
    }
    for (const fs::path& source : unplaced_templates_) {
      RETURN_IF_ERROR(Add(WithoutFinalIn(source.filename()), {kTemplate, source}));
    }
    layout_.merge(found_in_folders_);
    for (const ReadRule& rule : rules_) RETURN_IF_ERROR(CheckIsFresh(rule));
    return std::move(layout_);
  }

 private:
  absl::Status Add(const fs::path& target, LayoutEntry entry) {
    const auto [earlier, is_new] = layout_.emplace(target, entry);
    if (is_new || (entry.kind == kFolder && earlier->second.kind == kFolder)) {
      return absl::OkStatus();
    }
    return Invalid("{} and {} would both be {} in the run's folder",
                   earlier->second.source.string(), entry.source.string(), target.string());
  }

  // Links are followed, so that no run can write to the originals through one.
  absl::Status AddCopy(const fs::path& source, const fs::path& target, bool is_named) {
    RETURN_IF_ERROR(CheckReadable("--copy", source));
    if (fs::is_directory(source)) return AddFolder(source, target);
    const auto is_it = [&](const fs::path& other) { return fs::equivalent(source, other); };
    if (const auto found = std::ranges::find_if(options_.templates, is_it);
        found != options_.templates.end()) {
      unplaced_templates_.erase(*found);
      return Add(WithoutFinalIn(target), {kTemplate, *found});
    }
    if (!fs::is_regular_file(source)) return Invalid("--copy: {} is no file", source.string());
    if (is_named) return Add(target, {kCopy, source});
    // A folder may hold the deck and the results of a run by hand. Those give way.
    if (std::ranges::count(rules_, target.string(), &ReadRule::file) == 0) {
      found_in_folders_[target] = {kCopy, source};
    }
    return absl::OkStatus();
  }

  absl::Status AddFolder(const fs::path& source, const fs::path& target) {
    if (!target.empty()) RETURN_IF_ERROR(Add(target, {kFolder, source}));
    if (IsRunDir(source)) return Invalid("--copy: {} is where the runs go", source.string());
    for (const fs::path& inner : fs::directory_iterator(source)) {
      if (IsRunDir(inner)) continue;
      RETURN_IF_ERROR(AddCopy(inner, target / inner.filename(), /*is_named=*/false));
    }
    return absl::OkStatus();
  }

  bool IsRunDir(const fs::path& path) const {
    std::error_code ignored;
    return fs::equivalent(path, options_.run_dir_or_default(), ignored);
  }

  absl::Status CheckIsFresh(const ReadRule& rule) const {
    const auto top = rule.file.empty() ? layout_.end() : layout_.find(*fs::path(rule.file).begin());
    if (top == layout_.end() || (top->second.kind != kCopy && top->second.kind != kLink)) {
      return absl::OkStatus();
    }
    return Invalid("--read: each run must write its own {}, so {} cannot be brought along",
                   rule.file, top->second.source.string());
  }

  const DeckOptions& options_;
  const std::vector<ReadRule>& rules_;
  std::set<fs::path> unplaced_templates_;
  Layout layout_;
  Layout found_in_folders_;
};

}  // namespace

absl::StatusOr<Layout> PlanLayout(const DeckOptions& options, const std::vector<ReadRule>& rules) {
  try {
    return LayoutPlanner(options, rules).Plan();
  } catch (const fs::filesystem_error& error) {
    return Invalid("cannot read {}: {}", error.path1().string(), error.code().message());
  }
}

}  // namespace physarum::cli
