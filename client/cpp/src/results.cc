#include "physarum/results.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "client/cpp/src/details.h"
#include "common/columns_json.h"
#include "common/spreadsheet.h"
#include "common/text.h"

namespace physarum {
namespace {

// "ok" for EVALUATION_STATUS_OK.
std::string WordOf(const std::string& constant, std::string_view prefix) {
  return absl::AsciiStrToLower(constant.substr(std::min(prefix.size(), constant.size())));
}

std::string Join(const std::vector<std::string>& parts, const char* separator) {
  std::string joined;
  for (size_t i = 0; i < parts.size(); ++i) joined += (i == 0 ? "" : separator) + parts[i];
  return joined;
}

// A benchmark's true front has no job behind it, and one read from a file has not even a name.
std::string JsonRun(const v1::Job& job) {
  if (job.id().empty()) {
    if (job.name().empty()) return "";
    return fmt::format("\n  \"name\": {},\n  \"exact\": {},", JsonString(job.name()), job.exact());
  }
  const bool has_ended = job.state() == v1::JOB_STATE_ENDED;
  const std::string reason = job.other_end_reason().empty()
                                 ? WordOf(v1::EndReason_Name(job.end_reason()), "END_REASON_")
                                 : job.other_end_reason();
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
  return fmt::format("{{{}{}\n{},\n", JsonRun(job),
                     job.search().noisy() ? "\n  \"noisy\": true," : "",
                     JsonOfColumns(job.columns()));
}

}  // namespace

std::vector<std::string> ColumnNames(const v1::Columns& columns) { return AllNames(columns); }

std::string FormatValue(const v1::Value& value) { return TextOf(value); }

std::vector<v1::Value> ValuesOf(const v1::Evaluation& evaluation) {
  std::vector<v1::Value> values(evaluation.variables().begin(), evaluation.variables().end());
  for (const auto* outputs : {&evaluation.objectives(), &evaluation.constraints()}) {
    for (const double output : *outputs) {
      values.emplace_back();
      if (!std::isnan(output)) values.back().set_real(output);
    }
  }
  return values;
}

std::vector<std::string> FormatRow(const v1::Evaluation& evaluation) {
  std::vector<std::string> row;
  for (const v1::Value& value : ValuesOf(evaluation)) row.push_back(TextOf(value));
  return row;
}

std::string StatusWord(const v1::Evaluation& evaluation) {
  if (evaluation.withdrawn()) return "withdrawn";
  return WordOf(v1::EvaluationStatus_Name(evaluation.status()), "EVALUATION_STATUS_");
}

ResultWriter::ResultWriter(std::ostream& out, Format format, Content content, const v1::Job& job,
                           std::optional<DetailColumns> details)
    : out_(out),
      format_(format),
      content_(content),
      columns_(job.columns()),
      details_(format == Format::kCsv ? std::move(details) : std::nullopt),
      has_uncertainty_(content == Content::kFront && job.search().noisy()),
      names_(ColumnNames(columns_)),
      details_key_(JsonString(NameBeside(names_, "details"))) {
  if (has_uncertainty_) std::ranges::move(UncertaintyNames(columns_), std::back_inserter(names_));
  if (content == Content::kHistory) names_.emplace_back("status");
  if (details_) {
    std::vector<std::string> taken = names_;
    taken.emplace_back("status");  // Readers would heed it, even in a front.
    std::ranges::move(details_->Names(std::move(taken)), std::back_inserter(names_));
  }
  for (std::string& name : names_) name = format == Format::kCsv ? CsvText(name) : JsonString(name);
  if (format == Format::kCsv) {
    out_ << Join(names_, ",") << '\n';
  } else {
    out_ << JsonHeader(job)
         << (content == Content::kFront ? R"(  "solutions": [)" : R"(  "history": [)");
  }
}

void ResultWriter::Write(const v1::Evaluation& evaluation) {
  std::vector<v1::Value> values = ValuesOf(evaluation);
  if (has_uncertainty_)
    std::ranges::move(UncertaintyValues(evaluation), std::back_inserter(values));
  if (content_ == Content::kHistory) values.emplace_back().set_label(StatusWord(evaluation));
  if (details_) std::ranges::move(details_->Values(evaluation), std::back_inserter(values));
  std::vector<std::string> row;
  row.reserve(values.size() + 1);
  for (const v1::Value& value : values) {
    row.push_back(format_ == Format::kCsv ? CsvValue(value)
                                          : names_[row.size()] + ": " + JsonValue(value));
  }
  if (format_ == Format::kCsv) {
    out_ << Join(row, ",") << '\n';
    return;
  }
  if (evaluation.has_details()) {
    row.push_back(details_key_ + ": " + JsonDetails(columns_, evaluation));
  }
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
