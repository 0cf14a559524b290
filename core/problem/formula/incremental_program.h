#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "absl/types/span.h"
#include "core/problem/formula/program.h"

namespace physarum::core {

// Evaluates only the outputs that read a variable in which a cell differs from the last. One with
// an exact linear form is updated by that variable's terms alone. The bits are those of a
// FormulaProgram. Not thread-safe.
class IncrementalProgram {
 public:
  // For the outputs from `first_output` on. The problem must outlive it.
  IncrementalProgram(const Problem& problem, size_t first_output);

  // Returns a rough count of the arithmetic that it took.
  double Evaluate(CellView cell, std::vector<double>& outputs);

  // Of the cell that it evaluated last.
  const std::optional<Scope::BadSubscript>& FindBadSubscript();

  // To evaluate everything.
  double operations() const { return program_.operations(); }

 private:
  struct Effect {
    uint32_t output;
    int32_t level;
    double coefficient;
  };

  struct Dependents {
    std::vector<Effect> effects;  // On the outputs with an exact form.
    std::vector<size_t> readers;  // The others.
  };

  double Update(size_t axis, int64_t entry);

  FormulaProgram program_;
  std::vector<Dependents> dependents_;  // Of each axis. Empty if it evaluates everything.
  Cell cell_;                           // The last one.
  std::vector<double> outputs_;
  std::vector<uint8_t> is_stale_;
  std::vector<size_t> stale_;
};

}  // namespace physarum::core
