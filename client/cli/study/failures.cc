#include "client/cli/study/failures.h"

#include <fmt/core.h>

#include <algorithm>

#include "absl/strings/str_join.h"
#include "client/cli/study/features.h"
#include "client/cli/text/format.h"
#include "core/explain/region.h"

namespace physarum::cli {
namespace {

constexpr size_t kMostValuesSearched = 200'000;
constexpr int64_t kFewestForNoPattern = 10;

std::string DescribeCondition(const Column& variable, const core::explain::Condition& condition) {
  constexpr const char* kRelations[] = {">=", "<=", "="};
  return fmt::format("{} {} {}", variable.name(), kRelations[static_cast<int>(condition.relation)],
                     DescribeValue(variable, condition.value));
}

// Finds the region among `sample`, and counts what lies in it among all the rows.
void Locate(const Study& study, const std::vector<size_t>& sample, FailurePlace& place) {
  std::vector<bool> marks(sample.size());
  for (size_t k = 0; k < sample.size(); ++k) marks[k] = study.rows[sample[k]].cause == place.cause;
  const auto region = core::explain::FindRegion(FeaturesOf(study, sample), marks);
  if (!region) {
    const int64_t count = std::ranges::count(marks, true);
    place.sentence = count == std::ssize(marks)    ? "It happens in every evaluation."
                     : count < kFewestForNoPattern ? "There are too few to say where they lie."
                                                   : "They gather in no one part of the space.";
    return;
  }
  std::vector<std::string> conditions;
  for (const core::explain::Condition& condition : region->conditions) {
    conditions.push_back(DescribeCondition(study.variables()[condition.feature], condition));
    place.variables.push_back(condition.feature);
  }
  int64_t inside = 0;
  int64_t marked = 0;
  int64_t marked_inside = 0;
  for (size_t row = 0; row < study.history_size; ++row) {
    if (study.rows[row].kind == Study::Row::Kind::kVoid) continue;
    const bool is_marked = study.rows[row].cause == place.cause;
    const bool is_inside = std::ranges::all_of(region->conditions, [&](const auto& condition) {
      return condition.Admits(study.variables()[condition.feature].values()[row]);
    });
    inside += is_inside;
    marked += is_marked;
    marked_inside += is_inside && is_marked;
  }
  place.sentence = fmt::format(
      "Where {}, it happens in {} of {}; elsewhere, {}.", absl::StrJoin(conditions, " and "),
      FormatCount(marked_inside), CountOf(inside, "evaluation"),
      marked == marked_inside ? "never" : "in " + FormatCount(marked - marked_inside));
}

}  // namespace

std::vector<FailurePlace> LocateFailures(const Study& study) {
  const size_t stride = study.history_size * study.variables().size() / kMostValuesSearched + 1;
  std::vector<size_t> sample;
  for (size_t row = 0; row < study.history_size; row += stride) {
    if (study.rows[row].kind != Study::Row::Kind::kVoid) sample.push_back(row);
  }
  const std::vector<Cause>& causes = study.causes.all();
  const auto count = [&](int cause) { return causes[cause].failed + causes[cause].recovered; };
  std::vector<FailurePlace> places;
  for (int cause = 0; cause < std::ssize(causes); ++cause) {
    if (count(cause) > 0) Locate(study, sample, places.emplace_back(FailurePlace{cause}));
  }
  std::ranges::stable_sort(places, {}, [&](const auto& place) { return -count(place.cause); });
  return places;
}

}  // namespace physarum::cli
