#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "core/pareto/archive.h"
#include "core/problem/formula/formulas.h"
#include "core/problem/problem.h"

namespace physarum::core::benchmarks {

// The axes from `begin` up to, and without, `end`.
struct Axes {
  size_t begin = 0;
  size_t end = 0;
};

// How many cells differ only on `axes`.
double CountCells(const Grid& grid, Axes axes);

// Steps `cell` through all of those, starting from index 0 on each. False once it is back there.
bool NextCell(const Grid& grid, Axes axes, Cell& cell);

// Evaluates cells of a problem whose objectives are all minimised, and keeps their front with one
// cell for each distinct point. Unlike a search, it does not remember the cells that lost.
class Survey {
 public:
  static constexpr size_t kLargestFront = 100'000;

  // `problem` must outlive the survey.
  Survey(const Problem& problem, std::function<bool()> is_cancelled);

  // The result is valid until the next call.
  const Evaluation& Visit(const Cell& cell);

  // Visits every cell that differs from `cell` only on `axes`, unless it gives up first.
  void VisitAll(Cell cell, Axes axes);

  bool overflowed() const { return front_.size() > kLargestFront; }
  bool has_given_up() const { return cancelled_ || overflowed(); }
  double operations_a_cell() const;

  // In the order of objectives.
  std::vector<Evaluation> Front() const;

 private:
  const Problem& problem_;
  const std::function<bool()> is_cancelled_;
  size_t visits_ = 0;
  bool cancelled_ = false;
  Formulas formulas_;
  Archive archive_;
  absl::flat_hash_map<Archive::Id, Evaluation> front_;
  absl::flat_hash_set<std::vector<double>> entered_;  // Every point that ever did.
  Evaluation evaluation_;
  std::vector<double> point_;
  std::vector<Archive::Id> displaced_;
};

}  // namespace physarum::core::benchmarks
