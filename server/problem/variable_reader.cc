#include "server/problem/variable_reader.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "common/status.h"
#include "core/problem/field_error.h"
#include "server/problem/collections.h"
#include "server/problem/scalars.h"

namespace physarum::server {
namespace {

const std::vector<std::string> kVariableKeys = {
    "name",   "min",         "max",   "step",  "values", "choices", "type",
    "series", "permutation", "count", "scale", "when",   "unit"};

absl::Status ReadValue(const Node& node, v1::Value& value) {
  if (!node.quoted && IsWrittenAsInteger(node)) {
    ASSIGN_OR_RETURN(const int64_t integer, ReadInteger(node));
    value.set_integer(integer);
  } else if (const absl::StatusOr<double> real = ReadReal(node); !node.quoted && real.ok()) {
    value.set_real(*real);
  } else {
    ASSIGN_OR_RETURN(*value.mutable_label(), ReadText(node));
  }
  return absl::OkStatus();
}

template <typename List>
absl::Status ReadLabels(const Node& node, const std::string& field, List& list) {
  return ForEachItem(node, field, [&](const Node& item, const std::string& /*field*/) {
    ASSIGN_OR_RETURN(*list.add_labels(), ReadText(item));
    return absl::OkStatus();
  });
}

absl::Status ReadPermutation(const Node& node, const std::string& field,
                             v1::Permutation& permutation) {
  if (node.kind == Node::Kind::kList) return ReadLabels(node, field, permutation);
  if (!ReadReal(node).ok()) return Invalid("give the number of items, or a list of their labels");
  ASSIGN_OR_RETURN(const int32_t size, ReadSmallInteger(node));
  permutation.set_size(size);
  return absl::OkStatus();
}

// All but the bounds and the step, whose type depends on the other keys.
absl::Status ReadVariableKey(const std::string& key, const Node& value, const std::string& field,
                             v1::Variable& variable) {
  if (key == "name") {
    ASSIGN_OR_RETURN(*variable.mutable_name(), ReadText(value));
  } else if (key == "unit") {
    ASSIGN_OR_RETURN(*variable.mutable_unit(), ReadText(value));
  } else if (key == "when") {
    ASSIGN_OR_RETURN(*variable.mutable_when(), ReadFormula(value));
  } else if (key == "count") {
    ASSIGN_OR_RETURN(const int32_t count, ReadSmallInteger(value));
    variable.set_count(count);
  } else if (key == "scale") {
    ASSIGN_OR_RETURN(const int scale, ReadEnum(value, *v1::Scale_descriptor()));
    variable.set_scale(static_cast<v1::Scale>(scale));
  } else if (key == "series") {
    ASSIGN_OR_RETURN(const int series, ReadEnum(value, *v1::Series_descriptor()));
    variable.mutable_series()->set_series(static_cast<v1::Series>(series));
  } else if (key == "values") {
    return ForEachItem(value, field, [list = variable.mutable_values()](auto& item, auto&) {
      return ReadValue(item, *list->add_values());
    });
  } else if (key == "choices") {
    return ReadLabels(value, field, *variable.mutable_choices());
  } else if (key == "permutation") {
    return ReadPermutation(value, field, *variable.mutable_permutation());
  } else if (key == "type") {
    const std::string type = absl::AsciiStrToLower(value.text);
    if (type == "real") return absl::OkStatus();
    if (type != "bool" && type != "boolean") {
      return Invalid(
          "the types are real and bool; give integers by min and max alone, and labels by choices "
          "or values");
    }
    variable.mutable_boolean();
  } else if (std::ranges::count(kVariableKeys, key) == 0) {
    return UnknownKey(key, value, kVariableKeys);
  }
  return absl::OkStatus();
}

template <typename Number>
absl::StatusOr<Number> ReadBound(const Node& node, const std::string& field, const char* key,
                                 absl::StatusOr<Number> (*read)(const Node&)) {
  const absl::StatusOr<Number> number = read(*node.Find(key));
  RETURN_IF_ERROR(core::Blame(ChildField(field, key), number.status()));
  return *number;
}

template <typename Number, typename Range>
absl::Status ReadBounds(const Node& node, const std::string& field,
                        absl::StatusOr<Number> (*read)(const Node&), Range& range) {
  ASSIGN_OR_RETURN(const Number min, ReadBound(node, field, "min", read));
  ASSIGN_OR_RETURN(const Number max, ReadBound(node, field, "max", read));
  range.set_min(min);
  range.set_max(max);
  if (!node.Find("step")) return absl::OkStatus();
  const std::string step_field = ChildField(field, "step");
  if constexpr (requires { range.step(); }) {
    ASSIGN_OR_RETURN(const Number step, ReadBound(node, field, "step", read));
    // In the message, 0 stands for no step.
    if (step == 0) return core::InvalidField(step_field, "must be above 0, not 0");
    range.set_step(step);
    return absl::OkStatus();
  } else {
    return core::InvalidField(step_field, "a series has steps of its own; drop this key");
  }
}

absl::Status ReadRange(const Node& node, const std::string& field, bool says_real,
                       v1::Variable& variable) {
  if (!node.Find("min") || !node.Find("max")) return Invalid("a range needs both min and max");
  if (variable.has_series()) return ReadBounds(node, field, ReadReal, *variable.mutable_series());
  const Node* step = node.Find("step");
  if (!says_real && IsWrittenAsInteger(*node.Find("min")) &&
      IsWrittenAsInteger(*node.Find("max")) && (!step || IsWrittenAsInteger(*step))) {
    return ReadBounds(node, field, ReadInteger, *variable.mutable_integers());
  }
  v1::RealRange& range = *variable.mutable_reals();
  RETURN_IF_ERROR(ReadBounds(node, field, ReadReal, range));
  if (step || says_real || variable.scale() == v1::SCALE_LOG) return absl::OkStatus();
  if (range.min() != range.max()) {
    return Invalid(
        "a range of decimals needs a step, such as step: 0.01, or type: real for every number in "
        "it");
  }
  range.set_step(1);
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadVariable(const Node& node, const std::string& field, v1::Variable& variable) {
  RETURN_IF_ERROR(ForEachEntry(node, field, [&](auto& key, const Node& value, auto& entry) {
    return ReadVariableKey(key, value, entry, variable);
  }));
  const auto has = [&](const char* key) { return node.Find(key) != nullptr; };
  const bool says_real = has("type") && absl::AsciiStrToLower(node.Find("type")->text) == "real";
  const bool is_range = has("min") || has("max") || has("step") || has("series") || says_real;
  const bool kinds[] = {is_range, has("values"), has("choices"), has("permutation"),
                        has("type") && !says_real};
  if (std::ranges::count(kinds, true) != 1) {
    return Invalid("give exactly one of: min and max, values, choices, permutation, or type: bool");
  }
  return is_range ? ReadRange(node, field, says_real, variable) : absl::OkStatus();
}

}  // namespace physarum::server
