#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"

namespace physarum::cli {

enum class KeepFolders { kFailed, kAll, kNone };

// How a simulator that knows no JSON is given a design, and how its results are found.
struct DeckOptions {
  std::string run_dir_or_default() const { return run_dir.empty() ? "physarum-runs" : run_dir; }
  bool speaks_of_folders() const { return !run_dir.empty() || keep; }

  std::vector<std::string> templates;
  std::vector<std::string> copies;
  std::vector<std::string> links;
  std::vector<std::string> reads;  // Each NAME[@FILE][=REGEX].
  std::string run_dir;
  std::optional<KeepFolders> keep;
  KeepFolders usual_keep = KeepFolders::kFailed;
};

struct CommandOptions {
  std::string command;  // For the shell. Values never enter it.
  bool persistent = false;
  bool echoes_id = false;
  // Whether one that fails before it has read its input is taken not to have started.
  bool must_read_input = false;
  std::optional<double> timeout_seconds;
  DeckOptions deck;
};

// Any of them may be the command's script or its data.
inline std::vector<std::string> WordsOf(const std::string& command) {
  return absl::StrSplit(command, absl::ByAnyChar(" \t\n\"'=<>|&;()"), absl::SkipEmpty());
}

}  // namespace physarum::cli
