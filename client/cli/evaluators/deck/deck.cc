#include "client/cli/evaluators/deck/deck.h"

#include <unistd.h>

#include <algorithm>
#include <set>

#include "common/files.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

namespace fs = std::filesystem;

constexpr size_t kLargestTemplate = 256 << 20;

template <typename Result>
absl::StatusOr<Result> InTemplate(const fs::path& source, absl::StatusOr<Result> result) {
  if (result.ok()) return result;
  return Invalid("{}: {}", source.string(), MessageOf(result.status()));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Deck>> Deck::Load(const DeckOptions& options,
                                                 const v1::Columns& columns,
                                                 const v1::Problem& problem) {
  std::unique_ptr<Deck> deck(new Deck());
  ASSIGN_OR_RETURN(deck->rules_, ParseReadRules(options.reads, columns));
  ASSIGN_OR_RETURN(deck->layout_, PlanLayout(options, deck->rules_));
  for (const std::string& rule : std::set(options.reads.begin(), options.reads.end())) {
    deck->identity_ += '\0' + rule;
  }
  for (const auto* sources : {&options.copies, &options.links}) {
    for (const std::string& source : *sources) deck->identity_ += '\0' + source;
  }
  if (!options.templates.empty()) {
    RETURN_IF_ERROR(deck->LoadTemplates(SampleVariables(columns, problem)));
  }
  const auto reads_a_file = [](const ReadRule& rule) { return !rule.file.empty(); };
  if (!deck->layout_.empty() || options.speaks_of_folders() ||
      std::ranges::any_of(deck->rules_, reads_a_file)) {
    RETURN_IF_ERROR(deck->MakeRunDir(options));
  }
  return deck;
}

Deck::~Deck() {
  if (owns_run_dir_) rmdir(run_dir_.c_str());
}

absl::Status Deck::LoadTemplates(const SamplesByName& variables) {
  std::set<std::string> unused;
  for (const auto& [name, samples] : variables) unused.insert(name);
  for (const auto& [name, entry] : layout_) {
    if (entry.kind != LayoutEntry::Kind::kTemplate) continue;
    ASSIGN_OR_RETURN(const std::string text, ReadFile(entry.source, kLargestTemplate));
    ASSIGN_OR_RETURN(Template parsed, InTemplate(entry.source, Template::Parse(text, variables)));
    identity_ += '\0' + name.string() + '\0' + text;
    for (const std::string& used : parsed.variables_used()) unused.erase(used);
    for (const std::string& note : parsed.notes()) {
      notes_.push_back(entry.source.string() + ": " + note);
    }
    templates_.emplace(name, std::move(parsed));
  }
  if (!unused.empty()) {
    notes_.push_back(fmt::format("no template uses {}; a placeholder looks like {{{{{}}}}}",
                                 ListOf({unused.begin(), unused.end()}), *unused.begin()));
  }
  return absl::OkStatus();
}

absl::Status Deck::MakeRunDir(const DeckOptions& options) {
  std::error_code error;
  run_dir_ = fs::absolute(options.run_dir_or_default(), error);
  owns_run_dir_ = fs::create_directories(run_dir_, error) || options.run_dir.empty();
  if (!error && access(run_dir_.c_str(), W_OK) != 0 && errno != ENOENT) {
    error.assign(errno, std::generic_category());
  }
  if (!error) return absl::OkStatus();
  return Invalid("cannot make folders in {}: {}; choose another place with --run-dir",
                 run_dir_.string(), error.message());
}

absl::StatusOr<FilledFiles> Deck::Fill(const v1::Candidate& candidate) const {
  FilledFiles files;
  for (const auto& [name, parsed] : templates_) {
    ASSIGN_OR_RETURN(files[name], InTemplate(layout_.at(name).source, parsed.Fill(candidate)));
  }
  return files;
}

absl::StatusOr<std::unique_ptr<RunFolder>> Deck::MakeFolder(const std::string& name,
                                                            const FilledFiles& files) const {
  if (run_dir_.empty()) return nullptr;
  ASSIGN_OR_RETURN(std::unique_ptr<RunFolder> folder, RunFolder::Make(run_dir_, name));
  for (const auto& [path, entry] : layout_) {
    const auto filled = files.find(path);
    RETURN_IF_ERROR(
        folder->Add(path, entry, filled == files.end() ? std::string_view() : filled->second.text));
  }
  return folder;
}

}  // namespace physarum::cli
