#include "core/search/adaptive/constraints/front_walk.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core::adaptive {
namespace {

constexpr size_t kDirectionsPerObjective = 32;  // After the first.
constexpr size_t kMostDirections = 128;
constexpr double kLeastWeight = 0.003;  // So that no objective is ignored.
constexpr size_t kRivalsSampled = 64;

constexpr size_t kTemperatureCount = 8;  // Each is half the one before.
constexpr double kHottest = 1;           // In typical costs.
constexpr double kWalksRemembered = 200;
constexpr double kUniformTemperatureShare = 0.35;

constexpr double kEntriesPerCoreUnknown = 4000;
constexpr size_t kReadingsOnPrices = 100;  // Of the whole program, before each walk.
constexpr size_t kMostEntriesOnPrices = 4'000'000;

double TypicalCost(const std::vector<double>& costs) {
  double total = 0;
  size_t count = 0;
  for (const double cost : costs) {
    total += std::abs(cost);
    count += cost != 0 ? 1 : 0;
  }
  return std::isnormal(total) ? total / count : 1;
}

// Even steps for two objectives. Otherwise each by itself, and then random mixtures.
std::vector<double> SharesOf(size_t direction, size_t count, size_t objectives, Random& random) {
  const double along = direction / std::max(count - 1.0, 1.0);
  if (objectives == 2) return {along, 1 - along};
  std::vector<double> shares(objectives);
  for (size_t i = 0; i < objectives; ++i) {
    shares[i] = direction < objectives ? i == direction : -Log(1 - random.Uniform()) / objectives;
  }
  return shares;
}

}  // namespace

FrontWalk::FrontWalk(IntegerProgram program, const SpatialMemory& memory, Population& population,
                     Random& random)
    : program_(std::move(program)),
      memory_(memory),
      population_(population),
      random_(random),
      state_(program_),
      chains_(state_, random),
      temperatures_(kTemperatureCount, kWalksRemembered, kUniformTemperatureShare),
      objectives_(program_.costs.size()) {
  const size_t objectives = program_.costs.size();
  const size_t count = std::min(1 + kDirectionsPerObjective * (objectives - 1), kMostDirections);
  for (size_t i = 0; i < count; ++i)
    directions_.push_back({SharesOf(i, count, objectives, random)});
  for (size_t i = 0; i < objectives; ++i) {
    const double unit = TypicalCost(program_.costs[i]);
    for (Direction& direction : directions_) {
      direction.weights[i] = std::max(direction.weights[i], kLeastWeight) / unit;
    }
  }
}

void FrontWalk::Continue(size_t entries, Visitor visitor) {
  for (size_t read = 0; read < entries;) {
    if (entries_left_ > 0) {
      chains_.Kick([&](bool would_stay) {
        for (size_t i = 0; i < objectives_.size(); ++i) {
          objectives_[i] = memory_.objectives(parent_)[i] + chains_.objective_changes()[i];
        }
        state_.AddWork(30 + population_.front().size() * objectives_.size() / 8);
        return visitor(objectives_, would_stay);
      });
    } else if (!BeginWalk()) {
      return;
    }
    const size_t work = state_.TakeWork();
    read += work;
    entries_left_ -= static_cast<int64_t>(work);
  }
}

bool FrontWalk::BeginWalk() {
  if (temperature_) temperatures_.Reward(*temperature_, std::min(finds_ / 8.0, 1.0));
  temperature_.reset();
  finds_ = 0;
  parent_ = population_.PickParent().id;
  if (memory_.state(parent_) != SpatialMemory::State::kFeasible) return false;
  state_.Load(memory_.cell(parent_));
  if (!state_.broken_rows().empty()) return false;
  Direction& direction = ChooseDirection();
  std::vector<double> costs(state_.unknown_count());
  for (size_t i = 0; i < direction.weights.size(); ++i) {
    for (size_t j = 0; j < costs.size(); ++j)
      costs[j] += direction.weights[i] * program_.costs[i][j];
  }
  const double unit = TypicalCost(costs);
  if (!direction.lagrangian) direction.lagrangian.emplace(program_.rows.size(), unit);
  direction.lagrangian->Improve(
      state_, costs, std::min(kReadingsOnPrices * state_.entry_count(), kMostEntriesOnPrices));
  temperature_ = temperatures_.Draw(random_);
  chains_.Begin(std::move(costs), *direction.lagrangian, kHottest * unit / (1 << *temperature_));
  if (chains_.core_size() == 0) return true;
  const size_t work = state_.TakeWork();
  state_.AddWork(work);
  entries_left_ = work + 4 * state_.entry_count() + kEntriesPerCoreUnknown * chains_.core_size();
  return true;
}

// The one in which the parent lags least behind a sample of the front.
FrontWalk::Direction& FrontWalk::ChooseDirection() {
  const WorkingFront& front = population_.front();
  std::vector<CellId> rivals;
  for (size_t i = 0; i < std::min(front.size(), kRivalsSampled); ++i) {
    rivals.push_back(front.id(random_.Below(front.size())));
  }
  Direction* best = nullptr;
  double least_lag = kInfinity;
  const auto tries = 1 + random_.Below(directions_.size() / 2 + 1);
  for (size_t i = 0; i < tries; ++i) {
    Direction& direction = directions_[random_.Below(directions_.size())];
    const auto cost = [&](CellId id) {
      return std::inner_product(direction.weights.begin(), direction.weights.end(),
                                memory_.objectives(id).begin(), 0.0);
    };
    double lag = 0;
    for (const CellId rival : rivals) lag = std::max(lag, cost(parent_) - cost(rival));
    if (best != nullptr && lag >= least_lag) continue;
    least_lag = lag;
    best = &direction;
  }
  state_.AddWork(2 * tries * rivals.size() * objectives_.size());
  return *best;
}

}  // namespace physarum::core::adaptive
