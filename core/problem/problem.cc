#include "core/problem/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "common/text.h"
#include "core/problem/conditions.h"
#include "core/problem/field_error.h"
#include "core/problem/formula/formulas.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

// Names that must differ from each other, and who holds each.
class Namespace {
 public:
  absl::Status Claim(const std::string& name, const std::string& field) {
    if (name.empty()) return InvalidField(field, "needs a name");
    if (name.size() > limits::kNameBytes) {
      return InvalidField(field, "a name has at most {} bytes", limits::kNameBytes);
    }
    if (std::ranges::any_of(name, absl::ascii_iscntrl)) {
      return InvalidField(field, "a name cannot hold control characters");
    }
    const auto [holder, is_new] = holders_.emplace(name, field);
    if (is_new) return absl::OkStatus();
    return InvalidField(field, "duplicate name {}: {} has it too", Quote(name), holder->second);
  }

 private:
  std::map<std::string, std::string> holders_;
};

std::string VariableField(size_t declaration) { return fmt::format("variables[{}]", declaration); }

absl::Status CheckUnit(const std::string& unit, const std::string& field) {
  if (unit.size() <= limits::kUnitBytes && std::ranges::none_of(unit, absl::ascii_iscntrl)) {
    return absl::OkStatus();
  }
  return InvalidField(field + ".unit", "a unit is one line of at most {} bytes, such as kg",
                      limits::kUnitBytes);
}

// Forgives rounding, so that 0.1 + 0.2 is at most 0.3, but never a whole unit.
double RoundingSlack(double bound) { return std::min(std::abs(bound) * 1e-12, 1e-6); }

// A sum that should be 0 has no scale from which to judge its rounding.
constexpr double kSlackOfEqualsZero = 1e-12;

}  // namespace

absl::StatusOr<std::shared_ptr<const Problem>> Problem::Create(ProblemSpec spec) {
  std::shared_ptr<Problem> problem(new Problem(std::move(spec)));
  RETURN_IF_ERROR(problem->AddVariables());
  RETURN_IF_ERROR(problem->AddOutputs());
  RETURN_IF_ERROR(problem->CheckNames());
  RETURN_IF_ERROR(problem->MeasureRow());
  for (const auto& [name, data] : problem->spec_.data) {
    ASSIGN_OR_RETURN(problem->tables_[name], Flatten(data, "data." + name));
  }
  RETURN_IF_ERROR(problem->AddConditions());
  ASSIGN_OR_RETURN(Formulas::Findings findings, Formulas::Check(*problem));
  if (!findings.note.empty()) problem->notes_.push_back(std::move(findings.note));
  problem->forms_ = std::move(findings.forms);
  return problem;
}

absl::Status Problem::AddVariables() {
  if (spec_.variables.empty()) return InvalidField("variables", "a problem needs at least one");
  for (size_t i = 0; i < spec_.variables.size(); ++i) {
    VariableSpec& variable = spec_.variables[i];
    const std::string field = VariableField(i);
    RETURN_IF_ERROR(CheckUnit(variable.unit, field));
    ASSIGN_OR_RETURN(Domain domain, Domain::Create(variable.domain, field, variable.log_scale));
    Axis axis = domain.axis();
    if (auto* slot = std::get_if<Axis::Slot>(&axis.kind)) {
      if (variable.count > axis.levels) {
        return InvalidField(field + ".count",
                            "is how many of the {0} items to take, so at most {0}", axis.levels);
      }
      variable.count = variable.count.value_or(axis.levels);
      slot->count = *variable.count;
    }
    const int64_t count = variable.count.value_or(1);
    if (count < 1) return InvalidField(field + ".count", "must be at least 1, not {}", count);
    if (std::cmp_greater(count, limits::kVariables - variables_.size())) {
      return InvalidField(field, "a problem has at most {} variables", limits::kVariables);
    }
    if (!domain.reaches_max()) {
      notes_.push_back(fmt::format("the steps of {} end at {}, short of its max",
                                   Quote(variable.name),
                                   FormatValue(domain.ValueAt(domain.axis().levels - 1))));
    }
    const std::string name = variable.name.substr(0, limits::kNameBytes + 1);
    for (int64_t copy = 1; copy <= count; ++copy) {
      variables_.push_back({variable.count ? fmt::format("{}_{}", name, copy) : name, i});
      space_.grid.push_back(axis);
    }
    domains_.push_back(std::move(domain));
  }
  return absl::OkStatus();
}

absl::Status Problem::AddConditions() {
  ASSIGN_OR_RETURN(const auto conditions, CompileConditions(*this));
  for (size_t axis = 0; axis < variables_.size(); ++axis) {
    space_.grid[axis].condition = conditions[variables_[axis].declaration];
  }
  parents_first_ = ParentsFirst(space_.grid);
  return absl::OkStatus();
}

absl::Status Problem::AddOutputs() {
  if (spec_.objectives.empty()) return InvalidField("objectives", "a problem needs at least one");
  if (spec_.objectives.size() > limits::kObjectives) {
    return InvalidField("objectives", "a problem has at most {}", limits::kObjectives);
  }
  if (spec_.constraints.size() > limits::kConstraints) {
    return InvalidField("constraints", "a problem has at most {}", limits::kConstraints);
  }
  for (size_t i = 0; i < spec_.objectives.size(); ++i) {
    RETURN_IF_ERROR(AddObjective(spec_.objectives[i], fmt::format("objectives[{}]", i)));
  }
  for (size_t i = 0; i < spec_.constraints.size(); ++i) {
    const ConstraintSpec& constraint = spec_.constraints[i];
    outputs_.push_back({constraint.name, fmt::format("constraints[{}]", i), constraint.formula});
    RETURN_IF_ERROR(AddBounds(constraint, outputs_.back().field));
  }
  space_.objective_count = spec_.objectives.size();
  space_.excess_count = bounds_.size();
  return absl::OkStatus();
}

absl::Status Problem::AddObjective(const ObjectiveSpec& objective, const std::string& field) {
  RETURN_IF_ERROR(CheckUnit(objective.unit, field));
  if (!std::isfinite(objective.target.value_or(0))) {
    return InvalidField(field + ".target", "must be finite");
  }
  if (const std::optional<double>& threshold = objective.threshold) {
    if (!std::isfinite(*threshold)) return InvalidField(field + ".threshold", "must be finite");
    space_.thresholds.resize(spec_.objectives.size(), INFINITY);
    space_.thresholds[outputs_.size()] =
        objective.goal == Goal::kMaximize ? -*threshold : *threshold;
  }
  outputs_.push_back({objective.name, field, objective.formula});
  return absl::OkStatus();
}

absl::Status Problem::AddBounds(const ConstraintSpec& constraint, const std::string& field) {
  for (const auto& number :
       {constraint.min, constraint.max, constraint.equals, constraint.tolerance}) {
    if (number && !std::isfinite(*number)) return InvalidField(field, "bounds must be finite");
  }
  if (constraint.equals && (constraint.min || constraint.max)) {
    return InvalidField(field, "give either equals, or min and max");
  }
  const std::optional<double> min = constraint.equals ? constraint.equals : constraint.min;
  const std::optional<double> max = constraint.equals ? constraint.equals : constraint.max;
  if (!min && !max) return InvalidField(field, "a constraint needs min, max or equals");
  if (min && max && *min > *max) {
    return InvalidField(field + ".min", "the range is empty: min {} is above max {}", *min, *max);
  }
  if (constraint.tolerance.value_or(0) < 0) {
    return InvalidField(field + ".tolerance", "cannot be negative");
  }
  const double tolerance =
      constraint.tolerance.value_or(constraint.equals == 0.0 ? kSlackOfEqualsZero : 0);
  const size_t output = outputs_.size() - 1;
  if (min) bounds_.push_back({output, -1, -*min + tolerance + RoundingSlack(*min)});
  if (max) bounds_.push_back({output, 1, *max + tolerance + RoundingSlack(*max)});
  return absl::OkStatus();
}

absl::Status Problem::CheckNames() const {
  if (spec_.name.size() > limits::kNameBytes) {
    return InvalidField("name", "a name has at most {} bytes", limits::kNameBytes);
  }
  Namespace columns;
  Namespace symbols;
  RETURN_IF_ERROR(columns.Claim("status", "the history's own column"));
  for (size_t i = 0; i < spec_.variables.size(); ++i) {
    if (!spec_.variables[i].count) continue;
    RETURN_IF_ERROR(symbols.Claim(spec_.variables[i].name, VariableField(i)));
  }
  for (const Variable& variable : variables_) {
    RETURN_IF_ERROR(columns.Claim(variable.name, VariableField(variable.declaration)));
    RETURN_IF_ERROR(symbols.Claim(variable.name, VariableField(variable.declaration)));
  }
  for (const Output& output : outputs_) RETURN_IF_ERROR(columns.Claim(output.name, output.field));
  for (const auto& [name, data] : spec_.data) RETURN_IF_ERROR(symbols.Claim(name, "data." + name));
  for (const auto& [name, text] : spec_.let) RETURN_IF_ERROR(symbols.Claim(name, "let." + name));
  return absl::OkStatus();
}

absl::Status Problem::MeasureRow() {
  constexpr size_t kBytesAroundEachValue = 20;
  std::vector<size_t> longest_label;
  for (const Domain& domain : domains_) {
    size_t& longest = longest_label.emplace_back(0);
    for (const std::string& label : domain.labels()) longest = std::max(longest, label.size());
  }
  size_t& bytes = row_bytes_;
  for (const Variable& variable : variables_) {
    bytes += variable.name.size() + longest_label[variable.declaration] + kBytesAroundEachValue;
  }
  for (const Output& output : outputs_) bytes += output.name.size() + kBytesAroundEachValue;
  if (bytes <= limits::kRowBytes) return absl::OkStatus();
  return InvalidField("variables", "one cell's names and labels take {} bytes; the limit is {}",
                      bytes, limits::kRowBytes);
}

absl::StatusOr<int64_t> Problem::EntryOf(size_t axis, const Value& value) const {
  const absl::StatusOr<int64_t> entry = domain(axis).EntryOf(value);
  if (entry.ok()) return *entry;
  return Error(entry.status().code(), "{}: {}", variables_[axis].name, MessageOf(entry.status()));
}

absl::Status Problem::Canonicalize(Cell& cell) const {
  std::map<std::pair<size_t, int64_t>, size_t> slots;  // By permutation and item.
  for (const size_t axis : parents_first_) {
    const auto& [name, declaration] = variables_[axis];
    const Condition* condition = space_.grid[axis].condition.get();
    if (condition != nullptr && !condition->holds(cell)) {
      cell[axis] = kInactive;
    } else if (cell[axis] == kInactive) {
      if (condition == nullptr) return Invalid("{} has no value", Quote(name));
      return Invalid("{} has no value, and needs one when {}", Quote(name),
                     Abridge(*spec_.variables[declaration].when, 200));
    } else if (std::holds_alternative<Axis::Slot>(space_.grid[axis].kind)) {
      const auto [holder, is_new] = slots.try_emplace({declaration, cell[axis]}, axis);
      if (is_new) continue;
      return Invalid("{} and {} are both {}, but a permutation holds each item once",
                     Quote(variables_[holder->second].name), Quote(name),
                     Quote(FormatValue(domain(axis).ValueAt(cell[axis]))));
    }
  }
  return absl::OkStatus();
}

bool Problem::is_black_box() const {
  return std::ranges::any_of(outputs_, [](const Output& output) { return !output.formula; });
}

bool Problem::has_formula_constraints() const {
  return std::ranges::any_of(spec_.constraints, [](const ConstraintSpec& constraint) {
    return constraint.formula.has_value();
  });
}

bool Problem::FindExcesses(absl::Span<const double> outputs, absl::Span<double> excesses) const {
  for (size_t i = 0; i < bounds_.size(); ++i) excesses[i] = bounds_[i].Excess(outputs);
  return Violation(excesses) == 0;
}

bool Problem::Admits(absl::Span<const double> outputs) const {
  return std::ranges::none_of(bounds_,
                              [&](const Bound& bound) { return bound.Excess(outputs) > 0; });
}

void Problem::ToOutcome(const Evaluation& evaluation, Outcome& outcome) const {
  outcome.feasible = evaluation.status == EvaluationStatus::kOk;
  outcome.objectives.assign(space_.objective_count, NAN);
  outcome.excesses.assign(space_.excess_count, NAN);
  if (evaluation.status == EvaluationStatus::kFailed) return;
  for (size_t i = 0; i < space_.objective_count; ++i) {
    const double value = evaluation.outputs[i];
    outcome.objectives[i] = spec_.objectives[i].goal == Goal::kMaximize ? -value : value;
  }
  FindExcesses(evaluation.outputs, absl::MakeSpan(outcome.excesses));
}

}  // namespace physarum::core
