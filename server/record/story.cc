#include "server/record/story.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "common/columns.h"
#include "common/extras.h"
#include "common/text.h"
#include "server/problem/convert.h"
#include "server/record/ledger.h"

namespace physarum::server {
namespace {

constexpr size_t kLongestLog = 1500;
constexpr int kMostDroppedExtrasNamed = 10;
constexpr int kMostAttemptsKept = 120;
constexpr int kAttemptsWithWholeErrors = 3;
constexpr size_t kLongestOlderError = 200;
constexpr size_t kLongestCellDescription = 300;

struct Extra {
  size_t bytes = 0;
  std::string name;
  v1::Value value;
};

bool IsAVariable(const core::Problem& problem, const std::string& name) {
  return std::ranges::count(problem.variables(), name, &core::Problem::Variable::name) > 0;
}

double NumberIn(const v1::Value& value) {
  return value.real() + static_cast<double>(value.integer()) + (value.flag() ? 1 : 0);
}

// Evaluators often echo their input, and may have kept it in single precision.
bool IsAnEcho(const v1::Value& given, const v1::Value& proposed) {
  if (given.kind_case() == v1::Value::KIND_NOT_SET || TextOf(given) == TextOf(proposed))
    return true;
  if (given.has_label()) return false;
  if (double labelled = 0; proposed.has_label()) {
    return absl::SimpleAtod(proposed.label(), &labelled) && labelled == NumberIn(given);
  }
  const double slack = proposed.has_real() ? 1e-6 * std::abs(proposed.real()) : 0;
  return std::abs(NumberIn(given) - NumberIn(proposed)) <= slack;
}

std::vector<Extra> ExtrasOf(const core::Problem& problem, core::CellView cell,
                            const v1::Result& result) {
  std::vector<Extra> extras;
  std::optional<v1::Candidate> proposed;
  const auto add = [&](const std::string& name, v1::Value value) {
    if (name == "error" || name == "infeasible") return;  // An evaluator's way to say "neither".
    if (std::ranges::count(problem.outputs(), name, &core::Problem::Output::name) > 0) return;
    if (IsAVariable(problem, name)) {
      if (!proposed) proposed = ToCandidate(problem, cell, "");
      const auto own = proposed->variables().find(name);
      if (own == proposed->variables().end() || IsAnEcho(value, own->second)) return;
    }
    extras.push_back({ExtraBytes(name, value), name, std::move(value)});
  };
  for (const auto& [name, value] : result.extras()) add(name, value);
  for (const auto& [name, number] : result.outputs()) {
    v1::Value value;
    value.set_real(number);
    if (std::isfinite(number) && result.extras().count(name) == 0) add(name, std::move(value));
  }
  return extras;
}

// The smallest first, so that one long text costs no other extra its place.
void KeepExtras(std::vector<Extra> extras, v1::EvaluationDetails& details) {
  std::ranges::sort(extras, {}, [](const Extra& one) { return std::tie(one.bytes, one.name); });
  size_t bytes = 0;
  for (Extra& extra : extras) {
    if (CanBeAnExtra(extra.name, extra.value) && details.extras().size() < kMostExtras &&
        bytes + extra.bytes <= kMostBytesOfExtras) {
      bytes += extra.bytes;
      (*details.mutable_extras())[extra.name] = std::move(extra.value);
    } else if (details.dropped_extras_size() < kMostDroppedExtrasNamed) {
      details.add_dropped_extras(Abridge(extra.name, kLongestExtraName));
    }
  }
}

void AppendLog(const std::string& log, std::string& error) {
  std::string end = log.substr(log.size() - std::min(log.size(), kLongestLog));
  absl::StripAsciiWhitespace(&end);
  if (!end.empty()) error += "\n" + Abridge(end, kLongestLog);
}

// Within the years 1970 to 9999, so that every client can show it.
bool IsPlausible(const google::protobuf::Timestamp& time) {
  return time.seconds() > 0 && time.seconds() < 253'402'300'800 && time.nanos() >= 0 &&
         time.nanos() < 1'000'000'000;
}

std::string WhyWithdrawn(const Fact& result) {
  const std::string& reason = result.details->revisions().rbegin()->reason();
  return reason.empty() ? "withdrawn" : "withdrawn: " + reason;
}

}  // namespace

Answered ReadAnswer(const core::Problem& problem, core::Evaluation candidate,
                    const v1::Result& result, const std::string& worker) {
  Answered answered{ToEvaluation(problem, std::move(candidate), result)};
  v1::Attempt& attempt = *answered.details.add_attempts();
  if (std::string& error = answered.evaluation.error; !error.empty()) {
    AppendLog(result.log(), error);
    attempt.set_error(error);
  }
  attempt.set_worker(worker);
  if (IsPlausible(result.start_time())) *attempt.mutable_start_time() = result.start_time();
  if (result.has_seconds() && std::isfinite(result.seconds()) && result.seconds() >= 0) {
    attempt.set_seconds(result.seconds());
  }
  KeepExtras(ExtrasOf(problem, answered.evaluation.cell, result), answered.details);
  return answered;
}

google::protobuf::Map<std::string, v1::Value> ChangedVariables(const core::Problem& problem,
                                                               core::CellView cell,
                                                               const v1::Result& result) {
  google::protobuf::Map<std::string, v1::Value> changed;
  for (const Extra& extra : ExtrasOf(problem, cell, result)) {
    if (IsAVariable(problem, extra.name)) changed[extra.name] = extra.value;
  }
  return changed;
}

void AddAttempt(v1::Attempt attempt, v1::EvaluationDetails& details) {
  auto& attempts = *details.mutable_attempts();
  *attempts.Add() = std::move(attempt);
  if (attempts.size() > kMostAttemptsKept) attempts.erase(attempts.begin());
  if (attempts.size() <= kAttemptsWithWholeErrors) return;
  v1::Attempt& older = attempts[attempts.size() - kAttemptsWithWholeErrors - 1];
  older.set_error(Abridge(older.error(), kLongestOlderError));
}

void MergeExtras(const v1::EvaluationDetails& newer, v1::EvaluationDetails& details) {
  auto merged = newer.extras();
  merged.insert(details.extras().begin(), details.extras().end());
  std::vector<Extra> extras;
  for (const auto& [name, value] : merged) extras.push_back({ExtraBytes(name, value), name, value});
  details.clear_extras();
  KeepExtras(std::move(extras), details);
}

google::protobuf::Timestamp ToTimestamp(absl::Time time) {
  const timespec parts = absl::ToTimespec(time);
  google::protobuf::Timestamp timestamp;
  timestamp.set_seconds(parts.tv_sec);
  timestamp.set_nanos(static_cast<int32_t>(parts.tv_nsec));
  return timestamp;
}

std::string DescribeCell(const core::Problem& problem, core::CellView cell) {
  std::string text;
  for (size_t axis = 0; axis < cell.size() && text.size() <= kLongestCellDescription; ++axis) {
    if (cell[axis] == core::kInactive) continue;
    text += (text.empty() ? "" : ", ") + problem.variables()[axis].name + "=" +
            core::FormatValue(problem.domain(axis).ValueAt(cell[axis]));
  }
  return Abridge(text, kLongestCellDescription);
}

std::vector<double> StandardErrorsOf(const core::Problem& problem, const Fact& result) {
  if (!result.details || result.details->extras().empty()) return {};
  std::vector<double> errors;
  for (const core::Problem::Output& output : problem.outputs()) {
    const auto extra = result.details->extras().find(output.name + "_se");
    const bool is_given = extra != result.details->extras().end() &&
                          (extra->second.has_real() || extra->second.has_integer());
    errors.push_back(is_given ? NumberIn(extra->second) : NAN);
  }
  return errors;
}

v1::Columns ColumnsOf(const core::Problem& problem, const v1::Job& job) {
  v1::Columns columns = ToColumns(problem);
  SetGoalsInForce(job, columns);
  return columns;
}

v1::Evaluation RowWriter::operator()(const Fact& result) const {
  v1::Evaluation row = ToMessage(problem, result.evaluation);
  if (result.uncertainty) *row.mutable_uncertainty() = *result.uncertainty;
  if (result.withdrawn) {
    row.set_withdrawn(true);
    row.set_status(v1::EVALUATION_STATUS_FAILED);
    row.set_error(WhyWithdrawn(result));
    std::ranges::fill(*row.mutable_objectives(), NAN);
    std::ranges::fill(*row.mutable_constraints(), NAN);
  }
  if (include_details && problem.is_black_box() && result.evaluation.number > 0) {
    if (result.details) *row.mutable_details() = *result.details;
    row.mutable_details()->set_candidate_id(FormatCandidateId(job_id, KeyOf(result)));
  }
  return row;
}

}  // namespace physarum::server
