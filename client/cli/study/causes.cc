#include "client/cli/study/causes.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr size_t kMostCauses = 50;
constexpr size_t kLongestLine = 200;
constexpr char kAnyOtherCause[] = "other errors";
constexpr char kStartOfFolderLine[] = "\nits folder is ";  // Which follows the log of a deck's run.

// Every failure of a command begins "exit status 1", and its log's last line says why.
std::string HeadlineOf(std::string error) {
  error = error.substr(0, error.rfind(kStartOfFolderLine));
  absl::StripAsciiWhitespace(&error);
  const std::string first = error.substr(0, error.find('\n'));
  std::string last = error.substr(error.rfind('\n') + 1);
  absl::StripAsciiWhitespace(&last);
  if (first.find(last) != std::string::npos) return Abridge(first, kLongestLine);
  return Abridge(first, kLongestLine) + ": " + Abridge(last, kLongestLine);
}

// Without the words that hold a digit: values, times, addresses and the names of scratch files.
// An exit status stays, since it may be all that tells a crash from a refusal.
std::string PatternOf(const std::string& headline) {
  std::string pattern;
  for (const auto word : absl::StrSplit(headline, absl::ByAnyChar(" =:,()"), absl::SkipEmpty())) {
    if (pattern.ends_with("exitstatus") || std::ranges::none_of(word, absl::ascii_isdigit)) {
      pattern.append(word.data(), word.size());
    }
  }
  return pattern;
}

}  // namespace

int Causes::Add(const v1::Evaluation& evaluation) {
  const v1::Attempt* culprit = &v1::Attempt::default_instance();
  for (const v1::Attempt& attempt : evaluation.details().attempts()) {
    if (!attempt.error().empty()) culprit = &attempt;
  }
  const bool has_failed = evaluation.status() == v1::EVALUATION_STATUS_FAILED;
  if (!has_failed && culprit->error().empty()) return kNone;
  const std::string& error = has_failed ? evaluation.error() : culprit->error();
  std::string headline = error.empty() ? "no reason was given" : HeadlineOf(error);
  if (causes_.size() >= kMostCauses && !by_pattern_.contains(PatternOf(headline))) {
    headline = kAnyOtherCause;
  }
  const auto [entry, is_new] = by_pattern_.try_emplace(PatternOf(headline), causes_.size());
  if (is_new) causes_.push_back({headline, error, evaluation.number()});
  Cause& cause = causes_[entry->second];
  ++(has_failed ? cause.failed : cause.recovered);
  if (!culprit->worker().empty()) cause.workers.insert(culprit->worker());
  return entry->second;
}

void Causes::Remove(int cause, bool had_failed) {
  if (cause != kNone) --(had_failed ? causes_[cause].failed : causes_[cause].recovered);
}

}  // namespace physarum::cli
