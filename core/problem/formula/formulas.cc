#include "core/problem/formula/formulas.h"

#include <algorithm>
#include <cmath>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/formula/incremental_program.h"
#include "core/problem/limits.h"
#include "core/random.h"

namespace physarum::core {
namespace {

constexpr double kMostCornersTried = 64;

// Why an output that the program has just computed is not finite.
std::string DescribeUndefined(const Problem::Output& output, double value,
                              const std::optional<Scope::BadSubscript>& bad) {
  std::string text = fmt::format("the formula for {} yields {}", Quote(output.name),
                                 std::isnan(value) ? "NaN" : "infinity");
  if (!bad || !std::isnan(value)) return text;
  return fmt::format("{} where {} has the subscript {}, which is not a whole number from 1 to {}",
                     text, Quote(bad->list), bad->place, bad->size);
}

// A subscript that goes out of range mostly does so at a corner of the grid.
std::string LookForBadSubscript(const Problem& problem, FormulaProgram& program) {
  const Grid& grid = problem.space().grid;
  const auto corners = static_cast<int>(
      std::clamp(limits::kFormulaOperations / program.operations(), 2.0, kMostCornersTried));
  Random random(1);
  std::vector<double> outputs;
  for (int corner = 0; corner < corners; ++corner) {
    const Cell cell = CornerOf(grid, [&] { return (corner < 2 ? corner : random.Below(2)) == 1; });
    program.Evaluate(cell, outputs);
    for (size_t i = 0; program.bad_subscript && i < outputs.size(); ++i) {
      const Problem::Output& output = problem.outputs()[i];
      if (!output.formula || !std::isnan(outputs[i])) continue;
      return DescribeUndefined(output, outputs[i], program.bad_subscript) +
             "; such cells are walls";
    }
  }
  return "";
}

}  // namespace

absl::StatusOr<Formulas::Findings> Formulas::Check(const Problem& problem) {
  FormulaProgram program(problem);
  RETURN_IF_ERROR(program.AddOutputs(0));
  for (const auto& [name, formula] : problem.spec().let) {
    RETURN_IF_ERROR(program.Find(name).status());
  }
  Findings findings;
  if (program.usage.computes_subscripts) findings.note = LookForBadSubscript(problem, program);
  if (problem.has_formula_constraints()) findings.forms = program.Linearize();
  return findings;
}

Formulas::Formulas(const Problem& problem)
    : problem_(problem), program_(std::make_unique<IncrementalProgram>(problem, 0)) {}

Formulas::~Formulas() = default;

void Formulas::Evaluate(Evaluation& evaluation) {
  program_->Evaluate(evaluation.cell, evaluation.outputs);
  evaluation.error.clear();
  for (size_t i = 0; i < evaluation.outputs.size(); ++i) {
    double& value = evaluation.outputs[i];
    if (std::isfinite(value) || !problem_.outputs()[i].formula) continue;
    if (evaluation.error.empty()) {
      evaluation.error =
          DescribeUndefined(problem_.outputs()[i], value, program_->FindBadSubscript());
    }
    value = NAN;
  }
  evaluation.status = !evaluation.error.empty()             ? EvaluationStatus::kFailed
                      : problem_.Admits(evaluation.outputs) ? EvaluationStatus::kOk
                                                            : EvaluationStatus::kInfeasible;
}

double Formulas::operations() const { return program_->operations(); }

}  // namespace physarum::core
