#include "server/jobs/formula_team.h"

#include <algorithm>

namespace physarum::server {
namespace {

// Below this, waking another thread costs more than it saves.
constexpr double kOperationsWorthSharing = 20'000;
constexpr double kOperationsInABatch = 1'000'000;

}  // namespace

FormulaTeam::FormulaTeam(const core::Problem& problem, Scheduler& scheduler)
    : problem_(problem), scheduler_(scheduler), lanes_(scheduler.thread_count()) {
  lanes_[0] = std::make_unique<core::Formulas>(problem);
  const double operations =
      lanes_[0]->operations() + static_cast<double>(problem.variables().size());
  batch_size_ = std::max(lanes_.size(), static_cast<size_t>(kOperationsInABatch / operations));
}

void FormulaTeam::Evaluate(absl::Span<core::Evaluation> evaluations) {
  if (lanes_[0]->operations() * static_cast<double>(evaluations.size()) < kOperationsWorthSharing) {
    for (core::Evaluation& evaluation : evaluations) lanes_[0]->Evaluate(evaluation);
    return;
  }
  scheduler_.ParallelFor(evaluations.size(), [&](size_t lane, size_t item) {
    if (!lanes_[lane]) lanes_[lane] = std::make_unique<core::Formulas>(problem_);
    lanes_[lane]->Evaluate(evaluations[item]);
  });
}

}  // namespace physarum::server
