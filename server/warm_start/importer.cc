#include "server/warm_start/importer.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "common/sheet/summary_rows.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

constexpr size_t kMostFaultsListed = 8;
constexpr size_t kLongestFault = 240;
constexpr size_t kLongestCondition = 80;
constexpr size_t kMostRowsListed = 5;

// A table may hold outputs rounded for show, which is not worth a remark.
constexpr double kNoticeableDifference = 1e-3;

constexpr char kStaysInfeasible[] =
    "every constraint holds, but they stay infeasible unless their status is cleared";

std::string ListRows(const std::vector<size_t>& rows) {
  std::string list = rows.size() == 1 ? "row " : "rows ";
  for (size_t i = 0; i < std::min(rows.size(), kMostRowsListed); ++i) {
    list += (i == 0 ? "" : ", ") + std::to_string(rows[i]);
  }
  if (rows.size() <= kMostRowsListed) return list;
  return fmt::format("{} and {} more", list, rows.size() - kMostRowsListed);
}

// The first few, a line each.
class FaultList {
 public:
  void Add(const absl::Status& fault) {
    if (++count_ <= kMostFaultsListed) lines_ += "\n  " + Abridge(MessageOf(fault), kLongestFault);
    if (count_ == kMostFaultsListed + 1) lines_ += "\n  ...";
  }

  bool empty() const { return count_ == 0; }
  const std::string& lines() const { return lines_; }
  std::string ShareOf(const Sheet& sheet) const {
    return fmt::format("{} of {} rows", count_, sheet.rows().size());
  }

 private:
  size_t count_ = 0;
  std::string lines_;
};

}  // namespace

absl::Status Importer::Add(const Sheet& sheet, const std::string& name, Labels labels) {
  ASSIGN_OR_RETURN(const ResultLayout layout, FindResultLayout(sheet, problem_, options_.assumed));
  Source source{sheet, layout, CellReader(sheet, problem_, /*spells_none_as_empty=*/true)};
  const bool trusts_labels = labels == Labels::kTrusted || layout.is_from_optuna;
  FaultList bad;
  FaultList outside;
  const absl::Span<const Sheet::Row> rows = sheet.rows();
  const size_t summaries = trusts_labels ? 0 : source.cells.CountSummaryRows();
  for (const Sheet::Row& row : rows.last(summaries)) {
    source.remarks[kSummaryRowIsLeftOut].push_back(row.number);
  }
  for (const Sheet::Row& row : rows.first(rows.size() - summaries)) {
    const absl::Status status = AddRow(source, row);
    const bool is_outside =
        absl::IsOutOfRange(status) || (trusts_labels && absl::IsNotFound(status));
    if (!status.ok()) (is_outside ? outside : bad).Add(status);
  }
  if (!bad.empty() && !options_.skip_bad_rows) {
    return Invalid("{} cannot be used; correct them, or have them skipped (--skip-bad-rows):{}",
                   bad.ShareOf(sheet), bad.lines());
  }
  std::vector<std::string> notes = std::move(source.layout.notes);
  if (sheet.rows().empty()) notes.emplace_back("it has no rows");
  if (!bad.empty()) notes.push_back(fmt::format("skipped {}:{}", bad.ShareOf(sheet), bad.lines()));
  if (!outside.empty()) {
    notes.push_back(fmt::format("left out {}, which lie outside the problem:{}",
                                outside.ShareOf(sheet), outside.lines()));
  }
  for (const auto& [remark, numbers] : source.remarks) {
    notes.push_back(ListRows(numbers) + ": " + remark);
  }
  for (const std::string& note : notes) {
    warm_start_.notes.push_back(fmt::format("warm start {}: {}", name, note));
  }
  return absl::OkStatus();
}

absl::StatusOr<Importer::Verdict> Importer::VerdictOf(const Source& source, const Sheet::Row& row) {
  using enum Verdict;
  static const std::map<std::string, Verdict> kWords = {
      {"", kNone},          {"ok", kNone},
      {"done", kNone},      {"complete", kNone},
      {"completed", kNone}, {"success", kNone},
      {"pending", kNone},   {"infeasible", kInfeasible},
      {"failed", kFailed},  {"withdrawn", kWithdrawn}};
  // A pruned trial's value is only that of its last step. A failed one had a single attempt, which
  // Ctrl-C may have ended, so it makes no wall.
  static const std::map<std::string, Verdict> kStates = {
      {"complete", kNone}, {"pruned", kPruned}, {"fail", kAbandoned}};
  if (!source.layout.status) return kNone;
  const std::string& text = row.fields[*source.layout.status].text;
  const auto& words = source.layout.is_from_optuna ? kStates : kWords;
  if (const auto word = words.find(FoldName(text)); word != words.end()) return word->second;
  if (source.layout.is_from_optuna) return kUnfinished;
  return source.sheet.Fault(row, *source.layout.status,
                            Quote(text) + " is not ok, infeasible, failed or empty");
}

absl::StatusOr<core::Cell> Importer::ReadCell(Source& source, const Sheet::Row& row) const {
  core::Cell cell(options_.assumed.size(), core::kInactive);
  for (const size_t axis : parents_first_) {
    const core::Condition* condition = problem_.space().grid[axis].condition.get();
    if (condition != nullptr && !condition->holds(cell)) continue;  // Whatever its field says.
    const std::optional<size_t> column = source.layout.variables[axis];
    if (column) {
      ASSIGN_OR_RETURN(cell[axis], source.cells.EntryOf(axis, row, *column));
    }
    if (cell[axis] == core::kInactive) cell[axis] = options_.assumed[axis];
    if (cell[axis] != core::kInactive) continue;
    const auto& [name, declaration] = problem_.variables()[axis];
    const std::optional<std::string>& when = problem_.spec().variables[declaration].when;
    return Error(absl::StatusCode::kFailedPrecondition, "row {}, column {}: it has no value{}{}",
                 row.number, Quote(column ? source.sheet.names()[*column] : name),
                 when ? ", and needs one when " + Abridge(*when, kLongestCondition) : "",
                 kHowToAssume);
  }
  if (const absl::Status status = problem_.Canonicalize(cell); !status.ok()) {
    return Invalid("row {}: {}", row.number, MessageOf(status));
  }
  return cell;
}

absl::Status Importer::AddRow(Source& source, const Sheet::Row& row) {
  const ResultLayout& layout = source.layout;
  const auto remark = [&](const std::string& text) {
    if (!text.empty()) source.remarks[text].push_back(row.number);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(Verdict verdict, VerdictOf(source, row));
  if (verdict == Verdict::kWithdrawn) return remark("left out, since the result was withdrawn");
  if (verdict == Verdict::kPruned) return remark("left out, since the trial was pruned");
  if (verdict == Verdict::kAbandoned) {
    return remark("outputs are missing, since the trial failed, so left out");
  }
  absl::StatusOr<core::Cell> cell = ReadCell(source, row);
  if (verdict == Verdict::kUnfinished && absl::IsFailedPrecondition(cell.status())) {
    return remark("left out, since the trial does not yet have every parameter");
  }
  RETURN_IF_ERROR(cell.status());
  core::Evaluation result{.cell = *std::move(cell), .imported = true};
  std::vector<double> given(layout.outputs.size(), NAN);
  if (verdict != Verdict::kUnfinished) {
    for (size_t i = 0; i < given.size(); ++i) {
      if (!layout.outputs[i]) continue;
      ASSIGN_OR_RETURN(given[i], source.sheet.Number(row, *layout.outputs[i]));
    }
    ASSIGN_OR_RETURN(const bool is_broken,
                     layout.optuna_constraints.Read(source.sheet, row, given));
    // Formulas alone judge a cell of a job that has no workers, and they might admit it.
    if (is_broken && !problem_.is_black_box()) {
      return remark("left out, since the trial broke a constraint of the study");
    }
    if (is_broken) verdict = Verdict::kInfeasible;
  }
  const bool is_marked = verdict == Verdict::kInfeasible || verdict == Verdict::kFailed;
  if (!is_marked &&
      std::ranges::any_of(layout.needed, [&](size_t i) { return std::isnan(given[i]); })) {
    warm_start_.first_cells.push_back(std::move(result.cell));
    return remark("outputs are missing, so evaluated first, from the budget");
  }
  std::string comment = Judge(verdict, given, result);
  if (layout.is_from_optuna && comment == kStaysInfeasible) {
    comment = "infeasible by a constraint of the study, though the problem's own hold";
  }
  std::vector<core::Evaluation>& results = warm_start_.results;
  const auto [place, is_new] = result_of_.try_emplace(result.cell, results.size());
  const auto has_failed = [](const core::Evaluation& one) {
    return one.status == core::EvaluationStatus::kFailed;
  };
  if (is_new ||
      (options_.keeps_repeats && !has_failed(result) && !has_failed(results[place->second]))) {
    result.number = results.size() + 1;
    results.push_back(std::move(result));
    return remark(comment);
  }
  // A later success is a retry.
  core::Evaluation& earlier = results[place->second];
  result.number = earlier.number;
  if (has_failed(earlier)) earlier = std::move(result);
  return remark("the cell was given before; its first result that did not fail counts");
}

std::string Importer::Judge(Verdict verdict, const std::vector<double>& given,
                            core::Evaluation& result) {
  using enum core::EvaluationStatus;
  formulas_.Evaluate(result);
  std::string remark;
  for (size_t i = 0; i < given.size(); ++i) {
    const core::Problem::Output& output = problem_.outputs()[i];
    if (output.formula) {
      const double computed = result.outputs[i];
      if (std::abs(given[i] - computed) > kNoticeableDifference * std::abs(computed)) {
        remark = fmt::format("{} differs from its formula, which counts", Quote(output.name));
      }
    } else if (std::isfinite(given[i])) {
      result.outputs[i] = given[i];
    } else if (verdict == Verdict::kNone) {
      result.error = fmt::format("the output {} is infinite", Quote(output.name));
    }
  }
  if (!problem_.is_black_box()) return remark;
  if (verdict == Verdict::kFailed) result.error = "it failed in the earlier results";
  const bool is_admitted = problem_.Admits(result.outputs);
  result.status = !result.error.empty()                             ? kFailed
                  : verdict == Verdict::kInfeasible || !is_admitted ? kInfeasible
                                                                    : kOk;
  if (result.status == kFailed)
    return "failed, and not tried again unless status and outputs are cleared";
  const bool is_whole =
      std::ranges::all_of(result.outputs, [](double y) { return !std::isnan(y); });
  return result.status == kInfeasible && is_admitted && is_whole ? kStaysInfeasible : remark;
}

WarmStart Importer::Finish() && {
  std::set<core::Cell> seen;
  std::vector<core::Cell> first_cells;
  for (core::Cell& cell : warm_start_.first_cells) {
    if (!result_of_.contains(cell) && seen.insert(cell).second)
      first_cells.push_back(std::move(cell));
  }
  warm_start_.first_cells = std::move(first_cells);
  return std::move(warm_start_);
}

}  // namespace physarum::server
