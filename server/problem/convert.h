#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "core/benchmarks/benchmark.h"
#include "core/problem/problem.h"
#include "core/run/run.h"
#include "physarum/v1/job.pb.h"

// The one place where the API's messages meet core's types.
namespace physarum::server {

absl::StatusOr<core::ProblemSpec> ToSpec(const v1::Problem& problem);

absl::StatusOr<core::Benchmark> ToBenchmark(const v1::Benchmark& benchmark);
v1::Problem ToMessage(const core::Benchmark& benchmark);  // Spelt out, with its formulas.

// Requires that the defaults have been filled in.
core::RunOptions ToRunOptions(const v1::SearchOptions& search);

v1::Columns ToColumns(const core::Problem& problem);
v1::Evaluation ToMessage(const core::Problem& problem, const core::Evaluation& evaluation);
v1::Candidate ToCandidate(const core::Problem& problem, core::CellView cell, std::string id);
v1::EndReason ToMessage(core::EndReason reason);

// `candidate` completed by a worker's answer. One that lacks a finite output is a failure.
core::Evaluation ToEvaluation(const core::Problem& problem, core::Evaluation candidate,
                              const v1::Result& result);

}  // namespace physarum::server
