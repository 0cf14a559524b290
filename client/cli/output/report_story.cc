#include "client/cli/output/report_story.h"

#include <fmt/core.h>

#include "absl/strings/str_join.h"
#include "common/columns.h"
#include "common/text.h"
#include "physarum/results.h"

namespace physarum::cli {
namespace {

constexpr size_t kLongestAssignments = 300;

template <typename Values>
std::string Assignments(const v1::Columns& columns, const Values& values) {
  const std::vector<std::string> names = AllNames(columns);
  std::vector<std::string> parts;
  size_t place = 0;
  for (const v1::Value& value : values) {
    const std::string& name = names[place++];
    if (HasValue(value)) parts.push_back(name + "=" + TextOf(value));
  }
  return Abridge(absl::StrJoin(parts, ", "), kLongestAssignments);
}

}  // namespace

std::optional<Incident> IncidentOf(const v1::Columns& columns, const v1::Evaluation& row) {
  const v1::EvaluationDetails& details = row.details();
  std::vector<std::string> lines;
  for (int i = 0; i < details.attempts_size(); ++i) {
    const v1::Attempt& attempt = details.attempts(i);
    if (attempt.error().empty()) continue;
    lines.push_back(fmt::format("attempt {}, by {}: {}", i + 1, attempt.worker(), attempt.error()));
  }
  const bool was_retried = !lines.empty();
  if (!details.proposed_variables().empty()) {
    lines.push_back("proposed as " + Assignments(columns, details.proposed_variables()));
  }
  for (const v1::Revision& revision : details.revisions()) {
    lines.push_back(fmt::format("{} replaced {} ({}){}", revision.author(),
                                Assignments(columns, ValuesOf(revision.earlier())),
                                StatusWord(revision.earlier()),
                                revision.reason().empty() ? "" : ": " + revision.reason()));
  }
  if (lines.empty() && row.has_details() && !row.error().empty()) lines.push_back(row.error());
  if (lines.empty()) return std::nullopt;
  const std::string what = row.status() == v1::EVALUATION_STATUS_FAILED ? StatusWord(row)
                           : !details.revisions().empty()               ? "corrected"
                           : was_retried                                ? "retried"
                                                                        : "changed";
  return Incident{row.number(), Assignments(columns, row.variables()), what,
                  absl::StrJoin(lines, "\n")};
}

}  // namespace physarum::cli
