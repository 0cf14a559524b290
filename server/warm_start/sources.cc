#include "server/warm_start/sources.h"

#include <algorithm>
#include <cmath>

#include "common/columns.h"
#include "common/sheet/formats.h"
#include "common/sheet/named_values.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum::server {
namespace {

constexpr int kMostSources = 100;
constexpr size_t kLongestSourceName = 200;

std::string StatusToImport(const core::Problem& problem, const core::Evaluation& evaluation) {
  if (evaluation.status == core::EvaluationStatus::kFailed) return "failed";
  // One that only broke a constraint is judged afresh, since the bounds may have changed.
  const bool is_by_bounds =
      !problem.Admits(evaluation.outputs) &&
      std::ranges::none_of(evaluation.outputs, [](double y) { return std::isnan(y); });
  return evaluation.status == core::EvaluationStatus::kOk || is_by_bounds ? "" : "infeasible";
}

// By names and values, so that the two jobs need not have the same grid.
absl::StatusOr<Sheet> HistoryAsSheet(const std::string& job_id, const core::Problem& earlier,
                                     const core::Problem& problem, Store& store) {
  Sheet::Contents contents;
  std::vector<std::string>& names = contents.names;
  for (const auto& variable : earlier.variables()) names.push_back(variable.name);
  for (const auto& output : earlier.outputs()) names.push_back(output.name);
  names.emplace_back("status");
  for (const auto& output : problem.outputs()) {
    if (std::ranges::count(names, output.name) == 0) names.push_back(output.name);
  }
  for (Page<Fact> page;;) {
    ASSIGN_OR_RETURN(page, store.ReadHistory(job_id, page.next, SIZE_MAX));
    if (page.items.empty()) return Sheet(std::move(contents));
    for (const Fact& result : page.items) {
      if (result.withdrawn) continue;
      const core::Evaluation& evaluation = result.evaluation;
      Sheet::Row& row = contents.rows.emplace_back(Sheet::Row{.number = evaluation.number});
      for (size_t axis = 0; axis < evaluation.cell.size(); ++axis) {
        row.fields.push_back(
            {core::FormatValue(earlier.domain(axis).ValueAt(evaluation.cell[axis]))});
      }
      for (const double output : evaluation.outputs) row.fields.push_back({FormatNumber(output)});
      row.fields.push_back({StatusToImport(earlier, evaluation)});
    }
    RETURN_IF_ERROR(CheckFieldCount(contents.rows.size() * names.size()));
  }
}

// As a table of one row, so that a value means the same as it would in a column.
absl::StatusOr<core::Cell> ReadAssumed(const v1::WarmStart& request, const core::Problem& problem) {
  std::vector<std::string> names;
  for (const auto& variable : problem.variables()) names.push_back(variable.name);
  core::Cell assumed(names.size(), core::kInactive);
  for (const auto& [name, value] : request.assumed_variables()) {
    ASSIGN_OR_RETURN(const size_t axis, PlaceOf(name, names, "variable"));
    const Sheet sheet({.names = {names[axis]}, .rows = {{.fields = {{TextOf(value)}}}}});
    CellReader cells(sheet, problem, /*spells_none_as_empty=*/true);
    ASSIGN_OR_RETURN(assumed[axis], cells.IndexOf(axis, sheet.rows()[0], 0));
  }
  return assumed;
}

}  // namespace

absl::StatusOr<WarmStart> ReadWarmStart(const v1::WarmStart& request, const core::Problem& problem,
                                        const FindEarlierJob& find_job, Store& store,
                                        bool keeps_repeats) {
  if (request.sources().empty()) return WarmStart();
  if (request.sources_size() > kMostSources) {
    return Invalid("warm start: at most {} sources", kMostSources);
  }
  absl::StatusOr<core::Cell> assumed = ReadAssumed(request, problem);
  if (!assumed.ok()) return Invalid("warm start, as assumed: {}", MessageOf(assumed.status()));
  Importer importer(problem, {request.skip_bad_rows(), keeps_repeats, *std::move(assumed)});
  size_t fields = 0;
  const auto add = [&](const v1::EarlierResults& source, const std::string& name) -> absl::Status {
    EarlierJob earlier;
    if (source.has_job_id()) {
      ASSIGN_OR_RETURN(earlier, find_job(source.job_id()));
    }
    ASSIGN_OR_RETURN(const Sheet sheet,
                     earlier.problem ? HistoryAsSheet(earlier.id, *earlier.problem, problem, store)
                                     : Sheet::Read(source.file(), HeaderNames(problem)));
    RETURN_IF_ERROR(CheckFieldCount(fields += sheet.rows().size() * sheet.names().size()));
    return importer.Add(sheet, name,
                        earlier.problem ? Importer::Labels::kTrusted : Importer::Labels::kTyped);
  };
  for (int i = 0; i < request.sources_size(); ++i) {
    const v1::EarlierResults& source = request.sources(i);
    const std::string name = Abridge(!source.name().empty() ? source.name()
                                     : source.has_job_id()  ? source.job_id()
                                                            : fmt::format("sources[{}]", i),
                                     kLongestSourceName);
    if (const absl::Status status = add(source, name); !status.ok()) {
      return Error(status.code(), "warm start {}: {}", name, MessageOf(status));
    }
  }
  return std::move(importer).Finish();
}

}  // namespace physarum::server
