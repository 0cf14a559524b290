#include "common/sheet/named_values.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_split.h"
#include "common/sheet/sheet.h"
#include "common/status.h"
#include "common/text.h"

namespace physarum {

absl::StatusOr<size_t> PlaceOf(std::string_view name, const std::vector<std::string>& names,
                               std::string_view kind) {
  ASSIGN_OR_RETURN(const std::optional<size_t> place, Sheet({.names = names}).Find(name));
  if (place) return *place;
  return Invalid("there is no {} {} among {}{}", kind, Quote(name), ListOf(names),
                 Suggest(name, names));
}

absl::StatusOr<std::vector<NamedValue>> ParseNamedValues(const char* flag,
                                                         const std::string& text) {
  std::vector<NamedValue> values;
  std::string item;
  const bool is_named = text.find('=') != std::string::npos;
  const std::vector<std::string> pieces = absl::StrSplit(AsUtf8(text), ',');
  for (size_t i = 0; i < pieces.size(); ++i) {
    item += pieces[i];
    const size_t sign = item.rfind('=');
    const std::string_view digits = TrimSpaces(std::string_view(item).substr(sign + 1));
    const std::optional<double> number = ParseNumber<double>(digits);
    if (is_named && sign == std::string::npos && !number && i + 1 < pieces.size()) {
      item += ',';  // It is part of a name.
      continue;
    }
    if (!number || is_named != (sign != std::string::npos)) {
      return Invalid("{}: cannot read {}; write such as cost=0.7,life=0.3", flag, Quote(item));
    }
    values.push_back({is_named ? std::string(TrimSpaces(item.substr(0, sign))) : "", *number});
    item.clear();
  }
  return values;
}

absl::StatusOr<std::vector<std::optional<double>>> ValuesByObjective(
    const std::vector<NamedValue>& given, const std::vector<std::string>& objectives) {
  const bool is_by_place =
      std::ranges::all_of(given, [](const NamedValue& item) { return item.name.empty(); });
  if (is_by_place && given.size() != objectives.size()) {
    return Invalid("give a value for each of {}, in that order or by name", ListOf(objectives));
  }
  std::vector<std::optional<double>> values(objectives.size());
  size_t place = 0;
  for (const auto& [name, value] : given) {
    if (!is_by_place) {
      ASSIGN_OR_RETURN(place, PlaceOf(name, objectives, "objective"));
    }
    if (values[place]) return Invalid("{} is given twice", Quote(objectives[place]));
    if (!std::isfinite(value)) return Invalid("{} must be finite", Quote(objectives[place]));
    values[place++] = value;
  }
  return values;
}

}  // namespace physarum
