#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "core/problem/grid.h"
#include "core/problem/integer_program.h"

namespace physarum::core::adaptive {

// Values for an integer program's unknowns, with each row's sum. A move costs only its column.
class LinearState {
 public:
  using Entry = IntegerProgram::Entry;

  struct Row {
    double sum = 0;
    double min = 0;  // Both forgive rounding.
    double max = 0;
    double per_unit = 1;  // One over a typical coefficient.

    double over(double change = 0) const { return std::max(sum + change - max, 0.0); }
    double under(double change = 0) const { return std::max(min - sum - change, 0.0); }
    bool is_equality() const { return (max - min) * per_unit < 1e-3; }
  };

  // The program must outlive it.
  explicit LinearState(const IntegerProgram& program);

  void Load(CellView cell);
  // Leaves alone the axes that have no unknown.
  void Store(Cell& cell) const;

  void Move(size_t unknown, int64_t step);

  // The shortest step of the entry's unknown that mends a broken row, or else the longest that
  // helps. 0 if none does.
  int64_t StepToMend(const Row& row, const Entry& entry) const {
    const bool must_fall = row.sum > row.max;
    const bool rises = must_fall == (entry.coefficient < 0);
    int64_t length = Room(entry.index, rises);
    if (length > 1) {
      const double needed = (must_fall ? row.over() : row.under()) / std::abs(entry.coefficient);
      if (needed < length) length = static_cast<int64_t>(needed) + 1;
    }
    return rises ? length : -length;
  }

  int64_t Room(size_t unknown, bool rises) const {
    return rises ? maxima_[unknown] - values_[unknown] : values_[unknown];
  }

  const IntegerProgram& program() const { return program_; }
  size_t unknown_count() const { return values_.size(); }
  size_t entry_count() const { return entries_.size(); }
  int64_t value(size_t unknown) const { return values_[unknown]; }
  const std::vector<Row>& rows() const { return rows_; }
  const std::vector<uint32_t>& broken_rows() const { return broken_; }
  absl::Span<const Entry> column(size_t unknown) const {
    return {entries_.data() + column_starts_[unknown],
            column_starts_[unknown + 1] - column_starts_[unknown]};
  }

  // Equal for equal values, and almost never otherwise.
  uint64_t fingerprint() const { return fingerprint_; }

  // Entries read since the last call, here and by those who call AddWork.
  size_t TakeWork() { return std::exchange(work_, 0); }
  void AddWork(size_t entries) { work_ += entries; }

 private:
  static constexpr uint32_t kUnbroken = UINT32_MAX;

  void Classify(uint32_t row);
  void SumAfresh();

  const IntegerProgram& program_;
  std::vector<Entry> entries_;  // Column by column.
  std::vector<size_t> column_starts_;
  std::vector<int64_t> maxima_;
  std::vector<int64_t> values_;
  std::vector<Row> rows_;
  std::vector<uint32_t> broken_;
  std::vector<uint32_t> places_;  // Of each row in `broken_`.
  uint64_t fingerprint_ = 0;
  size_t moves_since_summing_ = 0;
  size_t work_ = 0;
};

}  // namespace physarum::core::adaptive
