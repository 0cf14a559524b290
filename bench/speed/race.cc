#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "bench/speed/speed.h"

namespace physarum::bench {
namespace {

constexpr size_t kRaceEvaluations = 25'000;
constexpr unsigned kRaceSeeds = 11;

// IGD+ from ZDT1's exact front, kept up as points arrive.
class Zdt1Distance {
 public:
  double Add(const std::vector<double>& point) {
    for (size_t i = 0; i < distances_.size(); ++i) {
      const double first = static_cast<double>(i) / (kZdtLevels - 1);
      const double x = std::max(point[0] - first, 0.0);
      const double y = std::max(point[1] - (1 - std::sqrt(first)), 0.0);
      distances_[i] = std::min(distances_[i], std::sqrt(x * x + y * y));
    }
    return std::accumulate(distances_.begin(), distances_.end(), 0.0) / kZdtLevels;
  }

 private:
  std::vector<double> distances_ = std::vector<double>(kZdtLevels, INFINITY);
};

void RunEngine(size_t evaluations, unsigned seed, Points* log) {
  core::Search search({core::Grid(kZdtVariables, {kZdtLevels}), 2},
                      {.seed = seed, .scent = core::Scent::kOff});
  Drive(search, evaluations, [&](core::CellView cell, std::vector<double>& objectives) {
    Zdt1(cell, objectives);
    if (log != nullptr) log->push_back(objectives);
  });
}

double FinalDistance(const Points& log) {
  Zdt1Distance distance;
  double last = INFINITY;
  for (const auto& point : log) last = distance.Add(point);
  return last;
}

// Infinite if it never does.
double EvaluationsToReach(double target, const Points& log) {
  Zdt1Distance distance;
  for (size_t i = 0; i < log.size(); ++i) {
    if (distance.Add(log[i]) <= target) return i + 1;
  }
  return INFINITY;
}

void Race(bool as_integers) {
  std::vector<double> ours, theirs, targets, counts, shares;
  for (unsigned seed = 1; seed <= kRaceSeeds; ++seed) {
    ours.push_back(Seconds([&] { RunEngine(kRaceEvaluations, seed, nullptr); }));
    theirs.push_back(Seconds([&] { RunNsga2(as_integers, kRaceEvaluations, seed, nullptr); }));
    Points our_log, their_log;
    RunEngine(kRaceEvaluations, seed, &our_log);
    RunNsga2(as_integers, kRaceEvaluations, seed, &their_log);
    targets.push_back(FinalDistance(their_log));
    const double count = counts.emplace_back(EvaluationsToReach(targets.back(), our_log));
    shares.push_back(std::isinf(count) ? count : Seconds([&] {
                                                   RunEngine(count, seed, nullptr);
                                                 }) / theirs.back());
  }
  fmt::print("| {} | {:.0f} | {:.0f} | {:.1f} | {:.4f} | {:.0f} | {:.3f} |\n",
             as_integers ? "integers" : "rounded reals", kRaceEvaluations / Median(theirs),
             kRaceEvaluations / Median(ours), Median(theirs) / Median(ours), Median(targets),
             Median(counts), Median(shares));
}

}  // namespace

void Zdt1(core::CellView cell, std::vector<double>& objectives) {
  const double last = kZdtLevels - 1;
  const double g =
      1 + 9 * std::accumulate(cell.begin() + 1, cell.end(), int64_t{0}) / last / (cell.size() - 1);
  objectives = {cell[0] / last, g * (1 - std::sqrt(cell[0] / last / g))};
}

void ReportRace() {
  fmt::print(
      "| pagmo's variables | its evaluations/s | ours | ratio | its final IGD+ "
      "| our evaluations to match it | our share of its time |\n|---|---|---|---|---|---|---|\n");
  Race(/*as_integers=*/true);
  Race(/*as_integers=*/false);
}

}  // namespace physarum::bench
