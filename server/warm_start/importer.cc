#include "server/warm_start/importer.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

constexpr size_t kMostFaultsListed = 8;
constexpr size_t kLongestFault = 240;
constexpr size_t kMostRowsListed = 5;

// A table may hold outputs rounded for show, which is not worth a remark.
constexpr double kNoticeableDifference = 1e-3;

std::string ListRows(const std::vector<size_t>& rows) {
  std::string list = rows.size() == 1 ? "row " : "rows ";
  for (size_t i = 0; i < std::min(rows.size(), kMostRowsListed); ++i) {
    list += (i == 0 ? "" : ", ") + std::to_string(rows[i]);
  }
  if (rows.size() <= kMostRowsListed) return list;
  return fmt::format("{} and {} more", list, rows.size() - kMostRowsListed);
}

}  // namespace

absl::Status Importer::Add(const Sheet& sheet, const std::string& name) {
  ASSIGN_OR_RETURN(const ResultLayout layout, FindResultLayout(sheet, problem_));
  Source source{sheet, layout, CellReader(sheet, problem_, layout.is_from_optuna)};
  size_t fault_count = 0;
  std::string faults;
  for (const Sheet::Row& row : sheet.rows()) {
    const absl::Status status = AddRow(source, row);
    if (status.ok() || ++fault_count > kMostFaultsListed) continue;
    faults += "\n  " + Abridge(MessageOf(status), kLongestFault);
  }
  if (fault_count > kMostFaultsListed) faults += "\n  ...";
  const std::string share = fmt::format("{} of {} rows", fault_count, sheet.rows().size());
  if (fault_count > 0 && !skip_bad_rows_) {
    return Invalid("{} cannot be used; correct them, or have them skipped (--skip-bad-rows):{}",
                   share, faults);
  }
  std::vector<std::string> notes = std::move(source.layout.notes);
  if (sheet.rows().empty()) notes.emplace_back("it has no rows");
  if (fault_count > 0) notes.push_back(fmt::format("skipped {}:{}", share, faults));
  for (const auto& [remark, rows] : source.remarks) notes.push_back(ListRows(rows) + ": " + remark);
  for (const std::string& note : notes) {
    warm_start_.notes.push_back(fmt::format("warm start {}: {}", name, note));
  }
  return absl::OkStatus();
}

absl::StatusOr<Importer::Verdict> Importer::VerdictOf(const Source& source, const Sheet::Row& row) {
  using enum Verdict;
  static const std::map<std::string, Verdict> kWords = {
      {"", kNone},          {"ok", kNone},      {"done", kNone},    {"complete", kNone},
      {"completed", kNone}, {"success", kNone}, {"pending", kNone}, {"infeasible", kInfeasible},
      {"failed", kFailed}};
  if (!source.layout.status) return kNone;
  const std::string& text = row.fields[*source.layout.status].text;
  // A pruned trial's value is only that of its last step, and a failed one had a single attempt.
  if (source.layout.is_from_optuna) return FoldName(text) == "complete" ? kNone : kUnfinished;
  if (const auto word = kWords.find(FoldName(text)); word != kWords.end()) return word->second;
  return source.sheet.Fault(row, *source.layout.status,
                            Quote(text) + " is not ok, infeasible, failed or empty");
}

absl::Status Importer::AddRow(Source& source, const Sheet::Row& row) {
  const ResultLayout& layout = source.layout;
  const auto remark = [&](const std::string& text) {
    if (!text.empty()) source.remarks[text].push_back(row.number);
    return absl::OkStatus();
  };
  ASSIGN_OR_RETURN(const Verdict verdict, VerdictOf(source, row));
  core::Evaluation result{.imported = true};
  for (const size_t column : layout.variables) {
    if (verdict == Verdict::kUnfinished && row.fields[column].text.empty()) {
      return remark("left out, since the trial ended before it had every parameter");
    }
    ASSIGN_OR_RETURN(const int64_t index, source.cells.IndexOf(result.cell.size(), row, column));
    result.cell.push_back(index);
  }
  if (const absl::Status status = problem_.Canonicalize(result.cell); !status.ok()) {
    return source.sheet.Fault(row, layout.variables.front(), MessageOf(status));
  }
  std::vector<double> given(layout.outputs.size(), NAN);
  for (size_t i = 0; i < given.size() && verdict != Verdict::kUnfinished; ++i) {
    if (!layout.outputs[i]) continue;
    ASSIGN_OR_RETURN(given[i], source.sheet.Number(row, *layout.outputs[i]));
  }
  const bool is_marked = verdict == Verdict::kInfeasible || verdict == Verdict::kFailed;
  if (!is_marked &&
      std::ranges::any_of(layout.needed, [&](size_t i) { return std::isnan(given[i]); })) {
    warm_start_.first_cells.push_back(std::move(result.cell));
    return remark("outputs are missing, so evaluated first, from the budget");
  }
  const std::string comment = Judge(verdict, given, result);
  std::vector<core::Evaluation>& results = warm_start_.results;
  const auto [place, is_new] = result_of_.try_emplace(result.cell, results.size());
  result.number = place->second + 1;
  if (is_new) {
    results.push_back(std::move(result));
    return remark(comment);
  }
  // A later success is a retry.
  core::Evaluation& earlier = results[place->second];
  if (earlier.status == core::EvaluationStatus::kFailed) earlier = std::move(result);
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
  if (result.status == kInfeasible && is_admitted && is_whole) {
    return "every constraint holds, but they stay infeasible unless their status is cleared";
  }
  return remark;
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
