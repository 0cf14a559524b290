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

// The values of one variable, and the entry (see Cell) that stands for each. Immutable.
class Domain {
 public:
  // Errors blame `field` or one of its keys.
  static absl::StatusOr<Domain> Create(const DomainSpec& spec, const std::string& field,
                                       bool log_scale = false);

  // Without the variable's condition or count, which Problem::space() has.
  const Axis& axis() const { return axis_; }

  // Whether it is a real with no step, whose entries are not indices.
  bool is_continuous() const { return std::holds_alternative<Axis::Continuous>(axis_.kind); }
  bool log_scale() const { return log_scale_; }

  // Empty unless the values are labels.
  const std::vector<std::string>& labels() const { return labels_; }

  // False if some integer is beyond 2^53, where a double no longer tells neighbours apart.
  bool exact_in_formulas() const { return exact_in_formulas_; }

  // Of the values as formulas see them.
  bool has_whole_numbers() const { return has_whole_numbers_; }
  bool has_even_steps() const { return has_even_steps_; }
  double largest_magnitude() const { return largest_magnitude_; }

  // False if the steps stop short of the stated maximum.
  bool reaches_max() const { return reaches_max_; }

  // For kInactive, the empty text.
  Value ValueAt(int64_t index) const;

  // The value as formulas see it. For a label, that is its index. It must be active.
  double NumberAt(int64_t index) const;

  struct Match {
    int64_t index = 0;
    bool is_same = false;     // But for the rounding of floating point.
    bool is_outside = false;  // Below or above all the values.
  };

  // The values must be numbers. A long double holds every 64-bit integer.
  Match Nearest(long double number) const;

  // Keeps a real with no step exactly, and otherwise forgives only the rounding of floating point.
  // OUT_OF_RANGE is for a value beyond the ends or an unknown label, and INVALID_ARGUMENT for one
  // that is off the grid or of the wrong type.
  absl::StatusOr<int64_t> EntryOf(const Value& value) const;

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
  absl::Status Init(const SeriesRange& range, const std::string& field);
  absl::Status Init(const Permutation& permutation, const std::string& field);
  absl::Status InitContinuous(const RealRange& range, const std::string& field);
  absl::Status InitList(std::vector<Value> values, const std::string& field);
  absl::Status UseLogScale(const DomainSpec& spec, const std::string& field);
  void SurveyNumbers();

  std::variant<IntegerRange, DecimalSteps, std::vector<Value>> values_;
  Axis axis_;
  std::vector<std::string> labels_;
  bool log_scale_ = false;
  bool exact_in_formulas_ = true;
  bool reaches_max_ = true;
  bool has_whole_numbers_ = false;
  bool has_even_steps_ = false;
  double largest_magnitude_ = 0;
};

// As results print it: numbers round-trip, labels are as written.
std::string FormatValue(const Value& value);

}  // namespace physarum::core
