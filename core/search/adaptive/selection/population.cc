#include "core/search/adaptive/selection/population.h"

#include <algorithm>

namespace physarum::core::adaptive {
namespace {

constexpr double kMostParentsOffFront = 2.0 / 3;

// A larger front has variety enough, and ranking a cell against it takes a long scan.
constexpr size_t kLargestFrontWithReserve = 512;

// A cell that a formula ruled out ranks below any that was evaluated.
constexpr double kUnmeasuredMerit = -1e6;

}  // namespace

Population::Population(const Knowledge& knowledge, const Outliers& outliers, const Tuning& tuning,
                       Random& random)
    : memory_(knowledge.memory),
      outliers_(outliers),
      tuning_(tuning),
      random_(random),
      scales_(knowledge.space, outliers, tuning.tilt),
      front_(memory_, scales_, knowledge.space.objective_count, tuning, random),
      reserve_(tuning.reserve_size),
      front_sources_(2, tuning.share_memory, tuning.uniform_share) {}

double Population::Absorb(CellId id, bool entered_front) {
  const bool had_front = !front_.empty();
  const bool feasible = memory_.state(id) == SpatialMemory::State::kFeasible;
  double gain = 0;
  ++stagnation_;
  if (outliers_.AnyIn(memory_.outputs(id))) return 0;
  // To the engine, a threshold is one more constraint.
  entered_front = entered_front && scales_.Shortfall(memory_.objectives(id)) == 0;
  if (entered_front) {
    scales_.Project(memory_.objectives(id), point_);
    gain = std::max(front_.Add(id, point_), 0.0);
    if (gain > 0) stagnation_ /= 2;
    for (const CellId loser : front_.displaced()) OfferToReserve(loser);
  } else if (feasible || Violation(memory_.excesses(id)) > 0) {
    const double lead = OfferToReserve(id);
    if (!had_front) gain = lead;
  }
  if (++absorbed_ >= next_restart_ || (entered_front && !had_front)) Restart();
  return std::min(gain, 1.0);
}

void Population::Clear() {
  front_.Clear();
  reserve_.Clear();
  leaders_.clear();
  absorbed_ = next_restart_ = 0;
  stagnation_ = 0;
}

double Population::OfferToReserve(CellId id) {
  return front_.size() > kLargestFrontWithReserve ? 0 : reserve_.Offer(id, Merit(id));
}

// Minus how far a cell is from being feasible and on the front.
double Population::Merit(CellId id) {
  const double violation =
      scales_.Violation(memory_.excesses(id)) + scales_.Shortfall(memory_.objectives(id));
  if (!AllFinite(memory_.objectives(id))) return kUnmeasuredMerit * (1 + violation);
  if (front_.empty()) return -violation;
  scales_.Project(memory_.objectives(id), point_);
  return std::min(front_.points().ClosestRival(point_).margin, 0.0) - violation;
}

// Rescales everything to the front as it now is, each time the evaluations have grown by 3%.
void Population::Restart() {
  next_restart_ = absorbed_ + 4 + absorbed_ / 32;
  scales_.Update(memory_, front_.ids());
  front_.Reproject();
  reserve_.Reassess([&](CellId id) { return Merit(id); });
}

Parent Population::PickParent() {
  if (front_.empty()) return {reserve_.PickGood(random_), Source::kReserve};
  const double off_front = kMostParentsOffFront * stagnation_ / (stagnation_ + tuning_.stagnation);
  if (!reserve_.empty() && random_.Chance(off_front)) {
    return {reserve_.Spend(tuning_.reserve_tries, random_), Source::kReserve};
  }
  const auto source = static_cast<Source>(front_sources_.Draw(random_));
  if (source == Source::kLonely) return {front_.id(front_.PickLonely()), source};
  leaders_.push_back(front_.id(front_.PickAimed()));
  if (leaders_.size() > tuning_.leader_count) leaders_.pop_front();
  return {leaders_.back(), source};
}

void Population::Reward(Source source, double gain) {
  if (source != Source::kReserve) front_sources_.Reward(static_cast<size_t>(source), gain);
}

// Always for a front of up to two cells, and less often as it grows.
bool Population::NeedsReserveAsPartner() {
  return !reserve_.empty() && random_.Below(front_.size()) < 2;
}

CellId Population::PickNear(CellId cell) {
  if (NeedsReserveAsPartner()) return reserve_.PickAny(random_);
  if (!AllFinite(memory_.objectives(cell))) return PickFar();
  scales_.Project(memory_.objectives(cell), point_);
  const size_t sample_size = std::min(size_t{4} << random_.Below(5), 2 + front_.size() / 2);
  return front_.id(front_.PickNear(point_, sample_size, cell));
}

CellId Population::PickFar() {
  if (NeedsReserveAsPartner()) return reserve_.PickAny(random_);
  if (!leaders_.empty() && random_.Chance(tuning_.leader_share)) {
    return leaders_[random_.Below(leaders_.size())];
  }
  return front_.id(random_.Below(front_.size()));
}

}  // namespace physarum::core::adaptive
