#include "core/search/adaptive/selection/bandit.h"

#include <cmath>

namespace physarum::core::adaptive {
namespace {

constexpr size_t kRewardsPerUpdate = 8;

// gain^0.75, so that one lucky jump does not take all the mass.
double Temper(double gain) {
  const double root = std::sqrt(gain);
  return root * std::sqrt(root);
}

}  // namespace

Bandit::Bandit(size_t option_count, double memory, double uniform_share)
    : retention_(1 - kRewardsPerUpdate / memory),
      uniform_share_(uniform_share),
      options_(option_count) {
  Redistribute();
}

size_t Bandit::Draw(Random& random) const {
  const double position = random.Uniform() * options_.back().cumulative_share;
  size_t drawn = 0;
  for (const Option& option : options_) drawn += option.cumulative_share <= position ? 1 : 0;
  return drawn;
}

void Bandit::Reward(size_t option, double gain) {
  if (gain > 0) options_[option].gain += Temper(gain);
  options_[option].tries += 1;
  if (++reward_count_ % kRewardsPerUpdate == 0) Redistribute();
}

void Bandit::Redistribute() {
  double all_gain = 0;
  double all_tries = 1;
  for (Option& option : options_) {
    all_gain += option.gain *= retention_;
    all_tries += option.tries *= retention_;
  }
  // Every option is credited with one average try. The constant keeps a long lull finite.
  const double prior = all_gain / all_tries + 1e-100;
  const auto rate = [&](const Option& option) {
    return (option.gain + prior) / (option.tries + 1);
  };
  double all_rates = 0;
  for (const Option& option : options_) all_rates += rate(option);
  double cumulative = 0;
  for (Option& option : options_) {
    cumulative +=
        uniform_share_ / options_.size() + (1 - uniform_share_) * rate(option) / all_rates;
    option.cumulative_share = cumulative;
  }
}

}  // namespace physarum::core::adaptive
