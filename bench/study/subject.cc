#include "bench/study/subject.h"

#include <utility>

#include "core/pareto/indicators.h"

namespace physarum::study {
namespace {

// Keeps ten objectives affordable over hundreds of runs. Fewer are always exact at these sizes.
constexpr int64_t kTenObjectiveWork = 20'000'000;

struct OpenCells final : core::Run::Listener {
  void OnOpened(const core::Evaluation& candidate) override { cells.push_back(candidate); }

  std::vector<core::Evaluation> cells;
};

// A search may test a constraint's formula at no cost, which the peers cannot.
core::ProblemSpec WithHiddenConstraints(core::ProblemSpec spec) {
  for (core::ConstraintSpec& constraint : spec.constraints) constraint.formula.reset();
  return spec;
}

}  // namespace

Subject::Subject(core::Benchmark benchmark)
    : benchmark_(std::move(benchmark)),
      problem_(core::Problem::Create(benchmark_.spec).value()),
      posed_(core::Problem::Create(WithHiddenConstraints(benchmark_.spec)).value()),
      formulas_(*problem_) {}

const core::Outcome& Subject::Evaluate(const core::Cell& cell) {
  evaluation_.cell = cell;
  formulas_.Evaluate(evaluation_);
  problem_->ToOutcome(evaluation_, outcome_);
  return outcome_;
}

Subject::Result Subject::Solve(const core::RunOptions& options) {
  OpenCells open;
  core::Run run(*posed_, options, open);
  while (run.Step() != core::Run::State::kEnded) {
    for (core::Evaluation& evaluation : open.cells) {
      formulas_.Evaluate(evaluation);
      run.Resolve(std::move(evaluation));
    }
    open.cells.clear();
  }
  Result result{run.counts().evaluations, core::Points(problem_->space().objective_count)};
  for (const core::CellId id : run.search().front().Members()) {
    result.front.Add(run.search().memory().objectives(id));
  }
  return result;
}

const core::TrueFront& Subject::truth() {
  if (!truth_) truth_ = core::FindTrueFront(benchmark_).value();
  return *truth_;
}

std::vector<double> Subject::Score(const core::Points& points) {
  const size_t objectives = points.objective_count();
  core::Points reference(objectives);
  for (const core::Evaluation& solution : truth().solutions) {
    reference.Add(core::Point(solution.outputs).first(objectives));
  }
  const core::Extent extent = ExtentOf(reference);
  reference = Normalized(reference, extent);
  const core::Points front = Normalized(DistinctFront(points), extent);
  const int64_t work = objectives >= 10 ? kTenObjectiveWork : core::kDefaultHypervolumeWork;
  return {static_cast<double>(front.size()),
          Hypervolume(front, std::vector(objectives, 1.1), work).value,
          AdditiveEpsilon(front, reference), IgdPlus(front, reference),
          objectives == 2 ? Spread(front, reference) : GeneralizedSpread(front, reference)};
}

}  // namespace physarum::study
