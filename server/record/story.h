#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/time/time.h"
#include "core/problem/problem.h"
#include "server/store/fact.h"

// From a worker's answer to what the record keeps of it, and from there to the API's messages.
namespace physarum::server {

// Messages are filled to this, so that with one more cell they still stay under 1 MiB.
inline constexpr size_t kChunkBytes = 256 << 10;

// A candidate completed by one answer.
struct Answered {
  core::Evaluation evaluation;    // One that lacks a finite output is a failure.
  v1::EvaluationDetails details;  // With that one attempt.
};

// Nothing in the extras, or in what the answer says of its timing, can make it fail.
Answered ReadAnswer(const core::Problem& problem, core::Evaluation candidate,
                    const v1::Result& result, const std::string& worker);

// The variables to which an answer gives another value than its cell has.
google::protobuf::Map<std::string, v1::Value> ChangedVariables(const core::Problem& problem,
                                                               core::CellView cell,
                                                               const v1::Result& result);

// Keeps the details of an evaluation to a bounded size, however often it is tried.
void AddAttempt(v1::Attempt attempt, v1::EvaluationDetails& details);

// Those of `newer` replace any of the same name, within the same limits.
void MergeExtras(const v1::EvaluationDetails& newer, v1::EvaluationDetails& details);

google::protobuf::Timestamp ToTimestamp(absl::Time time);

// "a=1, b=steel", cut short when there are many.
std::string DescribeCell(const core::Problem& problem, core::CellView cell);

// For each output, the extra that is called like it with "_se" after, or else NaN.
std::vector<double> StandardErrorsOf(const core::Problem& problem, const Fact& result);

// With the thresholds and targets that `job` has in force.
v1::Columns ColumnsOf(const core::Problem& problem, const v1::Job& job);

// Turns a job's results into messages, with their details or without.
struct RowWriter {
  v1::Evaluation operator()(const Fact& result) const;

  const core::Problem& problem;
  const std::string& job_id;
  bool include_details = false;
};

}  // namespace physarum::server
