#include "core/problem/formula/incremental_program.h"

#include <utility>

namespace physarum::core {
namespace {

// Below this, keeping track costs as much as it saves.
constexpr double kFewestOperationsWorthTracking = 100;

}  // namespace

IncrementalProgram::IncrementalProgram(const Problem& problem, size_t first_output)
    : program_(problem), is_stale_(problem.outputs().size()) {
  program_.AddOutputs(first_output).IgnoreError();  // A Problem's formulas are known to compile.
  if (problem.forms().empty() || program_.operations() < kFewestOperationsWorthTracking) return;
  dependents_.resize(problem.variables().size());
  for (size_t output = first_output; output < problem.forms().size(); ++output) {
    const LinearForm& form = problem.forms()[output];
    for (const auto& [axis, level, coefficient] : form.terms) {
      auto& [effects, readers] = dependents_[axis];
      if (form.is_exact) {
        effects.push_back({static_cast<uint32_t>(output), level, coefficient});
      } else if (readers.empty() || readers.back() != output) {
        readers.push_back(output);
      }
    }
  }
}

double IncrementalProgram::Evaluate(CellView cell, std::vector<double>& outputs) {
  if (dependents_.empty() || cell_.empty()) {
    program_.Evaluate(cell, outputs);
    if (!dependents_.empty()) {
      cell_.assign(cell.begin(), cell.end());
      outputs_ = outputs;
    }
    return program_.operations();
  }
  double operations = 0;
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell[axis] != cell_[axis]) operations += Update(axis, cell[axis]);
  }
  operations += program_.Reevaluate(stale_, absl::MakeSpan(outputs_));
  for (const size_t output : stale_) is_stale_[output] = 0;
  stale_.clear();
  outputs = outputs_;
  return operations;
}

const std::optional<Scope::BadSubscript>& IncrementalProgram::FindBadSubscript() {
  // It may be in a formula that was not run this time.
  if (!cell_.empty() && program_.usage.computes_subscripts) program_.Evaluate(cell_, outputs_);
  return program_.bad_subscript;
}

double IncrementalProgram::Update(size_t axis, int64_t entry) {
  const int64_t before = std::exchange(cell_[axis], entry);
  const double number_before = program_.number(axis);
  program_.Load(axis, entry);
  const double step = program_.number(axis) - number_before;
  const auto& [effects, readers] = dependents_[axis];
  for (const auto& [output, level, coefficient] : effects) {
    outputs_[output] += coefficient * (level == LinearForm::kNumber ? step
                                       : level == entry             ? 1
                                       : level == before            ? -1
                                                                    : 0);
  }
  for (const size_t output : readers) {
    if (std::exchange(is_stale_[output], 1) == 0) stale_.push_back(output);
  }
  return static_cast<double>(effects.size() + readers.size());
}

}  // namespace physarum::core
