#include "core/problem/formula/formulas.h"

#include <algorithm>
#include <cmath>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/formula/program.h"

namespace physarum::core {
namespace {

constexpr double kOperationsForAProposal = 1e8;  // Under a second.

std::unique_ptr<FormulaProgram> CompileChecked(const Problem& problem, size_t first_output) {
  auto program = std::make_unique<FormulaProgram>(problem);
  program->AddOutputs(first_output).IgnoreError();  // A Problem's formulas are known to compile.
  return program;
}

}  // namespace

absl::Status Formulas::Check(const Problem& problem) {
  FormulaProgram program(problem);
  RETURN_IF_ERROR(program.AddOutputs(0));
  for (const auto& [name, formula] : problem.spec().let) {
    RETURN_IF_ERROR(program.Find(name).status());
  }
  return absl::OkStatus();
}

Formulas::Formulas(const Problem& problem)
    : problem_(problem), program_(CompileChecked(problem, 0)) {}

Formulas::~Formulas() = default;

void Formulas::Evaluate(Evaluation& evaluation) {
  program_->Evaluate(evaluation.cell, evaluation.outputs);
  evaluation.error.clear();
  for (size_t i = 0; i < evaluation.outputs.size(); ++i) {
    double& value = evaluation.outputs[i];
    if (std::isfinite(value) || !problem_.outputs()[i].formula) continue;
    if (evaluation.error.empty()) {
      evaluation.error =
          fmt::format("the formula for {} yields {}", Quote(problem_.outputs()[i].name),
                      std::isnan(value) ? "NaN" : "infinity");
    }
    value = NAN;
  }
  evaluation.status = !evaluation.error.empty()             ? EvaluationStatus::kFailed
                      : problem_.Admits(evaluation.outputs) ? EvaluationStatus::kOk
                                                            : EvaluationStatus::kInfeasible;
}

double Formulas::operations() const { return program_->operations(); }

FormulaConstraints::FormulaConstraints(const Problem& problem)
    : problem_(problem), program_(CompileChecked(problem, problem.space().objective_count)) {}

FormulaConstraints::~FormulaConstraints() = default;

bool FormulaConstraints::Check(CellView cell, absl::Span<double> excesses) {
  operations_ += program_->operations();
  if (operations_ > kOperationsForAProposal) {
    std::ranges::fill(excesses, NAN);
    return true;
  }
  program_->Evaluate(cell, outputs_);
  for (size_t i = problem_.space().objective_count; i < outputs_.size(); ++i) {
    if (std::isfinite(outputs_[i]) || !problem_.outputs()[i].formula) continue;
    for (double& excess : excesses) excess = INFINITY;
    return false;
  }
  return problem_.FindExcesses(outputs_, excesses);
}

}  // namespace physarum::core
