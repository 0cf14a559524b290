#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

// A problem as its author states it. Problem::Create checks it; docs/reference/problem-file.md
// explains it.
namespace physarum::core {

using Value = std::variant<int64_t, double, std::string, bool>;

struct IntegerRange {
  int64_t min = 0;
  int64_t max = 0;
  int64_t step = 1;
};

struct RealRange {
  double min = 0;
  double max = 0;
  std::optional<double> step;  // Without one, every double in the range is a value.
};

struct OrderedValues {
  std::vector<Value> values;  // All numbers, or all labels.
};

struct Choices {
  std::vector<std::string> labels;
};

struct Boolean {};

struct SeriesRange {
  double min = 0;
  double max = 0;
  int per_decade = 0;  // 12 for E12.
};

// The items are the labels or, if there are none, the integers from 1 to `size`.
struct Permutation {
  int64_t size = 0;
  std::vector<std::string> labels;
};

using DomainSpec = std::variant<IntegerRange, RealRange, OrderedValues, Choices, Boolean,
                                SeriesRange, Permutation>;

struct VariableSpec {
  std::string name;
  DomainSpec domain;
  std::optional<int64_t> count;  // Makes name_1 .. name_count. A permutation's default is all.
  bool log_scale = false;
  std::optional<std::string> when;  // A formula: the variable is inactive unless it holds.
  std::string unit;
};

// A number, a list (`items`), or a table (`items`, each with the label at the same place).
struct Data {
  std::optional<double> number;
  std::vector<Data> items;
  std::vector<std::string> labels;
};

enum class Goal { kMinimize, kMaximize };

struct ObjectiveSpec {
  std::string name;
  Goal goal = Goal::kMinimize;
  std::optional<std::string> formula;  // Without one, a worker supplies the value.
  std::optional<double> threshold;     // The worst value of interest.
  std::optional<double> target;        // A value that is good enough.
  std::string unit;
};

struct ConstraintSpec {
  std::string name;
  std::optional<std::string> formula;
  std::optional<double> min;
  std::optional<double> max;
  std::optional<double> equals;
  std::optional<double> tolerance;
};

struct ProblemSpec {
  std::string name;
  std::vector<VariableSpec> variables;
  std::map<std::string, Data> data;
  std::map<std::string, std::string> let;
  std::vector<ObjectiveSpec> objectives;
  std::vector<ConstraintSpec> constraints;
};

}  // namespace physarum::core
