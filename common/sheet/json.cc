#include <algorithm>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "common/sheet/formats.h"
#include "common/text.h"

namespace physarum {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kDeepestJson = 32;

// Of the comment that the text starts with, or 0.
size_t CommentLength(std::string_view text) {
  if (text.starts_with("//")) return std::min(text.find_first_of("\r\n"), text.size());
  return text.starts_with("/*") ? std::min(text.find("*/", 2), text.size() - 2) + 2 : 0;
}

// Of the string that the text starts with, or 0.
size_t StringLength(std::string_view text) {
  if (!text.starts_with('"')) return 0;
  size_t end = 1;
  while (end < text.size() && text[end] != '"') end += text[end] == '\\' ? 2 : 1;
  return std::min(end + 1, text.size());
}

// Python's json module writes words for the numbers that JSON lacks.
std::string RespellNonFinite(std::string_view text) {
  constexpr std::pair<std::string_view, std::string_view> kWords[] = {
      {"NaN", "null"}, {"Infinity", "\"inf\""}, {"-Infinity", "\"-inf\""}};
  std::string respelt;
  respelt.reserve(text.size());
  while (!text.empty()) {
    const auto* word = std::ranges::find_if(
        kWords, [&](const auto& spellings) { return text.starts_with(spellings.first); });
    const bool is_a_word = word != std::end(kWords);
    const size_t length = is_a_word
                              ? word->first.size()
                              : std::max({size_t{1}, CommentLength(text), StringLength(text)});
    respelt += is_a_word ? word->second : text.substr(0, length);
    text.remove_prefix(length);
  }
  return respelt;
}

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

bool LooksLikeJson(std::string_view text) {
  const auto next_token = [](std::string_view rest) {
    while (const size_t length = CommentLength(rest = TrimSpaces(rest))) rest.remove_prefix(length);
    return rest;
  };
  text = next_token(text);
  if (text.empty()) return false;
  const std::string_view rest = next_token(text.substr(1));
  if (text[0] == '{') return rest.starts_with('"') || rest.starts_with('}');
  return text[0] == '[' && (rest.starts_with('{') || rest.starts_with(']'));
}

absl::StatusOr<Sheet::Contents> ReadJsonTable(std::string_view text) {
  ASSIGN_OR_RETURN(const Json document, ParseJson(RespellNonFinite(text)));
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
