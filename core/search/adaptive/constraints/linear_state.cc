#include "core/search/adaptive/constraints/linear_state.h"

#include <numeric>

#include "core/random.h"

namespace physarum::core::adaptive {
namespace {

constexpr double kRoundingInARow = 1e-9;  // Of a typical coefficient.

}  // namespace

LinearState::LinearState(const IntegerProgram& program)
    : program_(program),
      column_starts_(program.unknowns.size() + 1),
      values_(program.unknowns.size()),
      places_(program.rows.size(), kUnbroken) {
  for (const IntegerProgram::Unknown& unknown : program.unknowns) maxima_.push_back(unknown.max);
  for (const IntegerProgram::Row& row : program.rows) {
    double total = 0;
    for (const Entry& entry : row.entries) {
      ++column_starts_[entry.index];
      total += std::abs(entry.coefficient);
    }
    const double unit = std::isnormal(total) ? total / row.entries.size() : 1;
    rows_.push_back({.min = row.min - kRoundingInARow * unit,
                     .max = row.max + kRoundingInARow * unit,
                     .per_unit = 1 / unit});
  }
  std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());
  entries_.resize(column_starts_.back());
  for (uint32_t row = rows_.size(); row-- > 0;) {
    for (const Entry& entry : program.rows[row].entries) {
      entries_[--column_starts_[entry.index]] = {row, entry.coefficient};
    }
  }
  SumAfresh();
}

void LinearState::Load(CellView cell) {
  for (size_t i = 0; i < values_.size(); ++i) {
    const int64_t value = program_.unknowns[i].ValueIn(cell);
    if (value != values_[i]) Move(i, value - values_[i]);
  }
  work_ += values_.size();
  // Rounding builds up with each move.
  if (moves_since_summing_ > 8 * values_.size()) SumAfresh();
}

void LinearState::Store(Cell& cell) const {
  for (size_t i = 0; i < values_.size(); ++i) {
    const auto& [axis, level, max] = program_.unknowns[i];
    if (level == IntegerProgram::kIndex) {
      cell[axis] = values_[i];
    } else if (values_[i] == 1) {
      cell[axis] = level;
    }
  }
}

inline void LinearState::Classify(uint32_t row) {
  const bool is_broken = rows_[row].sum > rows_[row].max || rows_[row].sum < rows_[row].min;
  if (is_broken == (places_[row] != kUnbroken)) return;
  if (is_broken) {
    places_[row] = broken_.size();
    broken_.push_back(row);
    return;
  }
  places_[broken_.back()] = places_[row];
  broken_[std::exchange(places_[row], kUnbroken)] = broken_.back();
  broken_.pop_back();
}

void LinearState::Move(size_t unknown, int64_t step) {
  values_[unknown] += step;
  fingerprint_ += Random::Scramble(unknown + 1) * step;
  for (const auto& [row, coefficient] : column(unknown)) {
    rows_[row].sum += coefficient * step;
    Classify(row);
  }
  ++moves_since_summing_;
  work_ += 4 + 2 * column(unknown).size();
}

void LinearState::SumAfresh() {
  for (uint32_t row = 0; row < rows_.size(); ++row) {
    double sum = 0;
    for (const auto& [unknown, coefficient] : program_.rows[row].entries) {
      sum += coefficient * values_[unknown];
    }
    rows_[row].sum = sum;
    Classify(row);
  }
  moves_since_summing_ = 0;
  work_ += entries_.size();
}

}  // namespace physarum::core::adaptive
