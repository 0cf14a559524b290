#include "client/cli/study/explanation.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "client/cli/study/features.h"
#include "client/cli/text/format.h"
#include "common/text.h"
#include "core/explain/front_pattern.h"

namespace physarum::cli {
namespace {

using core::explain::Effect;
using core::explain::FrontPattern;
using core::explain::Importance;

constexpr double kGoodRSquared = 0.8;
constexpr double kFairRSquared = 0.5;
constexpr double kShareWorthASentence = 0.05;
constexpr size_t kMostEffectsDescribed = 4;
constexpr double kLeastTurn = 0.15;  // Of a slice's range. A smaller one is the model's roughness.
constexpr double kLeastEffectAlone = 0.15;
constexpr size_t kFewestChangesToShowNoEffect = 10;
constexpr size_t kEnoughFeasibleRows = 50;
constexpr double kMostChanceOfAnyPattern = 0.05;
constexpr size_t kMostPatterns = 12;

std::string DescribeTrust(const Importance& found, size_t variable_count) {
  const std::string rows = CountOf(static_cast<int64_t>(found.rows), "evaluation");
  switch (found.finding) {
    case Importance::Finding::kTooFewDesigns:
      return fmt::format("Too little data: it takes {} different designs, and it has {}.",
                         core::explain::DesignsNeeded(variable_count), rows);
    case Importance::Finding::kTooManyFeatures:
      return fmt::format("No model is fitted to more than {} variables.",
                         core::explain::kMostFeatures);
    case Importance::Finding::kConstant:
      return fmt::format("It is the same in all {}.", rows);
    case Importance::Finding::kUnpredictable:
    case Importance::Finding::kExplained:
      break;
  }
  constexpr const char* kScales[] = {"", " of its logarithm", " of its rank"};
  const double fit = *found.r_squared;
  const std::string model =
      fmt::format("A model{}, from {},", kScales[static_cast<int>(found.scale)], rows);
  if (found.finding == Importance::Finding::kUnpredictable) {
    return fmt::format(
        "{} predicts unseen ones too poorly to say what matters (R-squared {:.2f}). It may be "
        "noisy, or need more evaluations.",
        model, std::max(fit, 0.0));
  }
  return fmt::format("{} predicts unseen ones {} (R-squared {:.2f}).", model,
                     fit >= kGoodRSquared   ? "well"
                     : fit >= kFairRSquared ? "fairly well"
                                            : "only roughly",
                     fit);
}

std::string DescribeSlice(const Column& objective, const Column& variable, bool is_nominal,
                          const Effect& effect) {
  const std::vector<double>& outputs = effect.outputs;
  const auto [lowest, highest] = std::ranges::minmax_element(outputs);
  const double turn = kLeastTurn * (*highest - *lowest);
  const auto at = [&](auto output) {
    return fmt::format("{} = {}", variable.name(),
                       DescribeValue(variable, effect.levels[output - outputs.begin()]));
  };
  const std::string& name = objective.name();
  if (effect.alone < kLeastEffectAlone) {
    return fmt::format("{} acts on {} mostly together with other variables.", variable.name(),
                       name);
  }
  if (is_nominal) {
    return fmt::format("{} is lowest with {}, and highest with {}.", name, at(lowest), at(highest));
  }
  double rises = 0;
  double falls = 0;
  for (size_t i = 0; i < outputs.size(); ++i) {
    for (size_t k = i; k < outputs.size(); ++k) {
      rises = std::max(rises, outputs[k] - outputs[i]);
      falls = std::max(falls, outputs[i] - outputs[k]);
    }
  }
  if (std::min(rises, falls) <= turn) {
    return fmt::format("{} {} as {} rises.", name, rises > falls ? "rises" : "falls",
                       variable.name());
  }
  const bool has_valley = std::min(outputs.front(), outputs.back()) - *lowest > turn;
  const bool has_peak = *highest - std::max(outputs.front(), outputs.back()) > turn;
  if (has_valley != has_peak) {
    return fmt::format("{} is {} near {}.", name, has_valley ? "lowest" : "highest",
                       at(has_valley ? lowest : highest));
  }
  return fmt::format("{} both rises and falls with {}.", name, variable.name());
}

// The rows in which it is active, and has other than its commonest value.
size_t CountChanges(const Column& variable, const std::vector<size_t>& rows) {
  std::map<double, size_t> counts;
  size_t active = 0;
  size_t commonest = 0;
  for (const size_t row : rows) {
    const double value = variable.values()[row];
    if (std::isnan(value)) continue;
    ++active;
    commonest = std::max(commonest, ++counts[value]);
  }
  return active - commonest;
}

Explanation::Objective ExplainObjective(const Study& study, const Column& objective,
                                        std::vector<size_t> rows) {
  std::erase_if(rows, [&](size_t row) { return std::isnan(objective.values()[row]); });
  std::vector<double> output(rows.size());
  std::ranges::transform(rows, output.begin(), [&](size_t row) { return objective.values()[row]; });
  const auto features = FeaturesOf(study, rows);
  Explanation::Objective found{core::explain::MeasureImportance(features, output)};
  found.trust = DescribeTrust(found.importance, features.size());
  std::vector<std::string> idle;
  for (const Effect& effect : found.importance.effects) {
    const Column& variable = study.variables()[effect.feature];
    if (effect.share == 0 && CountChanges(variable, rows) >= kFewestChangesToShowNoEffect) {
      idle.push_back(variable.name());
    }
    if (effect.share < kShareWorthASentence || found.sentences.size() == kMostEffectsDescribed) {
      continue;
    }
    found.sentences.push_back(
        DescribeSlice(objective, variable, features[effect.feature].is_nominal, effect));
  }
  if (!idle.empty() && *found.importance.r_squared >= kGoodRSquared) {
    found.sentences.push_back(
        fmt::format("No effect on {} shows for {}.", objective.name(), ListOf(idle)));
  }
  return found;
}

std::string DescribePattern(const Study& study, const Column& variable,
                            const FrontPattern& pattern) {
  const bool is_always_active = pattern.active == study.front.size();
  const std::string count = FormatCount(static_cast<int64_t>(pattern.active));
  const std::string that_use_it = is_always_active ? "" : " in which it is active";
  if (pattern.kind == FrontPattern::Kind::kTrend) {
    const Column& objective = study.objectives()[pattern.objective];
    const bool is_maximized = objective.role() == Column::Role::kMaximize;
    const double correlation = is_maximized ? -pattern.correlation : pattern.correlation;
    return fmt::format(
        "Along the front, {} rises as {} {} (rank correlation {:.2f}, in {} "
        "solutions{}).",
        variable.name(), objective.name(), correlation > 0 ? "rises" : "falls", correlation, count,
        that_use_it);
  }
  const std::string least = DescribeValue(variable, pattern.least);
  const std::string claim = pattern.kind == FrontPattern::Kind::kSharedValue
                                ? fmt::format("{} = {}", variable.name(), least)
                                : fmt::format("{} from {} to {}", variable.name(), least,
                                              DescribeValue(variable, pattern.most));
  const bool is_of_all = pattern.solutions == pattern.active;
  return fmt::format("{} solution has {} ({} of {}{}).", is_of_all ? "Every" : "Nearly every",
                     claim, FormatCount(static_cast<int64_t>(pattern.solutions)), count,
                     that_use_it);
}

std::vector<std::string> DescribeFront(const Study& study, bool has_only_the_front) {
  std::vector<size_t> rows(study.rows.size());
  std::iota(rows.begin(), rows.end(), 0);
  const auto features = FeaturesOf(study, rows);
  std::vector<std::vector<double>> objectives(study.objectives().size());
  for (const size_t row : study.front) {
    const std::vector<double> point = study.Minimized(row);
    for (size_t j = 0; j < point.size(); ++j) objectives[j].push_back(point[j]);
  }
  std::vector<std::pair<FrontPattern, size_t>> patterns;
  for (size_t i = 0; i < features.size(); ++i) {
    const auto pattern = core::explain::FindFrontPattern(features[i], study.front, objectives);
    if (!pattern) continue;
    // A front alone does not show what else was tried, and so what chance would have given.
    const bool is_plain_fact = has_only_the_front && pattern->kind != FrontPattern::Kind::kTrend;
    if (is_plain_fact || pattern->chance * features.size() <= kMostChanceOfAnyPattern) {
      patterns.emplace_back(*pattern, i);
    }
  }
  std::ranges::stable_sort(patterns, {}, [](const auto& one) { return one.first.chance; });
  patterns.resize(std::min(patterns.size(), kMostPatterns));
  std::ranges::sort(patterns, {},
                    [](const auto& one) { return std::pair(one.first.kind, one.second); });
  std::vector<std::string> sentences;
  sentences.reserve(patterns.size());
  for (const auto& [pattern, i] : patterns) {
    sentences.push_back(DescribePattern(study, study.variables()[i], pattern));
  }
  return sentences;
}

}  // namespace

Explanation ExplainStudy(const Study& study) {
  std::vector<size_t> rows;
  for (size_t row = 0; row < study.history_size; ++row) {
    if (study.rows[row].kind != Study::Row::Kind::kVoid) rows.push_back(row);
  }
  // So that the answer does not depend on the order in which they came in.
  std::ranges::sort(rows, {}, [&](size_t row) { return study.rows[row].number; });
  if (rows.empty()) rows = study.front;
  const bool has_only_the_front = !rows.empty() && rows.size() == study.front.size();
  // Past a constraint a design often behaves quite otherwise, which would swamp the rest.
  const auto is_a_wall = [&](size_t row) {
    return study.rows[row].kind != Study::Row::Kind::kFeasible;
  };
  if (rows.size() - std::ranges::count_if(rows, is_a_wall) >= kEnoughFeasibleRows) {
    std::erase_if(rows, is_a_wall);
  }
  Explanation found;
  for (const Column& objective : study.objectives()) {
    found.objectives.push_back(ExplainObjective(study, objective, rows));
  }
  const bool is_noise = std::ranges::all_of(found.objectives, [](const auto& objective) {
    return objective.importance.finding == Importance::Finding::kUnpredictable;
  });
  if (!is_noise) found.front = DescribeFront(study, has_only_the_front);
  if (has_only_the_front && rows.size() >= core::explain::kFewestDesigns) {
    found.caveats.emplace_back(
        "Every row is a solution. Variables move together along a front, so one may take another's "
        "credit: a history with other evaluations tells them apart.");
  }
  return found;
}

}  // namespace physarum::cli
