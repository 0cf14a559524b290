#include "client/cli/output/transcript_text.h"

#include <algorithm>

#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "client/cli/text/format.h"
#include "common/columns.h"
#include "common/status.h"
#include "common/text.h"
#include "physarum/results.h"

namespace physarum::cli {
namespace {

using Lines = std::vector<std::string>;

constexpr size_t kMostLinesInASection = 40;
constexpr size_t kLongestLineInASection = 400;

std::string TitledSection(const std::string& title, const Lines& lines) {
  std::string text = Printable(title) + "\n";
  for (const std::string& line : lines) {
    const std::string spaced = absl::StrReplaceAll(line, {{"\t", "    "}});
    text += "  " + Printable(Abridge(spaced, kLongestLineInASection)) + "\n";
  }
  return text;
}

// With their line numbers.
Lines FilledLines(const FilledText& file) {
  const std::string_view text = file.text;
  Lines lines;
  size_t number = 1;
  size_t end = 0;
  for (const size_t offset : file.value_offsets) {
    if (offset < end) continue;
    if (lines.size() == kMostLinesInASection) {
      lines.emplace_back("...");
      break;
    }
    const size_t start = text.substr(0, offset).find_last_of("\r\n") + 1;
    number += std::ranges::count(text.substr(end, start - std::min(start, end)), '\n');
    end = std::min(text.find_first_of("\r\n", offset), text.size());
    lines.push_back(fmt::format("{:>4}  {}", number, text.substr(start, end - start)));
  }
  return lines;
}

std::string PrintedSection(const std::string& stream, const std::string& printed) {
  Lines lines = absl::StrSplit(printed, absl::ByAnyChar("\r\n"), absl::SkipWhitespace());
  if (lines.empty()) return "";
  if (lines.size() <= kMostLinesInASection) return TitledSection(stream, lines);
  lines.erase(lines.begin(), lines.end() - kMostLinesInASection);
  return TitledSection(fmt::format("{}, the last {} lines", stream, lines.size()), lines);
}

std::string DescribeReading(const Reading& reading) {
  const std::string& name = reading.rule->name;
  if (!reading.number.ok() && (reading.rule->is_an_output || !reading.match)) {
    return name + ": " + MessageOf(reading.number.status());
  }
  const std::vector<std::string> words =
      absl::StrSplit(reading.match->whole, absl::ByAnyChar(" \t\n"), absl::SkipEmpty());
  return fmt::format("{} = {}, from {} in {}", name,
                     reading.number.ok() ? FormatNumber(*reading.number) : reading.match->group,
                     Quote(absl::StrJoin(words, " ")), reading.source);
}

std::string DescribeOutput(const std::string& name, const std::string& unit, double value) {
  return fmt::format("{} = {}{}", name, FormatOutput(value), unit.empty() ? "" : " " + unit);
}

}  // namespace

std::string DescribeDesign(const v1::Columns& columns, const v1::Candidate& candidate) {
  std::vector<std::string> values;
  for (const std::string& name : columns.variables()) {
    const auto found = candidate.variables().find(name);
    if (found != candidate.variables().end()) values.push_back(name + "=" + TextOf(found->second));
  }
  return TitledSection("design", Wrap(values, " ", /*width=*/100));
}

std::string DescribeAttempt(const Attempt& attempt, const Transcript& transcript) {
  std::string text;
  for (const auto& [name, file] : transcript.files) {
    text += TitledSection(name.string() + ", as filled", FilledLines(file));
  }
  if (transcript.files.empty()) text += PrintedSection("standard input", transcript.request);
  if (!attempt.kept_folder.empty()) text += TitledSection("folder", {attempt.kept_folder});
  text += PrintedSection("standard output", transcript.output);
  text += PrintedSection("standard error", transcript.errors);
  Lines readings(transcript.readings.size());
  std::ranges::transform(transcript.readings, readings.begin(), DescribeReading);
  return readings.empty() ? text : text + TitledSection("read", readings);
}

std::string DescribeOutcome(const v1::Columns& columns, const v1::Evaluation& evaluation) {
  Lines lines;
  for (int j = 0; j < columns.objectives_size(); ++j) {
    const v1::Objective& objective = columns.objectives(j);
    lines.push_back(DescribeOutput(objective.name(), objective.unit(), evaluation.objectives(j)));
  }
  for (int j = 0; j < columns.constraints_size(); ++j) {
    const v1::Constraint& constraint = columns.constraints(j);
    const double value = evaluation.constraints(j);
    lines.push_back(DescribeOutput(constraint.name(), "", value) +
                    (Breaks(constraint, value) ? ", which breaks its constraint" : ""));
  }
  return TitledSection("result: " + StatusWord(evaluation), lines);
}

}  // namespace physarum::cli
