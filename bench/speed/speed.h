#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <ctime>
#include <deque>
#include <vector>

#include "core/search/search.h"

namespace physarum::bench {

using Points = std::vector<std::vector<double>>;

// Each prints a Markdown table.
void ReportRace();
void ReportScaling();
void ReportArchive();

// On 10 variables and 3 objectives, with scent on.
double ScentSecondsPerProposal(size_t evaluations);

// ZDT1 on 30 variables of 101 levels.
inline constexpr size_t kZdtVariables = 30;
inline constexpr int64_t kZdtLevels = 101;
void Zdt1(core::CellView cell, std::vector<double>& objectives);

// pagmo's NSGA-II on it, with a population of 100. It takes the variables as integers, or as reals
// that are rounded. Appends every point that it evaluates to `log`, unless that is null.
void RunNsga2(bool as_integers, size_t evaluations, unsigned seed, Points* log);

// Processor time, which other work on the machine disturbs less than it does the wall clock.
template <typename Work>
double Seconds(Work work) {
  const std::clock_t start = std::clock();
  work();
  return static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
}

inline double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return values[values.size() / 2];
}

// Evaluates so many cells, with eight open at once as in a job.
template <typename Function>
void Drive(core::Search& search, size_t evaluations, Function function) {
  std::deque<core::CellId> open;
  core::Outcome outcome{.feasible = true};
  for (size_t told = 0; told < evaluations; ++told) {
    while (open.size() < 8 && search.Ask() == core::Proposal::kCell) open.push_back(search.id());
    function(search.memory().cell(open.front()), outcome.objectives);
    search.Tell(open.front(), outcome);
    open.pop_front();
  }
}

}  // namespace physarum::bench
