#include "core/problem/formula/program.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"

namespace physarum::core {
namespace {

// A problem's own names come first, so a variable may be called e.
const std::map<std::string, double> kConstants = {
    {"e", std::numbers::e}, {"false", 0}, {"pi", std::numbers::pi}, {"true", 1}};

std::string FieldOf(const Problem::Output& output) { return output.field + ".formula"; }

}  // namespace

FormulaProgram::FormulaProgram(const Problem& problem, Logic logic)
    : Scope(logic),
      problem_(problem),
      outputs_(problem.outputs().size()),
      cell_(problem.variables().size()),
      numbers_(problem.variables().size()) {
  for (size_t axis = 0; axis < problem.variables().size(); ++axis) {
    const Problem::Variable& variable = problem.variables()[axis];
    const VariableSpec& spec = problem.spec().variables[variable.declaration];
    variables_[variable.name] = {axis};
    Load(axis, kInactive);
    if (spec.count) {
      variables_.try_emplace(spec.name, VariableSymbol{axis, {{static_cast<size_t>(*spec.count)}}});
    }
  }
}

absl::Status FormulaProgram::AddOutputs(size_t first_output) {
  for (size_t i = first_output; i < outputs_.size(); ++i) {
    if (!problem_.outputs()[i].formula) continue;
    RETURN_IF_ERROR(DefineOutput(problem_.outputs()[i]).status());
    outputs_[i] = &definitions_[FieldOf(problem_.outputs()[i])];
  }
  return absl::OkStatus();
}

absl::StatusOr<FormulaProgram::Part> FormulaProgram::AddPart(const std::string& field,
                                                             const std::string& formula) {
  RETURN_IF_ERROR(DefineNumber(field, formula).status());
  Part part{.definitions = {&definitions_[field]}};
  std::set<Definition*> seen;
  std::set<size_t> axes;
  for (size_t i = 0; i < part.definitions.size(); ++i) {
    const Definition& definition = *part.definitions[i];
    part.operations += definition.translation.operations;
    for (Definition* used : definition.uses) {
      if (seen.insert(used).second) part.definitions.push_back(used);
    }
    for (const VariableSymbol* variable : definition.reads) {
      const size_t count = variable->dimensions.empty() ? 1 : variable->dimensions[0].size;
      for (size_t copy = 0; copy < count; ++copy) axes.insert(variable->axis + copy);
    }
  }
  std::ranges::sort(part.definitions, {}, &Definition::place);
  part.axes.assign(axes.begin(), axes.end());
  part.operations += static_cast<double>(axes.size());
  return part;
}

void FormulaProgram::Load(size_t axis, int64_t entry) {
  const Domain& domain = problem_.domain(axis);
  cell_[axis] = entry;
  numbers_[axis] = entry != kInactive        ? domain.NumberAt(entry)
                   : domain.labels().empty() ? inactive_number()
                                             : kNoLabel;
}

double FormulaProgram::Evaluate(const Part& part, CellView cell) {
  for (const size_t axis : part.axes) {
    if (cell_[axis] != cell[axis]) Load(axis, cell[axis]);
  }
  for (Definition* definition : part.definitions) {
    definition->translation.evaluate(definition->numbers.data());
  }
  return part.definitions.back()->numbers[0];
}

void FormulaProgram::Evaluate(CellView cell, std::vector<double>& outputs) {
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell_[axis] != cell[axis]) Load(axis, cell[axis]);
  }
  bad_subscript.reset();
  for (Definition* definition : order_)
    definition->translation.evaluate(definition->numbers.data());
  outputs.resize(outputs_.size());
  // Adding 0 turns -0 into 0.
  for (size_t i = 0; i < outputs.size(); ++i) {
    outputs[i] = outputs_[i] ? outputs_[i]->numbers[0] + 0.0 : NAN;
  }
}

double FormulaProgram::Reevaluate(absl::Span<const size_t> stale, absl::Span<double> outputs) {
  ++round_;
  double operations = 0;
  for (const size_t output : stale) {
    operations += Refresh(*outputs_[output]);
    outputs[output] = outputs_[output]->numbers[0] + 0.0;
  }
  return operations;
}

double FormulaProgram::Refresh(Definition& definition) {
  if (std::exchange(definition.round, round_) == round_) return 0;
  double operations = definition.translation.operations;
  for (Definition* used : definition.uses) operations += Refresh(*used);
  definition.translation.evaluate(definition.numbers.data());
  return operations;
}

std::vector<LinearForm> FormulaProgram::Linearize() {
  std::vector<const Domain*> domains(cell_.size());
  for (size_t axis = 0; axis < domains.size(); ++axis) domains[axis] = &problem_.domain(axis);
  Linearizer linearizer(problem_.space().grid, std::move(domains));
  forms_.clear();
  for (size_t axis = 0; axis < cell_.size(); ++axis) forms_.push_back(linearizer.Variable(axis));
  for (Definition* definition : order_) {
    definition->forms = definition->translation.linearize(linearizer);
    if (linearizer.has_given_up()) return {};
  }
  std::vector<LinearForm> forms(outputs_.size(), {.is_linear = false, .is_exact = false});
  for (size_t i = 0; i < forms.size(); ++i) {
    if (outputs_[i]) forms[i] = std::move(outputs_[i]->forms[0]);
  }
  return forms;
}

absl::StatusOr<Symbol> FormulaProgram::Find(const std::string& name) {
  if (const auto found = variables_.find(name); found != variables_.end()) {
    const auto& [axis, dimensions] = found->second;
    if (!problem_.domain(axis).exact_in_formulas()) {
      return Invalid(
          "{} goes beyond 2^53, where formulas cannot be exact; let a worker compute this output",
          Quote(name));
    }
    if (current_ != nullptr) current_->reads.insert(&found->second);
    return Symbol{&numbers_[axis],
                  dimensions,
                  problem_.domain(axis).labels(),
                  problem_.domain(axis).axis().ordered,
                  &cell_[axis],
                  &forms_,
                  axis};
  }
  if (const auto found = problem_.tables().find(name); found != problem_.tables().end()) {
    return Symbol{found->second.numbers.data(), found->second.dimensions};
  }
  if (const auto found = problem_.spec().let.find(name); found != problem_.spec().let.end()) {
    return Define("let." + name, found->second);
  }
  const auto output = std::ranges::find(problem_.outputs(), name, &Problem::Output::name);
  if (output != problem_.outputs().end()) {
    if (output->formula) return DefineOutput(*output);
    return Invalid("{} comes from a worker, and formulas run before workers do", Quote(name));
  }
  if (const auto found = kConstants.find(name); found != kConstants.end()) {
    return Symbol{&found->second};
  }
  return UnknownName(name);
}

bool FormulaProgram::HasLabels(const std::string& name) const {
  const auto found = variables_.find(name);
  return found != variables_.end() && !problem_.domain(found->second.axis).labels().empty();
}

absl::StatusOr<Symbol> FormulaProgram::Define(const std::string& field,
                                              const std::string& formula) {
  Definition& definition = definitions_[field];
  if (definition.compiling) return InvalidField(field, "is defined in terms of itself");
  if (current_ != nullptr) current_->uses.insert(&definition);
  if (definition.numbers.empty()) {
    definition.compiling = true;
    Definition* const user = std::exchange(current_, &definition);
    absl::StatusOr<Translation> translation = Translate(formula, *this);
    current_ = user;
    definition.compiling = false;
    RETURN_IF_ERROR(Blame(field, translation.status()));
    operations_ += translation->operations;
    RETURN_IF_ERROR(Blame(field, CheckOperations(operations_)));
    definition.translation = *std::move(translation);
    const std::optional<size_t> length = definition.translation.length;
    if (length) definition.dimensions = {{*length}};
    definition.numbers.resize(length.value_or(1));
    definition.place = order_.size();
    order_.push_back(&definition);
  }
  return Symbol{.numbers = definition.numbers.data(),
                .dimensions = definition.dimensions,
                .forms = &definition.forms};
}

absl::StatusOr<Symbol> FormulaProgram::DefineOutput(const Problem::Output& output) {
  return DefineNumber(FieldOf(output), *output.formula);
}

absl::StatusOr<Symbol> FormulaProgram::DefineNumber(const std::string& field,
                                                    const std::string& formula) {
  ASSIGN_OR_RETURN(const Symbol symbol, Define(field, formula));
  if (symbol.dimensions.empty()) return symbol;
  return InvalidField(field, "yields a list of {}; make it one number with sum, dot or a subscript",
                      symbol.dimensions.front().size);
}

absl::Status FormulaProgram::UnknownName(const std::string& name) const {
  std::vector<std::string> known;
  known.reserve(variables_.size());
  for (const auto& [variable, symbol] : variables_) known.push_back(variable);
  for (const auto& [table, numbers] : problem_.tables()) known.push_back(table);
  for (const auto& [let, formula] : problem_.spec().let) known.push_back(let);
  for (const auto& [constant, number] : kConstants) known.push_back(constant);
  return Invalid("unknown name {}{}", Quote(name), Suggest(name, known));
}

}  // namespace physarum::core
