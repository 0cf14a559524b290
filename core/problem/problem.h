#pragma once

#include <cstddef>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/domain.h"
#include "core/problem/evaluation.h"
#include "core/problem/linear_form.h"
#include "core/problem/search_space.h"
#include "core/problem/spec.h"
#include "core/problem/table.h"

namespace physarum::core {

// A problem known to be valid, so the code behind it checks nothing again. It translates between
// the user's names, units and signs and the search's indices. Immutable, and so thread-safe.
class Problem {
 public:
  // One variable of the results; a `count` or a permutation makes several.
  struct Variable {
    std::string name;
    size_t declaration = 0;  // Its place in the spec's variables.
  };

  // An objective or a constraint.
  struct Output {
    std::string name;
    std::string field;  // Such as "objectives[0]".
    std::optional<std::string> formula;
  };

  // One side of a constraint: sign * output must not pass `limit`.
  struct Bound {
    size_t output = 0;
    double sign = 1;
    double limit = 0;

    double Excess(absl::Span<const double> outputs) const { return sign * outputs[output] - limit; }
  };

  // Errors are INVALID_ARGUMENT and name their field (see field_error.h).
  static absl::StatusOr<std::shared_ptr<const Problem>> Create(ProblemSpec spec);

  const ProblemSpec& spec() const { return spec_; }  // Each permutation has its count.
  const SearchSpace& space() const { return space_; }
  const std::vector<Variable>& variables() const { return variables_; }
  const std::vector<Output>& outputs() const { return outputs_; }  // Objectives first.
  const std::map<std::string, Table>& tables() const { return tables_; }
  const Domain& domain(size_t axis) const { return domains_[variables_[axis].declaration]; }
  const std::vector<Bound>& bounds() const { return bounds_; }  // One for each excess.

  // One for each output. Empty unless a constraint has a formula, or if the formulas are vast.
  const std::vector<LinearForm>& forms() const { return forms_; }

  // From users' values to a cell: take EntryOf each, with kInactive where none is given, and then
  // Canonicalize. Errors name the variable; Domain::EntryOf says what their codes mean.
  absl::StatusOr<int64_t> EntryOf(size_t axis, const Value& value) const;

  // Sets the entries of inactive variables to kInactive, whatever they were. Fails if an active
  // one has no value, or if a permutation holds an item twice.
  absl::Status Canonicalize(Cell& cell) const;

  // What is valid but may surprise the author.
  const std::vector<std::string>& notes() const { return notes_; }

  // At least the size of one cell's names and values, in any of the API's messages.
  size_t row_bytes() const { return row_bytes_; }

  // Whether a worker supplies some output.
  bool is_black_box() const;
  bool has_formula_constraints() const;

  // Fills space().excess_count signed excesses. Returns whether none is known to be above 0.
  bool FindExcesses(absl::Span<const double> outputs, absl::Span<double> excesses) const;

  // Whether every constraint that has a value holds.
  bool Admits(absl::Span<const double> outputs) const;

  void ToOutcome(const Evaluation& evaluation, Outcome& outcome) const;

 private:
  explicit Problem(ProblemSpec spec) : spec_(std::move(spec)) {}
  absl::Status AddVariables();
  absl::Status AddConditions();
  absl::Status AddOutputs();
  absl::Status AddObjective(const ObjectiveSpec& objective, const std::string& field);
  absl::Status AddBounds(const ConstraintSpec& constraint, const std::string& field);
  absl::Status CheckNames() const;
  absl::Status MeasureRow();

  ProblemSpec spec_;
  SearchSpace space_;
  std::vector<Domain> domains_;
  std::vector<Variable> variables_;
  std::vector<size_t> parents_first_;  // The axes, each after those that its condition reads.
  std::vector<Output> outputs_;
  std::vector<Bound> bounds_;
  std::vector<LinearForm> forms_;
  std::map<std::string, Table> tables_;
  std::vector<std::string> notes_;
  size_t row_bytes_ = 0;
};

}  // namespace physarum::core
