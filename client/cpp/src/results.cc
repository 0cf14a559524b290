#include "physarum/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/spreadsheet.h"
#include "common/text.h"

namespace physarum {
namespace {

// "ok" for EVALUATION_STATUS_OK.
std::string WordOf(const std::string& constant, std::string_view prefix) {
  return absl::AsciiStrToLower(constant.substr(std::min(prefix.size(), constant.size())));
}

std::string StatusWord(const v1::Evaluation& evaluation) {
  return WordOf(v1::EvaluationStatus_Name(evaluation.status()), "EVALUATION_STATUS_");
}

std::string Join(const std::vector<std::string>& parts, const char* separator) {
  std::string joined;
  for (size_t i = 0; i < parts.size(); ++i) joined += (i == 0 ? "" : separator) + parts[i];
  return joined;
}

template <typename Items, typename Format>
std::string JsonList(const Items& items, Format format) {
  std::vector<std::string> parts;
  parts.reserve(items.size());
  for (const auto& item : items) parts.push_back(format(item));
  return "[" + Join(parts, ", ") + "]";
}

// A benchmark's true front has no job behind it, and one read from a file has not even a name.
std::string JsonRun(const v1::Job& job) {
  if (job.id().empty()) {
    if (job.name().empty()) return "";
    return fmt::format("\n  \"name\": {},\n  \"exact\": {},", JsonString(job.name()), job.exact());
  }
  const bool has_ended = job.state() == v1::JOB_STATE_ENDED;
  const std::string reason = WordOf(v1::EndReason_Name(job.end_reason()), "END_REASON_");
  return fmt::format(
      R"(
  "job": {},
  "name": {},
  "algorithm": {},
  "seed": {},
  "parallelism": {},
  "evaluations": {},
  "imported": {},
  "end_reason": {},
  "exact": {},)",
      JsonString(job.id()), JsonString(job.name()), JsonString(job.search().algorithm()),
      job.search().seed(), job.search().parallelism(), job.progress().evaluations(),
      job.progress().imported(), has_ended ? JsonString(reason) : "null", job.exact());
}

std::string JsonHeader(const v1::Job& job) {
  const auto objective = [](const v1::Objective& column) {
    return fmt::format(R"({{"name": {}, "goal": "{}"}})", JsonString(column.name()),
                       WordOf(v1::Goal_Name(column.goal()), "GOAL_"));
  };
  return fmt::format(
      R"({{{}
  "variables": {},
  "objectives": {},
  "constraints": {},
)",
      JsonRun(job), JsonList(job.columns().variables(), JsonString),
      JsonList(job.columns().objectives(), objective),
      JsonList(job.columns().constraints(),
               [](const v1::Constraint& column) { return JsonString(column.name()); }));
}

}  // namespace

std::vector<std::string> ColumnNames(const v1::Columns& columns) {
  std::vector<std::string> names(columns.variables().begin(), columns.variables().end());
  for (const v1::Objective& objective : columns.objectives()) names.push_back(objective.name());
  for (const v1::Constraint& constraint : columns.constraints()) names.push_back(constraint.name());
  return names;
}

std::string FormatValue(const v1::Value& value) {
  if (value.has_integer()) return std::to_string(value.integer());
  if (value.has_real()) return FormatNumber(value.real());
  if (value.has_flag()) return value.flag() ? "true" : "false";
  return value.label();
}

std::vector<std::string> FormatRow(const v1::Evaluation& evaluation) {
  std::vector<std::string> row;
  for (const v1::Value& value : evaluation.variables()) row.push_back(FormatValue(value));
  for (const auto* outputs : {&evaluation.objectives(), &evaluation.constraints()}) {
    for (const double output : *outputs)
      row.push_back(std::isnan(output) ? "" : FormatNumber(output));
  }
  return row;
}

ResultWriter::ResultWriter(std::ostream& out, Format format, Content content, const v1::Job& job)
    : out_(out), format_(format), content_(content), names_(ColumnNames(job.columns())) {
  if (content == Content::kHistory) names_.emplace_back("status");
  for (std::string& name : names_) name = format == Format::kCsv ? CsvText(name) : JsonString(name);
  if (format == Format::kCsv) {
    out_ << Join(names_, ",") << '\n';
  } else {
    out_ << JsonHeader(job)
         << (content == Content::kFront ? R"(  "solutions": [)" : R"(  "history": [)");
  }
}

void ResultWriter::Write(const v1::Evaluation& evaluation) {
  const auto as_text = [this](const std::string& text) {
    return format_ == Format::kCsv ? CsvText(text) : JsonString(text);
  };
  std::vector<std::string> row = FormatRow(evaluation);
  for (int i = 0; i < evaluation.variables_size(); ++i) {
    if (evaluation.variables(i).has_label()) row[i] = as_text(row[i]);
  }
  if (content_ == Content::kHistory) row.push_back(as_text(StatusWord(evaluation)));
  if (format_ == Format::kCsv) {
    out_ << Join(row, ",") << '\n';
    return;
  }
  for (size_t i = 0; i < row.size(); ++i)
    row[i] = names_[i] + ": " + (row[i].empty() ? "null" : row[i]);
  out_ << (std::exchange(has_rows_, true) ? "," : "") << "\n    {" << Join(row, ", ") << '}';
}

void ResultWriter::Finish() {
  if (format_ == Format::kJson) out_ << "\n  ]\n}\n";
  out_.flush();
}

std::ostream& operator<<(std::ostream& out, const Front& front) {
  ResultWriter writer(out, ResultWriter::Format::kCsv, ResultWriter::Content::kFront, front.job);
  for (const v1::Evaluation& solution : front.solutions) writer.Write(solution);
  writer.Finish();
  return out;
}

}  // namespace physarum
