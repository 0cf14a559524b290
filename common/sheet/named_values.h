#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

// Names that a user typed, matched as a table's columns are.
namespace physarum {

// The place of that very name, or else of the only one that differs in case and spaces. `kind` says
// what the names are, such as "column".
absl::StatusOr<size_t> PlaceOf(std::string_view name, const std::vector<std::string>& names,
                               std::string_view kind);

struct NamedValue {
  std::string name;
  double value = 0;
};

// "cost=2,life=1", or "2,1".
absl::StatusOr<std::vector<NamedValue>> ParseNamedValues(const char* flag, const std::string& text);

// Finite values in the order of `objectives`. If none is named, there must be one for each.
absl::StatusOr<std::vector<std::optional<double>>> ValuesByObjective(
    const std::vector<NamedValue>& given, const std::vector<std::string>& objectives);

}  // namespace physarum
