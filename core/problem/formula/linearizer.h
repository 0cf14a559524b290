#pragma once

#include <cstddef>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/types/span.h"
#include "core/problem/domain.h"
#include "core/problem/linear_form.h"

namespace physarum::core {

// Arithmetic on linear forms. Any function of a single variable with few levels stays linear, as a
// table: so do look-ups, and comparisons of labels.
class Linearizer {
 public:
  using Function = absl::FunctionRef<double(absl::Span<const double>)>;

  // One of each for every axis. They must outlive it.
  Linearizer(const Grid& grid, std::vector<const Domain*> domains);

  static LinearForm Constant(double number);
  LinearForm Variable(size_t axis) const;
  LinearForm Copy(const LinearForm& form);

  void Add(LinearForm& sum, const LinearForm& addend);
  LinearForm Multiply(LinearForm left, LinearForm right);
  LinearForm Divide(LinearForm dividend, LinearForm divisor);

  // These use up their operands.
  LinearForm Apply(absl::Span<LinearForm> operands, Function function);
  LinearForm Entangle(absl::Span<LinearForm> operands);  // By a function that is not known.

  // Sorts the terms, and merges those that are alike.
  static void Tidy(LinearForm& form);

  // Its work is bounded. Once this is true, callers should stop, and drop the results.
  bool has_given_up() const;
  void Spend(size_t work) { work_ += work; }

 private:
  LinearForm Scale(LinearForm form, double factor);
  LinearForm Tabulate(size_t axis, absl::Span<const LinearForm> operands, Function function);

  const Grid& grid_;
  const std::vector<const Domain*> domains_;
  size_t work_ = 0;
  std::vector<double> arguments_;  // Scratch space.
  std::vector<double> table_;
};

}  // namespace physarum::core
