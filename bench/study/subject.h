#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "core/benchmarks/true_front.h"
#include "core/pareto/points.h"
#include "core/run/run.h"

namespace physarum::study {

// One benchmark on one grid. Every algorithm in the study is evaluated and scored here.
class Subject {
 public:
  struct Result {
    uint64_t evaluations = 0;
    core::Points front;
  };

  explicit Subject(core::Benchmark benchmark);

  const core::Problem& problem() const { return *problem_; }

  // Valid until the next call.
  const core::Outcome& Evaluate(const core::Cell& cell);

  // Drives one of our searches as the server does.
  Result Solve(const core::RunOptions& options);

  // Computed on first use.
  const core::TrueFront& truth();

  // Front size, hypervolume, epsilon, IGD+ and Spread, in units of the true front's range.
  std::vector<double> Score(const core::Points& points);

 private:
  const core::Benchmark benchmark_;
  const std::shared_ptr<const core::Problem> problem_;
  const std::shared_ptr<const core::Problem> posed_;  // As our searches see it.
  core::Formulas formulas_;
  core::Evaluation evaluation_;
  core::Outcome outcome_;
  std::optional<core::TrueFront> truth_;
};

}  // namespace physarum::study
