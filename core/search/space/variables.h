#pragma once

#include <cstddef>
#include <memory>
#include <vector>

#include "core/search/space/ordering.h"
#include "core/search/space/variable.h"

namespace physarum::core {

// All the variables of a grid, and the conditions between them. This is the one place that knows
// the kinds of variable; a search asks it, or one of them, for samples, moves and distances.
class Variables {
 public:
  // The grid must outlive it.
  explicit Variables(const Grid& grid);

  const Grid& grid() const { return grid_; }
  const std::vector<std::unique_ptr<Variable>>& all() const { return variables_; }
  const Variable& at(size_t axis) const { return *owners_[axis].variable; }

  // The permutations, for which there are moves and models of their own.
  const std::vector<const Ordering*>& orderings() const { return orderings_; }

  // Whether each axis can take any of its values, whatever the others hold.
  bool are_independent() const { return conditional_.empty() && all().size() == grid_.size(); }

  // Whether a condition reads the axis's variable.
  bool decides(size_t axis) const { return owners_[axis].decides; }

  // Makes a changed cell canonical: takes the value from each variable that is inactive, and
  // samples one for each that has become active.
  void ApplyConditions(Cell& cell, Random& random) const {
    for (const Variable* variable : conditional_) ApplyCondition(*variable, cell, random);
  }

  // Either may draw a cell more than once. A Latin hypercube cuts every variable into `count` equal
  // bands, and puts one cell in each.
  void Sample(Cell& cell, Random& random) const;
  std::vector<Cell> MonteCarloSample(size_t count, Random& random) const;
  std::vector<Cell> LatinHypercubeSample(size_t count, Random& random) const;

  // Lets moves grow finer as a search goes on. Call it before each proposal.
  void Refine(size_t visited, size_t front_size);

  // Distance: see Variable.
  size_t coordinate_count() const { return coordinate_count_; }
  size_t CoordinateAt(CellView cell, size_t axis) const {
    return owners_[axis].first_coordinate + at(axis).CoordinateAt(cell, axis);
  }
  void Locate(CellView cell, std::vector<double>& places) const;
  void FindChanges(CellView anchor, CellView cell, std::vector<Change>& changes) const;

 private:
  struct Owner {
    const Variable* variable = nullptr;
    size_t first_coordinate = 0;
    bool decides = false;
  };

  void ApplyCondition(const Variable& variable, Cell& cell, Random& random) const;

  const Grid& grid_;
  std::vector<std::unique_ptr<Variable>> variables_;
  std::vector<Owner> owners_;                 // Of each axis.
  std::vector<const Variable*> conditional_;  // Parents first.
  std::vector<const Ordering*> orderings_;
  size_t coordinate_count_ = 0;
  size_t next_refinement_ = 0;  // In visited cells.
};

}  // namespace physarum::core
