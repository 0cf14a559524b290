#pragma once

#include <algorithm>
#include <cstddef>

#include "core/search/options.h"

namespace physarum::core::adaptive {

// Decides which proposals may follow the scent. Each evaluation earns some work, less and less as
// they add up, and each scented proposal spends what it took. So scent is always on in a short job,
// and adds a bounded time to a long one.
//
// Work is counted from the sizes of the models, never read from a clock. A unit is about a
// microsecond.
class Allowance {
 public:
  // Where each trial cell needs a repair that costs more than an evaluation, it is better to
  // evaluate.
  explicit Allowance(const SearchOptions& options, bool costly_repairs = false)
      : unlimited_(options.scent == Scent::kOn),
        first_income_(options.costly_evaluations ? 4000
                      : costly_repairs           ? 200
                                                 : 2000),
        halving_count_(options.costly_evaluations ? 5000 : 2500) {}

  bool has_credit() const { return unlimited_ || credit_ >= 0; }

  void Earn(size_t evaluations) {
    const double age = evaluations / halving_count_;
    const double income = first_income_ / (1 + age * age);
    credit_ = std::min(credit_ + income, kMostSavedIncomes * income);
  }

  void Spend(double work) { credit_ -= work; }

 private:
  static constexpr double kMostSavedIncomes = 100;

  const bool unlimited_;
  const double first_income_;
  const double halving_count_;  // Of evaluations, at which the income is half of the first.
  double credit_ = 0;
};

}  // namespace physarum::core::adaptive
