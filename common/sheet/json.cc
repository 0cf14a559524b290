#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "common/sheet/formats.h"
#include "common/text.h"

namespace physarum {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kDeepestJson = 32;

absl::StatusOr<Json> ParseJson(std::string_view text) {
  absl::Status fault;
  std::vector<std::set<std::string>> keys(kDeepestJson + 1);
  const auto check = [&](int depth, Json::parse_event_t event, Json& parsed) {
    if (depth >= kDeepestJson) {
      fault.Update(Invalid("the JSON is nested too deeply"));
      return false;
    }
    if (event == Json::parse_event_t::object_start) keys[depth + 1].clear();
    if (event == Json::parse_event_t::key && !keys[depth].insert(parsed).second) {
      fault.Update(Invalid("an object has the key {} twice", Quote(parsed.get<std::string>())));
    }
    // Nothing is kept: with a callback, the library takes quadratic time to build a long list.
    return event != Json::parse_event_t::object_end;
  };
  try {
    std::ignore = Json::parse(text, check, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    RETURN_IF_ERROR(fault);
    return Json::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
  } catch (const Json::exception& error) {
    const std::string_view what = error.what();
    return Invalid("this is not valid JSON: {}", Abridge(what.substr(what.find("] ") + 2), 300));
  }
}

// Null if there is none.
const Json& Member(const Json& object, const char* key) {
  static const Json kNull;
  const auto found = object.find(key);
  return found == object.end() ? kNull : *found;
}

std::string TextOf(const Json& value) {
  return value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
}

std::optional<double> NumberOf(const Json& value) {
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

ColumnTraits ReadTraits(const Json& object) {
  ColumnTraits traits{.unit = TextOf(Member(object, "unit")),
                      .log_scale = TextOf(Member(object, "scale")) == "log",
                      .threshold = NumberOf(Member(object, "threshold")),
                      .target = NumberOf(Member(object, "target"))};
  for (const Json& label : Member(object, "ordered_labels")) {
    traits.ordered_labels.push_back(TextOf(label));
  }
  return traits;
}

// What our own files say of their columns, which holds even if they have no rows.
absl::Status ReadDescription(const Json& document, Sheet::Contents& contents) {
  for (const Json& name : Member(document, "variables")) contents.names.push_back(TextOf(name));
  for (const auto& [name, traits] : Member(document, "variable_traits").items()) {
    contents.traits[name] = ReadTraits(traits);
  }
  for (const Json& objective : Member(document, "objectives")) {
    const std::string name = TextOf(Member(objective, "name"));
    const std::string goal = FoldName(TextOf(Member(objective, "goal")));
    if (goal != "minimize" && goal != "maximize") {
      return Invalid("objectives: each needs a name, and a goal of minimize or maximize");
    }
    contents.goals.push_back({name, goal == "maximize"});
    contents.names.push_back(name);
    contents.traits[name] = ReadTraits(objective);
  }
  for (const Json& name : Member(document, "constraints")) {
    contents.names.push_back(contents.constraints.emplace_back(TextOf(name)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Sheet::Contents> ReadJsonTable(std::string_view text) {
  ASSIGN_OR_RETURN(const Json document, ParseJson(text));
  const Json& rows = document.is_array()            ? document
                     : document.contains("history") ? Member(document, "history")
                                                    : Member(document, "solutions");
  if (!rows.is_array()) {
    return Invalid("expected a list of rows, or an object with one as 'solutions' or 'history'");
  }
  Sheet::Contents contents;
  RETURN_IF_ERROR(ReadDescription(document, contents));
  std::map<std::string, size_t> columns;
  for (size_t i = 0; i < contents.names.size(); ++i) columns[contents.names[i]] = i;
  for (const Json& object : rows) {
    Sheet::Row& row = contents.rows.emplace_back();
    row.number = contents.rows.size();
    if (!object.is_object()) return Invalid("row {}: expected an object", row.number);
    for (const auto& [name, value] : object.items()) {
      if (value.is_object() && document.contains("variables")) continue;  // Our own details.
      const auto [column, is_new] = columns.try_emplace(name, contents.names.size());
      if (is_new) contents.names.push_back(name);
      row.fields.resize(contents.names.size());
      row.fields[column->second] = {TextOf(value), value.is_string(), value.is_number()};
    }
    RETURN_IF_ERROR(CheckFieldCount(contents.rows.size() * contents.names.size()));
  }
  return contents;
}

}  // namespace physarum
