#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "client/cli/evaluators/deck/read_rule.h"
#include "client/cli/evaluators/options.h"

namespace physarum::cli {

// One thing in a run's folder.
struct LayoutEntry {
  enum class Kind { kFolder, kCopy, kLink, kTemplate };

  Kind kind;
  std::filesystem::path source;  // As the user knows it.
};

// By path within the run's folder, so a folder comes before what it holds.
using Layout = std::map<std::filesystem::path, LayoutEntry>;

// What every run starts with. That is never a file which `rules` read: it would pass for a result.
absl::StatusOr<Layout> PlanLayout(const DeckOptions& options, const std::vector<ReadRule>& rules);

}  // namespace physarum::cli
