#include "client/cli/output/plate.h"

#include <vector>

#include "absl/strings/str_join.h"
#include "common/columns.h"

namespace physarum::cli {
namespace {

std::vector<std::string> PlateNames(const v1::Columns& columns) {
  std::vector<std::string> names = {IdColumn(columns)};
  names.insert(names.end(), columns.variables().begin(), columns.variables().end());
  names.insert(names.end(), columns.worker_outputs().begin(), columns.worker_outputs().end());
  return names;
}

// Each field is `spell(name, value)`.
template <typename Spell>
std::string PlateRow(const std::vector<std::string>& names, const v1::Candidate& candidate,
                     const char* separator, Spell spell) {
  std::vector<std::string> fields;
  for (const std::string& name : names) {
    v1::Value value;
    if (fields.empty()) value.set_label(candidate.id());
    if (candidate.variables().count(name) > 0) value = candidate.variables().at(name);
    fields.push_back(spell(name, value));
  }
  return absl::StrJoin(fields, separator);
}

}  // namespace

std::string PlateAsCsv(const v1::Columns& columns, const Candidates& candidates) {
  const std::vector<std::string> names = PlateNames(columns);
  std::string text =
      PlateRow(names, {}, ",", [](const auto& name, const auto&) { return CsvText(name); }) + "\n";
  for (const v1::Candidate& candidate : candidates) {
    text += PlateRow(names, candidate, ",",
                     [](const auto&, const auto& value) { return CsvValue(value); }) +
            "\n";
  }
  return text;
}

std::string PlateAsJson(const v1::Columns& columns, const Candidates& candidates) {
  const std::vector<std::string> names = PlateNames(columns);
  const auto member = [](const std::string& name, const v1::Value& value) {
    return JsonString(name) + ": " + JsonValue(value);
  };
  std::vector<std::string> rows;
  for (const v1::Candidate& candidate : candidates) {
    rows.push_back("  {" + PlateRow(names, candidate, ", ", member) + "}");
  }
  return "[\n" + absl::StrJoin(rows, ",\n") + "\n]\n";
}

}  // namespace physarum::cli
