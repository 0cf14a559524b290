#include "client/cli/output/explanation_text.h"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "client/cli/study/explanation.h"
#include "client/cli/study/failures.h"
#include "client/cli/study/views.h"
#include "client/cli/text/format.h"
#include "common/text.h"

namespace physarum::cli {
namespace {

constexpr size_t kMostEffectsListed = 12;
constexpr size_t kWidestVariableName = 30;
constexpr double kLongestShareBar = 30;

std::string IndentedLines(const std::vector<std::string>& sentences) {
  std::string lines;
  for (const std::string& sentence : sentences) lines += "  " + Printable(sentence) + "\n";
  return lines;
}

std::string ShareBars(const Study& study, std::span<const core::explain::Effect> effects) {
  const auto name_of = [&](const core::explain::Effect& effect) {
    return Fit(study.variables()[effect.feature].name(), kWidestVariableName);
  };
  effects = effects.first(std::min(effects.size(), kMostEffectsListed));
  size_t width = 0;
  for (const auto& effect : effects) width = std::max(width, DisplayWidth(name_of(effect)));
  std::string lines;
  for (const auto& effect : effects) {
    const std::string bar(std::lround(kLongestShareBar * effect.share), '#');
    std::string percent = fmt::format("{:.0f}", 100 * effect.share);
    if (percent == "0" && effect.share > 0) percent = "<1";  // 0 is kept for no effect.
    lines += fmt::format("    {}{} {:>3}%{}{}\n", name_of(effect),
                         std::string(width - DisplayWidth(name_of(effect)), ' '), percent,
                         bar.empty() ? "" : " ", bar);
  }
  return lines;
}

std::vector<std::string> FailureSentences(const Study& study) {
  std::vector<std::string> sentences;
  for (const FailurePlace& place : LocateFailures(study)) {
    const Cause& cause = study.causes.all()[place.cause];
    sentences.push_back(fmt::format("{} met \"{}\". {}",
                                    CountOf(cause.failed + cause.recovered, "evaluation"),
                                    cause.headline, place.sentence));
  }
  return sentences;
}

}  // namespace

std::string FormatExplanation(const Study& study, bool as_json) {
  const Explanation explanation = ExplainStudy(study);
  const std::vector<std::string> failures = FailureSentences(study);
  std::string text;
  for (size_t j = 0; j < explanation.objectives.size(); ++j) {
    const Explanation::Objective& objective = explanation.objectives[j];
    text += Printable(study.objectives()[j].name()) + "\n" + IndentedLines({objective.trust}) +
            ShareBars(study, objective.importance.effects) + IndentedLines(objective.sentences) +
            "\n";
  }
  text += "The front of " + CountOf(std::ssize(study.front), "solution") + "\n";
  text += explanation.front.empty() ? "  No pattern stands out from chance.\n"
                                    : IndentedLines(explanation.front);
  if (!failures.empty()) text += "\nFailures\n" + IndentedLines(failures);
  for (const std::string& caveat : explanation.caveats) text += "\n" + caveat + "\n";
  if (!as_json) return text;
  nlohmann::json view = ExplanationView(study, explanation);
  view["failures"] = failures;
  view["text"] = text;
  return SpellJson(view) + "\n";
}

}  // namespace physarum::cli
