#pragma once

#include <string>
#include <vector>

#include "absl/strings/str_join.h"
#include "common/columns.h"

// How our JSON files describe their columns. sheet/json.cc reads it back.
namespace physarum {

inline std::string JsonOfObjective(const v1::Objective& objective) {
  std::string json = R"({"name": )" + JsonString(objective.name()) + R"(, "goal": )" +
                     (IsMaximized(objective) ? R"("maximize")" : R"("minimize")");
  if (!objective.unit().empty()) json += R"(, "unit": )" + JsonString(objective.unit());
  if (objective.has_threshold()) json += R"(, "threshold": )" + FormatNumber(objective.threshold());
  if (objective.has_target()) json += R"(, "target": )" + FormatNumber(objective.target());
  return json + "}";
}

template <typename Items, typename Spell>
std::string JsonListOf(const Items& items, Spell spell) {
  const auto append = [&](std::string* out, const auto& item) { *out += spell(item); };
  return "[" + absl::StrJoin(items, ", ", append) + "]";
}

// "" if there is nothing to say.
inline std::string JsonOfTraits(const v1::VariableTraits& traits) {
  std::vector<std::string> members;
  if (!traits.unit().empty()) members.push_back(R"("unit": )" + JsonString(traits.unit()));
  if (traits.log_scale()) members.emplace_back(R"("scale": "log")");
  if (!traits.ordered_labels().empty()) {
    members.push_back(R"("ordered_labels": )" + JsonListOf(traits.ordered_labels(), JsonString));
  }
  return members.empty() ? "" : "{" + absl::StrJoin(members, ", ") + "}";
}

// Members of an object, a line each, with no comma after the last.
inline std::string JsonOfColumns(const v1::Columns& columns) {
  std::string json = "  \"variables\": " + JsonListOf(columns.variables(), JsonString);
  std::vector<std::string> traits;
  for (int i = 0; i < columns.variables_size(); ++i) {
    const std::string object = JsonOfTraits(TraitsOf(columns, i));
    if (!object.empty()) traits.push_back(JsonString(columns.variables(i)) + ": " + object);
  }
  if (!traits.empty()) json += ",\n  \"variable_traits\": {" + absl::StrJoin(traits, ", ") + "}";
  json += ",\n  \"objectives\": " + JsonListOf(columns.objectives(), JsonOfObjective);
  const auto name_of = [](const v1::Constraint& column) { return JsonString(column.name()); };
  return json + ",\n  \"constraints\": " + JsonListOf(columns.constraints(), name_of);
}

}  // namespace physarum
