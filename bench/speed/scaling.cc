#include <fmt/core.h>
#include <malloc.h>

#include <cmath>
#include <numbers>

#include "bench/speed/speed.h"

namespace physarum::bench {
namespace {

// DTLZ2 on 10 variables, with its optimum off the centre.
struct Dtlz2 {
  core::SearchSpace space() const { return {core::Grid(10, {levels}), objective_count}; }

  void operator()(core::CellView cell, std::vector<double>& objectives) const {
    const double last = levels - 1;
    double radius = 1;
    for (size_t i = objective_count - 1; i < cell.size(); ++i) {
      radius += (cell[i] / last - 0.3) * (cell[i] / last - 0.3);
    }
    objectives.clear();
    for (size_t i = 0; i + 1 < objective_count; ++i) {
      const double angle = cell[i] / last * std::numbers::pi / 2;
      objectives.push_back(radius * std::sin(angle));
      radius *= std::cos(angle);
    }
    objectives.push_back(radius);
  }

  size_t objective_count;
  int64_t levels;
};

size_t HeapBytes() {
  const struct mallinfo2 heap = mallinfo2();
  return heap.uordblks + heap.hblkhd;
}

void Scale(size_t objective_count, core::Scent scent) {
  const Dtlz2 problem{objective_count, 1001};
  const size_t heap_before = HeapBytes();
  core::Search search(problem.space(), {.scent = scent});
  const double early = Seconds([&] { Drive(search, 10'000, problem); });
  const double all = early + Seconds([&] { Drive(search, 90'000, problem); });
  fmt::print("| {} | {} | {:.1f} | {:.1f} | {:.2f} | {} | {} |\n", objective_count,
             scent == core::Scent::kOff ? "off" : "auto", early / 10'000 * 1e6, all / 100'000 * 1e6,
             all / 10 / early, search.front().size(),
             (HeapBytes() - heap_before) / search.memory().size());
}

}  // namespace

void ReportScaling() {
  fmt::print(
      "| objectives | scent | µs an evaluation, to 10,000 | to 100,000 | ratio | front "
      "| bytes a cell |\n|---|---|---|---|---|---|---|\n");
  for (const core::Scent scent : {core::Scent::kOff, core::Scent::kAuto}) {
    for (const size_t objective_count : {2, 3, 5, 9}) Scale(objective_count, scent);
  }
}

double ScentSecondsPerProposal(size_t evaluations) {
  const Dtlz2 problem{3, 101};
  std::vector<double> seconds;
  for (uint64_t seed = 1; seed <= 5; ++seed) {
    core::Search search(problem.space(), {.seed = seed, .scent = core::Scent::kOn});
    seconds.push_back(Seconds([&] { Drive(search, evaluations, problem); }));
  }
  return Median(seconds) / evaluations;
}

}  // namespace physarum::bench
