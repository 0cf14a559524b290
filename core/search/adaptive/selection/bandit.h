#pragma once

#include <cstddef>
#include <vector>

#include "core/random.h"

namespace physarum::core::adaptive {

// Draws among options in proportion to what each has lately gained per try.
class Bandit {
 public:
  // `memory` is in rewards. `uniform_share` of the draws ignore the gains, so that an option that
  // has fallen behind can come back.
  Bandit(size_t option_count, double memory, double uniform_share);

  size_t Draw(Random& random) const;
  void Reward(size_t option, double gain);

 private:
  struct Option {
    double gain = 0;
    double tries = 0;
    double cumulative_share = 0;
  };

  void Redistribute();

  const double retention_;
  const double uniform_share_;
  std::vector<Option> options_;
  size_t reward_count_ = 0;
};

}  // namespace physarum::core::adaptive
