#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/problem/formula/formulas.h"
#include "server/jobs/scheduler.h"

namespace physarum::server {

// Evaluates a formula job's cells, on the pool's idle threads too when the formulas are costly.
// The results are the same either way. Not thread-safe.
class FormulaTeam {
 public:
  FormulaTeam(const core::Problem& problem, Scheduler& scheduler);

  // The most cells to evaluate in one call, if it is to be short.
  size_t batch_size() const { return batch_size_; }

  void Evaluate(absl::Span<core::Evaluation> evaluations);

 private:
  const core::Problem& problem_;
  Scheduler& scheduler_;
  std::vector<std::unique_ptr<core::Formulas>> lanes_;  // Compiled when first needed.
  size_t batch_size_ = 0;
};

}  // namespace physarum::server
