#include "core/problem/formula/integer_program_builder.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <utility>

#include "core/problem/formula/forbidden_combinations.h"

namespace physarum::core {
namespace {

constexpr int64_t kMostLevelsAsIndex = int64_t{1} << 31;
constexpr int64_t kMostLevelsAsBits = 256;
constexpr size_t kMostUnknowns = 100'000;
constexpr size_t kMostEntries = 2'000'000;

// A form that must lie between two bounds.
struct Statement {
  LinearForm form;
  double min = -INFINITY;
  double max = INFINITY;
};

class IntegerProgramBuilder {
 public:
  explicit IntegerProgramBuilder(const Problem& problem)
      : problem_(problem),
        grid_(problem.space().grid),
        has_table_(grid_.size()),
        first_unknowns_(grid_.size()) {}

  IntegerProgram Build() && {
    const std::vector<std::vector<Statement>> constraints = StateConstraints();
    for (size_t i = 0; i < problem_.space().objective_count; ++i) NoteTables(problem_.forms()[i]);
    for (size_t axis = 0; axis < grid_.size(); ++axis) AddUnknowns(axis);
    for (const std::vector<Statement>& statements : constraints) AddRows(statements);
    program_.has_every_constraint = std::cmp_equal(
        program_.constraint_count,
        std::ranges::count_if(problem_.spec().constraints,
                              [](const ConstraintSpec& spec) { return spec.formula.has_value(); }));
    AddCosts();
    return std::move(program_);
  }

 private:
  std::vector<std::vector<Statement>> StateConstraints() {
    std::map<size_t, Statement> by_output;
    for (const Problem::Bound& bound : problem_.bounds()) {
      Statement& statement = by_output[bound.output];
      (bound.sign > 0 ? statement.max : statement.min) = bound.sign * bound.limit;
    }
    ForbiddenCombinations combinations(problem_);
    std::vector<std::vector<Statement>> constraints;
    for (auto& [output, statement] : by_output) {
      if (!problem_.outputs()[output].formula) continue;
      if (problem_.forms()[output].is_linear) {
        statement.form = problem_.forms()[output];
        constraints.push_back({std::move(statement)});
      } else if (auto forbidden = combinations.Find(output, statement.min, statement.max)) {
        std::vector<Statement>& statements = constraints.emplace_back();
        for (LinearForm& matches : *forbidden) {
          const auto all = static_cast<double>(matches.terms.size());
          statements.push_back({.form = std::move(matches), .max = all - 1});
        }
      }
    }
    for (const std::vector<Statement>& statements : constraints) {
      for (const Statement& statement : statements) NoteTables(statement.form);
    }
    return constraints;
  }

  void NoteTables(const LinearForm& form) {
    for (const LinearForm::Term& term : form.terms) {
      if (form.is_linear && term.level != LinearForm::kNumber) has_table_[term.axis] = true;
    }
  }

  void AddUnknowns(size_t axis) {
    const Axis& kind = grid_[axis];
    if (kind.condition || problem_.domain(axis).is_continuous() ||
        std::holds_alternative<Axis::Slot>(kind.kind)) {
      return;
    }
    const bool is_index = kind.levels <= 2 || (kind.ordered && !has_table_[axis] &&
                                               problem_.domain(axis).has_even_steps());
    if (kind.levels > (is_index ? kMostLevelsAsIndex : kMostLevelsAsBits) ||
        program_.unknowns.size() > kMostUnknowns) {
      return;
    }
    first_unknowns_[axis] = program_.unknowns.size();
    ++program_.axis_count;
    if (is_index) return program_.unknowns.push_back({.axis = axis, .max = kind.levels - 1});
    IntegerProgram::Row& row = program_.rows.emplace_back(IntegerProgram::Row{.min = 1, .max = 1});
    for (int64_t level = 0; level < kind.levels; ++level) {
      row.entries.push_back({static_cast<uint32_t>(program_.unknowns.size()), 1});
      program_.unknowns.push_back({axis, level});
    }
  }

  // Adds the terms that have unknowns to `coefficients`, and returns the constant that is left.
  double Expand(const LinearForm& form, std::map<uint32_t, double>& coefficients) const {
    double constant = form.constant;
    for (const LinearForm::Term& term : form.terms) {
      if (!first_unknowns_[term.axis]) continue;
      const uint32_t first = *first_unknowns_[term.axis];
      const int64_t last = grid_[term.axis].levels - 1;
      const auto at = [&](int64_t level) {
        if (term.level != LinearForm::kNumber) return term.level == level ? term.coefficient : 0;
        return term.coefficient * problem_.domain(term.axis).NumberAt(level);
      };
      if (program_.unknowns[first].level == IntegerProgram::kIndex) {
        constant += at(0);
        if (last > 0) coefficients[first] += (at(last) - at(0)) / last;
      } else if (term.level != LinearForm::kNumber) {
        coefficients[first + term.level] += term.coefficient;
      } else {
        for (int64_t level = 0; level <= last; ++level) coefficients[first + level] += at(level);
      }
    }
    return constant;
  }

  void AddRows(const std::vector<Statement>& statements) {
    for (const Statement& statement : statements) {
      if (!std::isfinite(statement.form.constant) || entry_count_ > kMostEntries) return;
      for (const LinearForm::Term& term : statement.form.terms) {
        if (!first_unknowns_[term.axis]) return;
      }
    }
    ++program_.constraint_count;
    for (const auto& [form, min, max] : statements) {
      std::map<uint32_t, double> coefficients;
      const double constant = Expand(form, coefficients);
      IntegerProgram::Row row{.min = min - constant, .max = max - constant};
      for (const auto& [unknown, coefficient] : coefficients) {
        if (coefficient != 0) row.entries.push_back({unknown, coefficient});
      }
      entry_count_ += row.entries.size();
      program_.rows.push_back(std::move(row));
    }
  }

  void AddCosts() {
    for (size_t i = 0; i < problem_.space().objective_count; ++i) {
      if (!problem_.forms()[i].is_linear) return program_.costs.clear();
      std::map<uint32_t, double> coefficients;
      Expand(problem_.forms()[i], coefficients);
      const double sign = problem_.spec().objectives[i].goal == Goal::kMaximize ? -1 : 1;
      std::vector<double>& costs = program_.costs.emplace_back(program_.unknowns.size());
      for (const auto& [unknown, coefficient] : coefficients) costs[unknown] = sign * coefficient;
    }
  }

  const Problem& problem_;
  const Grid& grid_;
  std::vector<bool> has_table_;  // By axis.
  std::vector<std::optional<uint32_t>> first_unknowns_;
  size_t entry_count_ = 0;
  IntegerProgram program_;
};

}  // namespace

IntegerProgram BuildIntegerProgram(const Problem& problem) {
  return problem.forms().empty() ? IntegerProgram() : IntegerProgramBuilder(problem).Build();
}

}  // namespace physarum::core
