#include "server/telling/statement.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/ascii.h"
#include "common/columns.h"
#include "common/sheet/sheet.h"
#include "common/status.h"
#include "common/text.h"
#include "server/problem/convert.h"
#include "server/warm_start/cell_reader.h"

namespace physarum::server {
namespace {

constexpr size_t kMostStatements = 100'000;

// What `physarum history --details` adds. It is the record's own, and so is no extra.
constexpr std::string_view kStoryColumns[] = {"attempts", "worker", "started", "seconds"};

std::vector<std::string> VariableNames(const core::Problem& problem) {
  std::vector<std::string> names;
  for (const auto& variable : problem.variables()) names.push_back(variable.name);
  return names;
}

absl::Status CheckCount(size_t count) {
  if (count <= kMostStatements) return absl::OkStatus();
  return Invalid("at most {} rows can be told at once", kMostStatements);
}

// Where a plate sheet has each thing.
struct PlateLayout {
  std::optional<size_t> id;
  std::vector<size_t> variables;                        // All of them, or none.
  std::vector<std::pair<std::string, size_t>> outputs;  // Those that have no formula.
  std::optional<size_t> status;
  std::optional<size_t> error;
  std::vector<size_t> extras;
};

absl::StatusOr<PlateLayout> FindPlateLayout(const Sheet& sheet, const core::Problem& problem,
                                            bool needs_outputs) {
  const v1::Columns columns = ToColumns(problem);
  const std::vector<std::string> own = AllNames(columns);
  std::set<size_t> used;
  const auto find = [&](const std::string& name) -> absl::StatusOr<std::optional<size_t>> {
    ASSIGN_OR_RETURN(const std::optional<size_t> column, sheet.Find(name, own));
    return column && used.insert(*column).second ? column : std::nullopt;
  };
  PlateLayout layout;
  for (const std::string& name : own) RETURN_IF_ERROR(find(name).status());
  ASSIGN_OR_RETURN(layout.id, find(IdColumn(columns)));
  ASSIGN_OR_RETURN(layout.status, find("status"));
  ASSIGN_OR_RETURN(layout.error, find("error"));
  // A misspelt column would hide a changed setting, so one variable calls for them all.
  const auto is_there = [&](const std::string& name) {
    return sheet.Find(name, own).value_or(0).has_value();
  };
  if (!layout.id || !needs_outputs || std::ranges::any_of(columns.variables(), is_there)) {
    for (const std::string& name : columns.variables()) {
      ASSIGN_OR_RETURN(layout.variables.emplace_back(), sheet.Require(name, own));
    }
  }
  if (!needs_outputs) return layout;
  for (const std::string& name : columns.worker_outputs()) {
    ASSIGN_OR_RETURN(const size_t column, sheet.Require(name, own));
    layout.outputs.emplace_back(name, column);
  }
  const auto has_column = [&](std::string_view name) {
    return std::ranges::count(sheet.names(), name) > 0;
  };
  const bool is_a_history = std::ranges::all_of(kStoryColumns, has_column);
  for (size_t column = 0; column < sheet.names().size(); ++column) {
    const std::string& name = sheet.names()[column];
    const bool is_story = is_a_history && std::ranges::count(kStoryColumns, name) > 0;
    if (!used.contains(column) && !name.empty() && !is_story) layout.extras.push_back(column);
  }
  return layout;
}

class PlateReader {
 public:
  PlateReader(const Sheet& sheet, const core::Problem& problem, PlateLayout layout)
      : sheet_(sheet),
        layout_(std::move(layout)),
        cells_(sheet, problem, /*spells_none_as_empty=*/false),
        variable_count_(problem.variables().size()) {}

  std::vector<Statement> ReadAll() {
    std::vector<Statement> statements;
    const size_t design_count = sheet_.rows().size() - cells_.CountSummaryRows();
    for (const Sheet::Row& row : sheet_.rows()) {
      Statement& statement = statements.emplace_back(Statement{.row = row.number});
      statement.is_summary = statements.size() > design_count;
      if (!statement.is_summary) statement.fault = Read(row, statement);
    }
    return statements;
  }

 private:
  std::string TextAt(const Sheet::Row& row, std::optional<size_t> column) const {
    return column ? std::string(TrimSpaces(row.fields[*column].text)) : "";
  }

  absl::Status Read(const Sheet::Row& row, Statement& statement) {
    v1::Result& result = statement.result;
    result.set_candidate_id(absl::AsciiStrToLower(TextAt(row, layout_.id)));
    statement.entries.resize(variable_count_, core::kInactive);
    for (size_t axis = 0; axis < layout_.variables.size(); ++axis) {
      const absl::StatusOr<int64_t> entry = cells_.IndexOf(axis, row, layout_.variables[axis]);
      if (!entry.ok() && TextAt(row, layout_.variables[axis]).empty()) continue;
      ASSIGN_OR_RETURN(statement.entries[axis], entry);
    }
    if (layout_.outputs.empty()) return absl::OkStatus();
    const std::string status = FoldName(TextAt(row, layout_.status));
    if (status == "withdrawn") return absl::OkStatus();
    if (!ReadVerdict(status, result) && !MeansNoVerdict(status)) {
      return sheet_.Fault(row, *layout_.status,
                          Quote(status) + " is not ok, infeasible, failed or empty");
    }
    for (const auto& [name, column] : layout_.outputs) {
      if (ReadVerdict(FoldName(TextAt(row, column)), result)) continue;
      ASSIGN_OR_RETURN(const double number, sheet_.Number(row, column));
      if (!std::isnan(number)) (*result.mutable_outputs())[name] = number;
    }
    // Beside outputs, a column called error is likelier an error bar than a failure.
    const bool has_failed = !result.error().empty() || result.outputs().empty();
    if (!TextAt(row, layout_.error).empty()) {
      has_failed ? result.set_error(TextAt(row, layout_.error))
                 : ReadExtra(row, *layout_.error, result);
    }
    for (const size_t column : layout_.extras) ReadExtra(row, column, result);
    return absl::OkStatus();
  }

  static bool MeansNoVerdict(const std::string& word) {
    constexpr std::string_view kWords[] = {"",          "ok",      "done",   "complete",
                                           "completed", "success", "pending"};
    return std::ranges::count(kWords, word) > 0;
  }

  static bool ReadVerdict(const std::string& word, v1::Result& result) {
    if (word == "infeasible") result.set_infeasible(true);
    if (word == "failed") result.set_error("it was marked as failed");
    return word == "infeasible" || word == "failed";
  }

  void ReadExtra(const Sheet::Row& row, size_t column, v1::Result& result) const {
    const std::string text = TextAt(row, column);
    if (text.empty()) return;
    v1::Value& value = (*result.mutable_extras())[sheet_.names()[column]];
    const double number = sheet_.Number(row, column).value_or(NAN);
    // Such as lot 007, or a barcode with more digits than a double holds.
    const bool is_a_code = std::ranges::all_of(text, absl::ascii_isdigit) &&
                           (text.size() > 15 || (text.size() > 1 && text[0] == '0'));
    if (const std::string word = FoldName(text); word == "true" || word == "false") {
      value.set_flag(word == "true");
    } else if (std::isfinite(number) && !is_a_code && !row.fields[column].is_text) {
      value.set_real(number);
    } else {
      value.set_label(text);
    }
  }

  const Sheet& sheet_;
  const PlateLayout layout_;
  CellReader cells_;
  const size_t variable_count_;
};

absl::StatusOr<std::vector<Statement>> ReadPlate(const std::string& bytes,
                                                 const core::Problem& problem, bool needs_outputs) {
  ASSIGN_OR_RETURN(const Sheet sheet, Sheet::Read(bytes, AllNames(ToColumns(problem))));
  RETURN_IF_ERROR(CheckCount(sheet.rows().size()));
  ASSIGN_OR_RETURN(PlateLayout layout, FindPlateLayout(sheet, problem, needs_outputs));
  return PlateReader(sheet, problem, std::move(layout)).ReadAll();
}

// As a table of one row, so that a value means the same however it comes.
absl::Status ReadValues(const google::protobuf::Map<std::string, v1::Value>& values,
                        const core::Problem& problem, Statement& statement) {
  const std::vector<std::string> names = VariableNames(problem);
  Sheet::Contents contents{.rows = {{.number = statement.row}}};
  std::vector<size_t> axes;
  for (const auto& [name, value] : values) {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) {
      return Invalid("there is no variable {}{}", Quote(name), Suggest(name, names));
    }
    if (value.kind_case() == v1::Value::KIND_NOT_SET) continue;
    axes.push_back(found - names.begin());
    contents.names.push_back(name);
    contents.rows[0].fields.push_back({TextOf(value)});
  }
  const Sheet sheet(std::move(contents));
  CellReader cells(sheet, problem, /*spells_none_as_empty=*/false);
  statement.entries.resize(names.size(), core::kInactive);
  for (size_t column = 0; column < axes.size(); ++column) {
    ASSIGN_OR_RETURN(statement.entries[axes[column]],
                     cells.IndexOf(axes[column], sheet.rows()[0], column));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::vector<Statement>> ReadStatements(const v1::TellResultsRequest& request,
                                                      const core::Problem& problem) {
  if (request.observations().empty()) {
    return ReadPlate(request.sheet(), problem, /*needs_outputs=*/true);
  }
  if (!request.sheet().empty()) return Invalid("give observations or a sheet, not both");
  RETURN_IF_ERROR(CheckCount(request.observations_size()));
  std::vector<Statement> statements;
  for (const v1::Observation& observation : request.observations()) {
    Statement& statement = statements.emplace_back(
        Statement{.row = request.observations_size() > 1 ? statements.size() + 1 : 0,
                  .number = static_cast<uint64_t>(observation.number()),
                  .result = observation.result()});
    statement.fault = ReadValues(observation.variables(), problem, statement);
  }
  return statements;
}

absl::StatusOr<std::vector<Statement>> ReadStatements(const v1::QueueDesignsRequest& request,
                                                      const core::Problem& problem) {
  if (request.designs().empty())
    return ReadPlate(request.sheet(), problem, /*needs_outputs=*/false);
  if (!request.sheet().empty()) return Invalid("give designs or a sheet, not both");
  RETURN_IF_ERROR(CheckCount(request.designs_size()));
  std::vector<Statement> statements;
  for (const v1::Design& design : request.designs()) {
    Statement& statement = statements.emplace_back(
        Statement{.row = request.designs_size() > 1 ? statements.size() + 1 : 0});
    statement.fault = ReadValues(design.variables(), problem, statement);
  }
  return statements;
}

}  // namespace physarum::server
