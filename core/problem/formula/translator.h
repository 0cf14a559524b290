#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "core/problem/formula/arithmetic.h"
#include "core/problem/table.h"

namespace physarum::core {

// What a name in a formula stands for: a number, a list or a table, at a fixed address.
struct Symbol {
  const double* numbers = nullptr;
  absl::Span<const Dimension> dimensions;
  absl::Span<const std::string> labels;  // If any, the numbers are indices into these.
  bool ordered = true;                   // Whether the labels have an order.
  const int64_t* entry = nullptr;        // Of a variable, in the cell.
  // Beside `numbers`, while the scope is being linearized. Null for data.
  const std::vector<LinearForm>* forms = nullptr;
  size_t first_form = 0;
};

// The number of a label that is inactive.
inline constexpr double kNoLabel = -1;

// The names that formulas can use.
class Scope {
 public:
  // What all of a problem's formulas have used so far, to be held within the limits.
  struct Usage {
    int depth = 0;
    size_t parsers = 0;
    bool computes_subscripts = false;
  };

  // A computed subscript that was out of range.
  struct BadSubscript {
    std::string_view list;
    size_t size = 0;
    double place = 0;
  };

  explicit Scope(Logic logic) : logic(logic) {}
  virtual ~Scope() = default;
  virtual absl::StatusOr<Symbol> Find(const std::string& name) = 0;
  virtual bool HasLabels(const std::string& name) const = 0;

  // What an inactive number, or a look-up by an inactive label, yields.
  double inactive_number() const { return logic == Logic::kThreeValued ? NAN : 0; }

  const Logic logic;
  Usage usage;
  std::optional<BadSubscript> bad_subscript;  // Formulas set it as they run, unless it is set.
};

// A formula that yields a number, or a list entry by entry.
struct Translation {
  std::function<void(double* result)> evaluate;
  std::function<std::vector<LinearForm>(Linearizer&)> linearize;
  std::optional<size_t> length;  // Set for a list.
  double operations = 0;
};

// Resolves names, subscripts, labels and sums, and hands the rest to Arithmetic.
absl::StatusOr<Translation> Translate(std::string_view formula, Scope& scope);

// Fails if that is too much work for one cell.
absl::Status CheckOperations(double operations);

}  // namespace physarum::core
