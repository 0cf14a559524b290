#include "server/problem/convert.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/status.h"
#include "common/text.h"
#include "core/problem/field_error.h"

namespace physarum::server {
namespace {

constexpr size_t kLongestError = 4000;

template <typename T>
std::optional<T> IfSet(bool is_set, T value) {
  return is_set ? std::optional(std::move(value)) : std::nullopt;
}

void SetValue(const core::Value& value, v1::Value& message) {
  if (const auto* integer = std::get_if<int64_t>(&value)) message.set_integer(*integer);
  if (const auto* real = std::get_if<double>(&value)) message.set_real(*real);
  if (const auto* label = std::get_if<std::string>(&value)) message.set_label(*label);
  if (const auto* flag = std::get_if<bool>(&value)) message.set_flag(*flag);
}

absl::StatusOr<core::DomainSpec> ToDomain(const v1::Variable& variable, const std::string& field) {
  switch (variable.kind_case()) {
    case v1::Variable::kIntegers: {
      const v1::IntegerRange& range = variable.integers();
      return core::IntegerRange{range.min(), range.max(), range.has_step() ? range.step() : 1};
    }
    case v1::Variable::kReals:
      return core::RealRange{variable.reals().min(), variable.reals().max(),
                             IfSet(variable.reals().step() != 0, variable.reals().step())};
    case v1::Variable::kValues: {
      core::OrderedValues list;
      for (const v1::Value& value : variable.values().values()) {
        if (value.has_integer()) list.values.emplace_back(value.integer());
        if (value.has_real()) list.values.emplace_back(value.real());
        if (value.has_label()) list.values.emplace_back(value.label());
      }
      if (std::ssize(list.values) == variable.values().values_size()) return list;
      return core::InvalidField(field + ".values", "each must be an integer, a real or a label");
    }
    case v1::Variable::kChoices:
      return core::Choices{
          {variable.choices().labels().begin(), variable.choices().labels().end()}};
    case v1::Variable::kBoolean:
      return core::Boolean();
    case v1::Variable::kSeries:
      return core::SeriesRange{variable.series().min(), variable.series().max(),
                               variable.series().series()};
    case v1::Variable::kPermutation: {
      const v1::Permutation& items = variable.permutation();
      return core::Permutation{items.size(), {items.labels().begin(), items.labels().end()}};
    }
    default:
      return core::InvalidField(
          field, "needs integers, reals, values, choices, boolean, series or permutation");
  }
}

absl::StatusOr<core::VariableSpec> ToVariable(const v1::Variable& variable,
                                              const std::string& field) {
  if (!v1::Scale_IsValid(variable.scale())) {
    return core::InvalidField(field + ".scale", "must be linear or log");
  }
  if (variable.has_series() && variable.scale() == v1::SCALE_LINEAR) {
    return core::InvalidField(field + ".scale", "a series is on a log scale; drop this key");
  }
  ASSIGN_OR_RETURN(core::DomainSpec domain, ToDomain(variable, field));
  return core::VariableSpec{.name = variable.name(),
                            .domain = std::move(domain),
                            .count = IfSet(variable.has_count(), variable.count()),
                            .log_scale = variable.scale() == v1::SCALE_LOG,
                            .when = IfSet(variable.has_when(), variable.when()),
                            .unit = variable.unit()};
}

void AddVariableTraits(const core::Problem& problem, v1::Columns& columns) {
  // A long list of labels is repeated for each copy of its variable, and must fit in a message.
  constexpr size_t kMostLabelBytes = 500'000;
  constexpr size_t kBytesAroundALabel = 3;
  size_t label_bytes = 0;
  bool says_something = false;
  for (size_t axis = 0; axis < problem.variables().size(); ++axis) {
    const core::Domain& domain = problem.domain(axis);
    v1::VariableTraits& traits = *columns.add_variable_traits();
    traits.set_unit(problem.spec().variables[problem.variables()[axis].declaration].unit);
    traits.set_log_scale(domain.log_scale());
    if (domain.axis().ordered && label_bytes <= kMostLabelBytes) {
      for (const std::string& label : domain.labels())
        label_bytes += label.size() + kBytesAroundALabel;
      if (label_bytes <= kMostLabelBytes) {
        traits.mutable_ordered_labels()->Add(domain.labels().begin(), domain.labels().end());
      }
    }
    says_something = says_something || traits.ByteSizeLong() > 0;
  }
  if (!says_something) columns.clear_variable_traits();
}

absl::StatusOr<core::Data> ToData(const google::protobuf::Value& value, const std::string& field) {
  if (value.has_number_value()) return core::Data{value.number_value()};
  if (value.has_bool_value()) return core::Data{value.bool_value() ? 1 : 0};
  if (!value.has_list_value() && !value.has_struct_value()) {
    return core::InvalidField(field, "data holds only numbers, lists and tables");
  }
  core::Data data;
  for (const google::protobuf::Value& item : value.list_value().values()) {
    ASSIGN_OR_RETURN(data.items.emplace_back(), ToData(item, field));
  }
  for (const auto& [label, item] : value.struct_value().fields()) {
    data.labels.push_back(label);
    ASSIGN_OR_RETURN(data.items.emplace_back(), ToData(item, field));
  }
  return data;
}

core::PcaOptions ToPcaOptions(const v1::PcaOptions& pca) {
  core::PcaOptions options;
  if (pca.has_colonies()) options.colonies = pca.colonies();
  if (pca.has_initial_mass()) options.initial_mass = pca.initial_mass();
  if (pca.has_diffusion_threshold()) options.diffusion_threshold = pca.diffusion_threshold();
  if (pca.has_repulsion_threshold()) options.repulsion_threshold = pca.repulsion_threshold();
  if (pca.has_restart_iterations()) options.restart_iterations = pca.restart_iterations();
  if (pca.has_max_iterations()) options.max_iterations = pca.max_iterations();
  if (pca.neighbourhood() == v1::NEIGHBOURHOOD_DIAGONAL) {
    options.neighbourhood = core::Neighbourhood::kDiagonal;
  }
  return options;
}

std::string DescribeMissing(const core::Problem& problem, const std::string& name,
                            const v1::Result& result) {
  std::vector<std::string> strangers;
  for (const auto& [given, value] : result.outputs()) {
    if (std::ranges::count(problem.outputs(), given, &core::Problem::Output::name) == 0) {
      strangers.push_back(given);
    }
  }
  std::ranges::sort(strangers);
  return fmt::format("the output {} is missing{}", Quote(name),
                     strangers.empty() ? "" : " (the answer has " + ListOf(strangers) + ")");
}

}  // namespace

absl::StatusOr<core::ProblemSpec> ToSpec(const v1::Problem& problem) {
  core::ProblemSpec spec{.name = problem.name(),
                         .let = {problem.let().begin(), problem.let().end()}};
  for (const v1::Variable& variable : problem.variables()) {
    const std::string field = fmt::format("variables[{}]", spec.variables.size());
    ASSIGN_OR_RETURN(spec.variables.emplace_back(), ToVariable(variable, field));
  }
  for (const auto& [name, value] : problem.data().fields()) {
    ASSIGN_OR_RETURN(spec.data[name], ToData(value, "data." + name));
  }
  for (const v1::Objective& objective : problem.objectives()) {
    if (!v1::Goal_IsValid(objective.goal())) {
      return core::InvalidField(fmt::format("objectives[{}].goal", spec.objectives.size()),
                                "must be minimize or maximize");
    }
    const bool maximize = objective.goal() == v1::GOAL_MAXIMIZE;
    spec.objectives.push_back(
        {objective.name(), maximize ? core::Goal::kMaximize : core::Goal::kMinimize,
         IfSet(objective.has_formula(), objective.formula()),
         IfSet(objective.has_threshold(), objective.threshold()),
         IfSet(objective.has_target(), objective.target()), objective.unit()});
  }
  for (const v1::Constraint& constraint : problem.constraints()) {
    spec.constraints.push_back({constraint.name(),
                                IfSet(constraint.has_formula(), constraint.formula()),
                                IfSet(constraint.has_min(), constraint.min()),
                                IfSet(constraint.has_max(), constraint.max()),
                                IfSet(constraint.has_equals(), constraint.equals()),
                                IfSet(constraint.has_tolerance(), constraint.tolerance())});
  }
  return spec;
}

absl::StatusOr<core::Benchmark> ToBenchmark(const v1::Benchmark& benchmark) {
  return core::MakeBenchmark(benchmark.name(),
                             {IfSet(benchmark.has_variables(), benchmark.variables()),
                              IfSet(benchmark.has_objectives(), benchmark.objectives()),
                              IfSet(benchmark.has_step(), benchmark.step())});
}

v1::Problem ToMessage(const core::Benchmark& benchmark) {
  const core::ProblemSpec& spec = benchmark.spec;
  v1::Problem problem;
  problem.set_name(spec.name);
  for (const core::VariableSpec& source : spec.variables) {
    const auto& range = std::get<core::RealRange>(source.domain);
    v1::Variable& variable = *problem.add_variables();
    variable.set_name(source.name);
    variable.mutable_reals()->set_min(range.min);
    variable.mutable_reals()->set_max(range.max);
    variable.mutable_reals()->set_step(*range.step);
  }
  for (const auto& [name, data] : spec.data) {
    (*problem.mutable_data()->mutable_fields())[name].set_number_value(*data.number);
  }
  problem.mutable_let()->insert(spec.let.begin(), spec.let.end());
  for (const core::ObjectiveSpec& source : spec.objectives) {
    v1::Objective& objective = *problem.add_objectives();
    objective.set_name(source.name);
    objective.set_formula(*source.formula);
  }
  for (const core::ConstraintSpec& source : spec.constraints) {
    v1::Constraint& constraint = *problem.add_constraints();
    constraint.set_name(source.name);
    constraint.set_formula(*source.formula);
    if (source.min) constraint.set_min(*source.min);
    if (source.max) constraint.set_max(*source.max);
  }
  return problem;
}

core::RunOptions ToRunOptions(const v1::SearchOptions& search) {
  core::RunOptions options;
  options.search.algorithm = search.algorithm();
  options.search.seed = search.seed();
  options.search.pca = ToPcaOptions(search.pca());
  if (search.scent() == v1::SCENT_ON) options.search.scent = core::Scent::kOn;
  if (search.scent() == v1::SCENT_OFF) options.search.scent = core::Scent::kOff;
  options.max_evaluations = search.max_evaluations();
  options.parallelism = search.parallelism();
  options.unordered = search.unordered();
  if (search.has_stall_evaluations()) {
    options.stall = {static_cast<uint64_t>(search.stall_evaluations()), search.stall_tolerance()};
  }
  options.noisy = search.noisy();
  return options;
}

v1::Columns ToColumns(const core::Problem& problem) {
  v1::Columns columns;
  for (const auto& variable : problem.variables()) columns.add_variables(variable.name);
  AddVariableTraits(problem, columns);
  for (const core::ObjectiveSpec& spec : problem.spec().objectives) {
    v1::Objective& objective = *columns.add_objectives();
    objective.set_name(spec.name);
    objective.set_goal(spec.goal == core::Goal::kMaximize ? v1::GOAL_MAXIMIZE : v1::GOAL_MINIMIZE);
    if (spec.threshold) objective.set_threshold(*spec.threshold);
    if (spec.target) objective.set_target(*spec.target);
    objective.set_unit(spec.unit);
  }
  for (const core::ConstraintSpec& spec : problem.spec().constraints) {
    v1::Constraint& constraint = *columns.add_constraints();
    constraint.set_name(spec.name);
    if (spec.min) constraint.set_min(*spec.min);
    if (spec.max) constraint.set_max(*spec.max);
    if (spec.equals) constraint.set_equals(*spec.equals);
    if (spec.tolerance) constraint.set_tolerance(*spec.tolerance);
  }
  for (const core::Problem::Output& output : problem.outputs()) {
    if (!output.formula) columns.add_worker_outputs(output.name);
  }
  return columns;
}

v1::Evaluation ToMessage(const core::Problem& problem, const core::Evaluation& evaluation) {
  v1::Evaluation message;
  message.set_number(static_cast<int64_t>(evaluation.number));
  for (size_t axis = 0; axis < evaluation.cell.size(); ++axis) {
    v1::Value& value = *message.add_variables();
    const int64_t entry = evaluation.cell[axis];
    if (entry != core::kInactive) SetValue(problem.domain(axis).ValueAt(entry), value);
  }
  const auto constraints = evaluation.outputs.begin() + problem.space().objective_count;
  message.mutable_objectives()->Add(evaluation.outputs.begin(), constraints);
  message.mutable_constraints()->Add(constraints, evaluation.outputs.end());
  using enum core::EvaluationStatus;
  message.set_status(evaluation.status == kOk           ? v1::EVALUATION_STATUS_OK
                     : evaluation.status == kInfeasible ? v1::EVALUATION_STATUS_INFEASIBLE
                                                        : v1::EVALUATION_STATUS_FAILED);
  message.set_error(evaluation.error);
  message.set_imported(evaluation.imported);
  return message;
}

v1::Candidate ToCandidate(const core::Problem& problem, core::CellView cell, std::string id) {
  v1::Candidate candidate;
  candidate.set_id(std::move(id));
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell[axis] == core::kInactive) continue;
    SetValue(problem.domain(axis).ValueAt(cell[axis]),
             (*candidate.mutable_variables())[problem.variables()[axis].name]);
  }
  return candidate;
}

v1::EndReason ToMessage(core::EndReason reason) {
  switch (reason) {
    case core::EndReason::kBudget:
      return v1::END_REASON_BUDGET;
    case core::EndReason::kIterations:
      return v1::END_REASON_ITERATIONS;
    case core::EndReason::kMassExhausted:
      return v1::END_REASON_MASS_EXHAUSTED;
    case core::EndReason::kSpaceExhausted:
      return v1::END_REASON_SPACE_EXHAUSTED;
    case core::EndReason::kStalled:
      return v1::END_REASON_STALLED;
    case core::EndReason::kNothingAdmitted:
      return v1::END_REASON_NOTHING_ADMITTED;
  }
  return v1::END_REASON_UNSPECIFIED;
}

core::Evaluation ToEvaluation(const core::Problem& problem, core::Evaluation candidate,
                              const v1::Result& result) {
  std::string fault;
  for (size_t i = 0; i < problem.outputs().size(); ++i) {
    const core::Problem::Output& output = problem.outputs()[i];
    if (output.formula) continue;
    const auto given = result.outputs().find(output.name);
    if (given != result.outputs().end() && std::isfinite(given->second)) {
      candidate.outputs[i] = given->second;
    } else if (fault.empty() && !result.infeasible()) {
      fault = given == result.outputs().end()
                  ? DescribeMissing(problem, output.name, result)
                  : fmt::format("the output {} is {}", Quote(output.name),
                                std::isnan(given->second) ? "not a number" : "infinite");
    }
  }
  candidate.error = result.error().empty() ? fault : Abridge(result.error(), kLongestError);
  using enum core::EvaluationStatus;
  candidate.status = !candidate.error.empty()                                    ? kFailed
                     : result.infeasible() || !problem.Admits(candidate.outputs) ? kInfeasible
                                                                                 : kOk;
  return candidate;
}

}  // namespace physarum::server
