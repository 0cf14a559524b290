#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>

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
  // Where a trial cell's repair costs more than an evaluation, it is better to evaluate.
  static Allowance ForLocalModels(const SearchOptions& options, bool costly_repairs = false) {
    return options.costly_evaluations ? Allowance(options, 4000, 5000)
                                      : Allowance(options, costly_repairs ? 200 : 2000, 2500);
  }

  // They serve only the first evaluations, so their income need not shrink.
  static Allowance ForGlobalModels(const SearchOptions& options) {
    return {options, options.costly_evaluations ? 7000.0 : 1500.0,
            std::numeric_limits<double>::infinity()};
  }

  bool has_credit() const { return unlimited_ || credit_ >= 0; }

  void Earn(size_t evaluations) {
    const double age = evaluations / halving_count_;
    const double income = first_income_ / (1 + age * age);
    credit_ = std::min(credit_ + income, kMostSavedIncomes * income);
  }

  void Spend(double work) { credit_ -= work; }

 private:
  static constexpr double kMostSavedIncomes = 100;

  Allowance(const SearchOptions& options, double first_income, double halving_count)
      : unlimited_(options.scent == Scent::kOn),
        first_income_(first_income),
        halving_count_(halving_count) {}

  const bool unlimited_;
  const double first_income_;
  const double halving_count_;  // Of evaluations, at which the income is half of the first.
  double credit_ = 0;
};

}  // namespace physarum::core::adaptive
