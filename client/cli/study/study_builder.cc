#include "client/cli/study/study_builder.h"

#include <algorithm>
#include <utility>

#include "common/columns.h"

namespace physarum::cli {
namespace {

using Kind = Study::Row::Kind;
using Role = Column::Role;

constexpr size_t kMostColumnsOfExtras = 100;
constexpr size_t kLongestErrorInARow = 300;

Kind KindOf(const v1::Evaluation& evaluation) {
  if (evaluation.status() == v1::EVALUATION_STATUS_FAILED) return Kind::kFailed;
  return evaluation.status() == v1::EVALUATION_STATUS_INFEASIBLE ? Kind::kInfeasible
                                                                 : Kind::kFeasible;
}

double StartTimeOf(const v1::Attempt& attempt) {
  if (!attempt.has_start_time()) return NAN;
  return static_cast<double>(attempt.start_time().seconds()) + 1e-9 * attempt.start_time().nanos();
}

const v1::Attempt& LastAttemptOf(const v1::Evaluation& evaluation) {
  const auto& attempts = evaluation.details().attempts();
  return attempts.empty() ? v1::Attempt::default_instance() : *attempts.rbegin();
}

}  // namespace

StudyBuilder::StudyBuilder(const v1::Job& job, size_t capacity)
    : study_{job}, archive_(job.columns().objectives_size()) {
  const v1::Columns& columns = job.columns();
  for (int i = 0; i < columns.variables_size(); ++i) {
    study_.columns.emplace_back(columns.variables(i), Role::kVariable, TraitsOf(columns, i));
  }
  for (const v1::Objective& objective : columns.objectives()) {
    AddColumn(objective.name(), IsMaximized(objective) ? Role::kMaximize : Role::kMinimize,
              objective.unit());
  }
  for (const v1::Constraint& constraint : columns.constraints()) {
    AddColumn(constraint.name(), Role::kConstraint);
  }
  if (job.search().noisy()) {
    const std::vector<std::string> names = UncertaintyNames(columns);
    for (int j = 0; j < std::ssize(names); ++j) {
      const bool is_error = j < columns.objectives_size();
      AddColumn(names[j], Role::kUncertainty, is_error ? columns.objectives(j).unit() : "");
    }
  }
  first_detail_ = study_.columns.size();
  for (const char* name : {"error", "attempts", "worker"}) AddColumn(name, Role::kDetail);
  AddColumn("started", Role::kTime);
  AddColumn("seconds", Role::kDetail);
  rows_before_thinning_ = std::max<size_t>(capacity / study_.columns.size(), 1);
}

void StudyBuilder::Add(const v1::Evaluation& evaluation) {
  DropRowsAfterHistory();
  const auto earlier = rows_by_number_.find(evaluation.number());
  const bool is_amendment = earlier != rows_by_number_.end();
  if (is_amendment) {
    Void(earlier->second);
    rows_by_number_.erase(earlier);
  }
  if (evaluation.withdrawn()) return;
  Study::Row row{evaluation.number(), KindOf(evaluation), study_.causes.Add(evaluation)};
  const size_t place = study_.rows.size();
  const bool improves = row.kind == Kind::kFeasible &&
                        archive_.Add(static_cast<core::Archive::Id>(place),
                                     MinimizedObjectives(study_.job.columns(), evaluation));
  if (!evaluation.imported()) ++paid_without_a_row_;
  if (!IsInTheSample() && !improves && !is_amendment) {
    ++study_.left_out;
    return;
  }
  row.paid = std::exchange(paid_without_a_row_, 0);
  AppendRow(evaluation, row);
  if (!is_amendment) AppendAttempts(evaluation);
  rows_by_number_[evaluation.number()] = place;
  study_.history_size = study_.rows.size();
}

bool StudyBuilder::CanFindFront() const {
  return !study_.job.search().noisy() && (study_.left_out == 0 || study_.voided.empty());
}

void StudyBuilder::FindFront() {
  DropRowsAfterHistory();
  if (std::exchange(is_archive_stale_, false)) {
    archive_ = core::Archive(study_.objectives().size());
    for (size_t row = 0; row < study_.history_size; ++row) {
      if (study_.rows[row].kind != Kind::kFeasible) continue;
      archive_.Add(static_cast<core::Archive::Id>(row), study_.Minimized(row));
    }
  }
  const std::vector<core::Archive::Id> members = archive_.Members();
  study_.front.assign(members.begin(), members.end());
  std::ranges::sort(study_.front, [&](size_t a, size_t b) {
    for (const Column& column : study_.objectives()) {
      const std::vector<double>& values = column.values();
      if (values[a] == values[b]) continue;
      return (values[a] < values[b]) == (column.role() == Role::kMinimize);
    }
    return study_.rows[a].number < study_.rows[b].number;
  });
}

void StudyBuilder::SetFront(const std::vector<v1::Evaluation>& solutions) {
  DropRowsAfterHistory();
  for (const v1::Evaluation& solution : solutions) {
    const auto known = rows_by_number_.find(solution.number());
    const bool has_row =
        known != rows_by_number_.end() && !solution.has_uncertainty() &&
        study_.Minimized(known->second) == MinimizedObjectives(study_.job.columns(), solution);
    study_.front.push_back(has_row ? known->second : study_.rows.size());
    if (!has_row) AppendRow(solution, {solution.number()});
  }
}

void StudyBuilder::AddColumn(const std::string& name, Role role, const std::string& unit) {
  std::vector<std::string> taken;
  if (role == Role::kDetail || role == Role::kTime) {
    for (const Column& column : study_.columns) taken.push_back(column.name());
  }
  v1::VariableTraits traits;
  traits.set_unit(unit);
  study_.columns.emplace_back(NameBeside(taken, name), role, std::move(traits));
}

// All of the first stretch, a quarter of the second, a ninth of the third: 1.65 stretches at most.
bool StudyBuilder::IsInTheSample() {
  const size_t stretch = seen_ / rows_before_thinning_ + 1;
  return seen_++ % (stretch * stretch) == 0;
}

void StudyBuilder::Void(size_t row) {
  Study::Row& voided = study_.rows[row];
  study_.causes.Remove(voided.cause, voided.kind == Kind::kFailed);
  voided.kind = Kind::kVoid;
  voided.paid = std::max<int64_t>(voided.paid - 1, 0);
  study_.voided.push_back(row);
  is_archive_stale_ = true;
}

void StudyBuilder::DropRowsAfterHistory() {
  study_.front.clear();
  if (study_.rows.size() == study_.history_size) return;
  study_.rows.resize(study_.history_size);
  for (Column& column : study_.columns) column.Resize(study_.history_size);
}

void StudyBuilder::AppendRow(const v1::Evaluation& evaluation, Study::Row row) {
  auto column = study_.columns.begin();
  for (const v1::Value& value : evaluation.variables()) (column++)->Add(value);
  for (const double value : evaluation.objectives()) (column++)->AddNumber(value);
  for (const double value : evaluation.constraints()) (column++)->AddNumber(value);
  if (study_.job.search().noisy()) {
    for (const v1::Value& value : UncertaintyValues(evaluation)) (column++)->Add(value);
  }
  AppendDetails(evaluation);
  row.end_time = StartTimeOf(LastAttemptOf(evaluation)) + LastAttemptOf(evaluation).seconds();
  study_.rows.push_back(row);
  for (Column& any : study_.columns) any.Resize(study_.rows.size());
}

void StudyBuilder::AppendDetails(const v1::Evaluation& evaluation) {
  const auto detail = [&](size_t k) -> Column& { return study_.columns[first_detail_ + k]; };
  if (!evaluation.error().empty()) {
    detail(0).AddLabel(Abridge(evaluation.error(), kLongestErrorInARow));
  }
  if (const int attempts = evaluation.details().attempts_size(); attempts > 0) {
    const v1::Attempt& last = LastAttemptOf(evaluation);
    detail(1).AddNumber(attempts);
    if (!last.worker().empty()) detail(2).AddLabel(last.worker());
    detail(3).AddNumber(std::floor(StartTimeOf(last)));
    if (last.has_seconds()) detail(4).AddNumber(std::round(last.seconds() * 1e6) / 1e6);
  }
  const auto& extras = evaluation.details().extras();
  for (const auto& [name, value] : std::map<std::string, v1::Value>(extras.begin(), extras.end())) {
    if (!columns_of_extras_.contains(name)) {
      if (columns_of_extras_.size() == kMostColumnsOfExtras) continue;
      columns_of_extras_[name] = study_.columns.size();
      AddColumn(name, Role::kDetail);
      study_.columns.back().Resize(study_.rows.size());
    }
    study_.columns[columns_of_extras_[name]].Add(value);
  }
}

void StudyBuilder::AppendAttempts(const v1::Evaluation& evaluation) {
  for (const v1::Attempt& attempt : evaluation.details().attempts()) {
    if (!attempt.has_start_time() || !attempt.has_seconds()) continue;
    const auto [worker, is_new] =
        worker_numbers_.try_emplace(attempt.worker(), study_.workers.size());
    if (is_new) study_.workers.push_back(attempt.worker());
    study_.attempts.push_back({evaluation.number(), worker->second, StartTimeOf(attempt),
                               attempt.seconds(), !attempt.error().empty()});
  }
}

}  // namespace physarum::cli
