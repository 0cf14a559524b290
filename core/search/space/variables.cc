#include "core/search/space/variables.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/search/space/discrete.h"
#include "core/search/space/log_ordinal.h"
#include "core/search/space/ordering.h"
#include "core/search/space/real.h"

namespace physarum::core {
namespace {

constexpr double kLargeFront = 50;

std::unique_ptr<Variable> MakeVariable(const Grid& grid, size_t axis) {
  const auto& kind = grid[axis].kind;
  if (const auto* scale = std::get_if<Axis::Logarithmic>(&kind)) {
    return std::make_unique<LogOrdinal>(grid, axis, *scale);
  }
  if (const auto* range = std::get_if<Axis::Continuous>(&kind)) {
    return std::make_unique<Real>(grid, axis, *range);
  }
  if (const auto* slot = std::get_if<Axis::Slot>(&kind)) {
    return std::make_unique<Ordering>(axis, slot->count, grid[axis].levels);
  }
  if (grid[axis].ordered) return std::make_unique<Ordinal>(grid, axis);
  return std::make_unique<Categorical>(grid, axis);
}

}  // namespace

Variables::Variables(const Grid& grid) : grid_(grid) {
  while (owners_.size() < grid.size()) {
    const Variable& variable = *variables_.emplace_back(MakeVariable(grid, owners_.size()));
    owners_.resize(variable.end_axis(), {&variable, coordinate_count_});
    coordinate_count_ += variable.coordinate_count();
    const auto* ordering = dynamic_cast<const Ordering*>(&variable);
    if (ordering != nullptr && ordering->item_count() > 1) orderings_.push_back(ordering);
  }
  for (const size_t axis : ParentsFirst(grid)) {
    if (!grid[axis].condition || axis != at(axis).first_axis()) continue;
    conditional_.push_back(&at(axis));
    for (const size_t read : grid[axis].condition->reads) {
      if (decides(read)) continue;
      for (size_t i = at(read).first_axis(); i < at(read).end_axis(); ++i)
        owners_[i].decides = true;
    }
  }
}

void Variables::ApplyCondition(const Variable& variable, Cell& cell, Random& random) const {
  if (!grid_[variable.first_axis()].condition->holds(cell)) {
    std::fill(cell.begin() + variable.first_axis(), cell.begin() + variable.end_axis(), kInactive);
  } else if (cell[variable.first_axis()] == kInactive) {
    variable.Sample(cell, random);
  }
}

void Variables::Sample(Cell& cell, Random& random) const {
  cell.resize(grid_.size());
  for (const auto& variable : variables_) variable->Sample(cell, random);
  ApplyConditions(cell, random);
}

std::vector<Cell> Variables::MonteCarloSample(size_t count, Random& random) const {
  std::vector<Cell> cells(count);
  for (Cell& cell : cells) Sample(cell, random);
  return cells;
}

std::vector<Cell> Variables::LatinHypercubeSample(size_t count, Random& random) const {
  std::vector<Cell> cells(count, Cell(grid_.size()));
  std::vector<size_t> bands(count);
  std::iota(bands.begin(), bands.end(), 0);
  for (const auto& variable : variables_) {
    random.Shuffle(bands);
    for (size_t i = 0; i < count; ++i) variable->SampleBand(cells[i], bands[i], count, random);
  }
  for (Cell& cell : cells) ApplyConditions(cell, random);
  return cells;
}

void Variables::Refine(size_t visited, size_t front_size) {
  if (visited < next_refinement_) return;
  next_refinement_ = visited + 1 + visited / 16;
  // On a large front, fine moves only add near copies of its members. The root keeps the count of
  // values ahead of that of cells.
  const double share = visited / std::max(front_size / kLargeFront, 1.0);
  const double effort = std::clamp<double>(std::sqrt(10.0 * visited), share, visited);
  for (const auto& variable : variables_) variable->Refine(effort);
}

void Variables::Locate(CellView cell, std::vector<double>& places) const {
  places.resize(coordinate_count_);
  for (const auto& variable : variables_) {
    variable->Locate(cell, &places[owners_[variable->first_axis()].first_coordinate]);
  }
}

void Variables::FindChanges(CellView anchor, CellView cell, std::vector<Change>& changes) const {
  changes.clear();
  for (size_t axis = 0; axis < cell.size(); ++axis) {
    if (cell[axis] == anchor[axis]) continue;
    at(axis).NoteChange(anchor, cell, axis, owners_[axis].first_coordinate, changes);
  }
}

}  // namespace physarum::core
