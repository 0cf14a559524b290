#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/evaluation.h"
#include "core/problem/problem.h"
#include "core/problem/search_space.h"

namespace physarum::core {

class FormulaProgram;

// A problem's formulas, compiled. Not thread-safe: make one for each thread. The problem must
// outlive it.
class Formulas {
 public:
  // Fails unless every formula compiles, unused `let`s too. Returns a note if it comes upon a cell
  // that a subscript makes a wall, and otherwise "". Problem::Create asks this.
  static absl::StatusOr<std::string> Check(const Problem& problem);

  explicit Formulas(const Problem& problem);
  ~Formulas();

  // From the cell, sets the outputs that have a formula, and the status as far as they decide it.
  // A formula that yields NaN or infinity fails the evaluation.
  void Evaluate(Evaluation& evaluation);

  // A rough count of the arithmetic in one Evaluate.
  double operations() const;

 private:
  const Problem& problem_;
  std::unique_ptr<FormulaProgram> program_;
};

// Evaluates only what the formula constraints need. Not thread-safe.
class FormulaConstraints final : public KnownConstraints {
 public:
  explicit FormulaConstraints(const Problem& problem);
  ~FormulaConstraints() override;

  // Past a fixed amount of work it claims to know nothing, until renewed. So no search, however
  // much it would like to check, can spend long on one proposal.
  bool Check(CellView cell, absl::Span<double> excesses) override;
  void RenewAllowance() { operations_ = 0; }

 private:
  const Problem& problem_;
  std::unique_ptr<FormulaProgram> program_;
  std::vector<double> outputs_;
  double operations_ = 0;
};

}  // namespace physarum::core
