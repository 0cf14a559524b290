#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/formula/term.h"
#include "core/problem/formula/token.h"

namespace physarum::core {

// What a test makes of NaN.
enum class Logic {
  kTwoValued,    // As in C++.
  kThreeValued,  // As SQL does of NULL: the result is NaN too, unless the rest decides it.
};

// In three-valued logic.
inline bool Holds(double test) { return test < 0 || test > 0; }

// The wrapper around muParser: operators, functions and parentheses over ready-made operands.
// muParser never sees the user's text, only what is spelt out here.
class Arithmetic {
 public:
  static const std::vector<std::string>& FunctionNames();

  explicit Arithmetic(Logic logic) : logic_(logic) {}

  // The tokens must outlive Build.
  void AddOperand(Term term, const Token& token);
  void AddSyntax(const Token& token);  // An operator, a bracket or a function's name.

  // False when there is just one operand, which needs no parser.
  bool needs_parser() const { return tokens_.size() != 1 || operands_.empty(); }

  // `end` is the token that follows the expression.
  absl::StatusOr<Term> Build(const Token& end) &&;

 private:
  const Logic logic_;
  std::string text_;
  std::vector<Term> operands_;
  std::map<size_t, const Token*> tokens_;  // By their place in `text_`.
};

}  // namespace physarum::core
