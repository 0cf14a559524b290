#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "core/problem/grid.h"
#include "core/problem/spec.h"

namespace physarum::core {

// The values of one variable, numbered from 0. Immutable.
class Domain {
 public:
  // Errors blame `field` or one of its keys.
  static absl::StatusOr<Domain> Create(const DomainSpec& spec, const std::string& field);

  const Axis& axis() const { return axis_; }

  // Empty unless the values are labels.
  const std::vector<std::string>& labels() const { return labels_; }

  // False if some integer is beyond 2^53, where a double no longer tells neighbours apart.
  bool exact_in_formulas() const { return exact_in_formulas_; }

  // False if the steps stop short of the stated maximum.
  bool reaches_max() const { return reaches_max_; }

  Value ValueAt(int64_t index) const;

  // The value as formulas see it. For a label, that is its index.
  double NumberAt(int64_t index) const;

  struct Match {
    int64_t index = 0;
    bool is_same = false;  // But for the rounding of floating point.
  };

  // The values must be numbers. A long double holds every 64-bit integer.
  Match Nearest(long double number) const;

 private:
  // Value i is (first + i * step) * 10^exponent, so that 0.55 is never 0.5500000000000001.
  struct DecimalSteps {
    __int128_t first = 0;
    __int128_t step = 0;
    int exponent = 0;
    double max = 0;
  };

  Domain() = default;
  absl::Status Init(const IntegerRange& range, const std::string& field);
  absl::Status Init(const RealRange& range, const std::string& field);
  absl::Status Init(const OrderedValues& list, const std::string& field);
  absl::Status Init(const Choices& choices, const std::string& field);
  absl::Status Init(const Boolean& boolean, const std::string& field);
  absl::Status InitList(std::vector<Value> values, const std::string& field);

  std::variant<IntegerRange, DecimalSteps, std::vector<Value>> values_;
  Axis axis_;
  std::vector<std::string> labels_;
  bool exact_in_formulas_ = true;
  bool reaches_max_ = true;
};

// As results print it: numbers round-trip, labels are as written.
std::string FormatValue(const Value& value);

}  // namespace physarum::core
