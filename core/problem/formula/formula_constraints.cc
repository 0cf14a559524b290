#include "core/problem/formula/formula_constraints.h"

#include <algorithm>
#include <cmath>

#include "core/problem/formula/incremental_program.h"
#include "core/problem/formula/integer_program_builder.h"

namespace physarum::core {
namespace {

constexpr double kOperationsForAProposal = 2e7;  // Under a second, even if each is a logarithm.
constexpr double kUnmeteredOperationsForAProposal = 1e8;

}  // namespace

FormulaConstraints::FormulaConstraints(const Problem& problem, bool meters_work)
    : problem_(problem),
      meters_work_(meters_work),
      program_(std::make_unique<IncrementalProgram>(problem, problem.space().objective_count)) {
  if (problem.forms().empty()) return;
  readers_.resize(problem.variables().size());
  for (size_t excess = 0; excess < problem.bounds().size(); ++excess) {
    for (const LinearForm::Term& term : problem.forms()[problem.bounds()[excess].output].terms) {
      std::vector<size_t>& readers = readers_[term.axis];
      if (readers.empty() || readers.back() != excess) readers.push_back(excess);
    }
  }
}

FormulaConstraints::~FormulaConstraints() = default;

bool FormulaConstraints::has_formula(size_t excess) const {
  return problem_.outputs()[problem_.bounds()[excess].output].formula.has_value();
}

bool FormulaConstraints::Spend(double operations) {
  operations_ += operations;
  return operations_ <= (meters_work_ ? kOperationsForAProposal : kUnmeteredOperationsForAProposal);
}

bool FormulaConstraints::Check(CellView cell, absl::Span<double> excesses) {
  if (!Spend(meters_work_ ? cell.size() / 4.0 + excesses.size() : program_->operations())) {
    std::ranges::fill(excesses, NAN);
    return true;
  }
  const double operations = program_->Evaluate(cell, outputs_);
  if (meters_work_) Spend(operations);
  for (size_t i = problem_.space().objective_count; i < outputs_.size(); ++i) {
    if (std::isfinite(outputs_[i]) || !problem_.outputs()[i].formula) continue;
    for (double& excess : excesses) excess = INFINITY;
    return false;
  }
  return problem_.FindExcesses(outputs_, excesses);
}

const IntegerProgram& FormulaConstraints::integer_program() {
  if (!integer_program_) integer_program_ = BuildIntegerProgram(problem_);
  return *integer_program_;
}

}  // namespace physarum::core
