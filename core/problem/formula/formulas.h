#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/evaluation.h"
#include "core/problem/problem.h"

namespace physarum::core {

class IncrementalProgram;

// A problem's formulas, compiled. Not thread-safe: make one for each thread. The problem must
// outlive it.
class Formulas {
 public:
  struct Findings {
    std::string note;  // If it came upon a cell that a subscript makes a wall.
    std::vector<LinearForm> forms;
  };

  // Fails unless every formula compiles, unused `let`s too. Problem::Create asks this.
  static absl::StatusOr<Findings> Check(const Problem& problem);

  explicit Formulas(const Problem& problem);
  ~Formulas();

  // From the cell, sets the outputs that have a formula, and the status as far as they decide it.
  // A formula that yields NaN or infinity fails the evaluation.
  void Evaluate(Evaluation& evaluation);

  // A rough count of the arithmetic in one Evaluate.
  double operations() const;

 private:
  const Problem& problem_;
  std::unique_ptr<IncrementalProgram> program_;
};

}  // namespace physarum::core
