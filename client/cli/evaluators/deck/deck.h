#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "client/cli/evaluators/deck/run_folder.h"
#include "client/cli/evaluators/deck/template.h"

namespace physarum::cli {

// By path within the run's folder.
using FilledFiles = std::map<std::filesystem::path, FilledText>;

// The deck flags, checked against a problem. Templates are read once, so an edit to one cannot
// change a job in mid-run. Thread-safe.
class Deck {
 public:
  // `problem` may be empty. Formats and inactive variables are then checked only as they come.
  static absl::StatusOr<std::unique_ptr<Deck>> Load(const DeckOptions& options,
                                                    const v1::Columns& columns,
                                                    const v1::Problem& problem);
  Deck(const Deck&) = delete;
  Deck& operator=(const Deck&) = delete;

  // Removes the folder of runs, if it is empty and is not the user's own.
  ~Deck();

  absl::StatusOr<FilledFiles> Fill(const v1::Candidate& candidate) const;

  // Null if the command is to run where we do.
  absl::StatusOr<std::unique_ptr<RunFolder>> MakeFolder(const std::string& name,
                                                        const FilledFiles& files) const;

  const Layout& layout() const { return layout_; }
  const std::vector<ReadRule>& rules() const { return rules_; }
  const std::filesystem::path& run_dir() const { return run_dir_; }
  const std::vector<std::string>& notes() const { return notes_; }

  // Differs between decks that may give other results. Empty with no deck flags.
  const std::string& identity() const { return identity_; }

 private:
  Deck() = default;
  absl::Status LoadTemplates(const SamplesByName& variables);
  absl::Status MakeRunDir(const DeckOptions& options);

  std::vector<ReadRule> rules_;
  Layout layout_;
  std::map<std::filesystem::path, Template> templates_;
  std::filesystem::path run_dir_;
  bool owns_run_dir_ = false;
  std::vector<std::string> notes_;
  std::string identity_;
};

}  // namespace physarum::cli
