#include "core/benchmarks/survey.h"

#include <algorithm>
#include <utility>

namespace physarum::core::benchmarks {

double CountCells(const Grid& grid, Axes axes) {
  double count = 1;
  for (size_t axis = axes.begin; axis < axes.end; ++axis) {
    count *= static_cast<double>(grid[axis].levels);
  }
  return count;
}

bool NextCell(const Grid& grid, Axes axes, Cell& cell) {
  for (size_t axis = axes.begin; axis < axes.end; ++axis) {
    if (++cell[axis] < grid[axis].levels) return true;
    cell[axis] = 0;
  }
  return false;
}

Survey::Survey(const Problem& problem, std::function<bool()> is_cancelled)
    : problem_(problem),
      is_cancelled_(std::move(is_cancelled)),
      formulas_(problem),
      archive_(problem.space().objective_count) {}

const Evaluation& Survey::Visit(const Cell& cell) {
  constexpr size_t kVisitsBetweenAsking = 64;
  if (visits_++ % kVisitsBetweenAsking == 0) cancelled_ = cancelled_ || is_cancelled_();
  evaluation_.cell = cell;
  formulas_.Evaluate(evaluation_);
  if (evaluation_.status != EvaluationStatus::kOk || overflowed()) return evaluation_;
  point_.assign(evaluation_.outputs.begin(),
                evaluation_.outputs.begin() + problem_.space().objective_count);
  const auto id = static_cast<Archive::Id>(entered_.size());
  displaced_.clear();
  if (!entered_.contains(point_) && archive_.Add(id, point_, &displaced_)) {
    entered_.insert(point_);
    for (const Archive::Id loser : displaced_) front_.erase(loser);
    front_[id] = evaluation_;
  }
  return evaluation_;
}

void Survey::VisitAll(Cell cell, Axes axes) {
  std::fill(cell.begin() + axes.begin, cell.begin() + axes.end, 0);
  do {
    Visit(cell);
  } while (!has_given_up() && NextCell(problem_.space().grid, axes, cell));
}

double Survey::operations_a_cell() const {
  constexpr double kOperationsToCompare = 50;  // With the front.
  return formulas_.operations() + kOperationsToCompare;
}

std::vector<Evaluation> Survey::Front() const {
  std::vector<Evaluation> front;
  front.reserve(front_.size());
  for (const auto& [id, evaluation] : front_) front.push_back(evaluation);
  std::ranges::sort(front, {}, &Evaluation::outputs);
  return front;
}

}  // namespace physarum::core::benchmarks
