#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/selection/point_set.h"
#include "core/search/adaptive/selection/scales.h"
#include "core/search/adaptive/tuning.h"

namespace physarum::core::adaptive {

// The part of the front that the search grows from. It has one cell for each point, and a bounded
// size, so that a proposal costs the same however large the front becomes.
class WorkingFront {
 public:
  // The arguments must outlive it.
  WorkingFront(const SpatialMemory& memory, const Scales& scales, size_t objective_count,
               const Tuning& tuning, Random& random);

  size_t size() const { return members_.size(); }
  bool empty() const { return members_.empty(); }
  CellId id(size_t member) const { return ids_[member]; }
  const std::vector<CellId>& ids() const { return ids_; }
  const PointSet& points() const { return points_; }

  // Takes in a cell that entered the front, at its projected `point`, and returns its margin over
  // the others. The cells that it beats are in displaced().
  double Add(CellId id, Point point);
  const std::vector<CellId>& displaced() const { return displaced_; }

  void Clear();

  // Call it after the scales change.
  void Reproject();

  // Each picks a member.
  size_t PickLonely();  // One that adds much to the front, and has seldom been tried.
  size_t PickAimed();   // The best under random weights.
  size_t PickNear(Point point, size_t sample_size, CellId except);

 private:
  struct Member {
    double contribution = 0;  // Its margin over the others, when last measured.
    uint32_t tries = 0;
  };

  void Remove(size_t member);
  void RemoveCrowded();

  const SpatialMemory& memory_;
  const Scales& scales_;
  const Tuning& tuning_;
  Random& random_;
  std::vector<CellId> ids_;
  std::vector<Member> members_;
  PointSet points_;
  std::vector<CellId> displaced_;
  std::vector<size_t> covered_;  // Scratch space.
  std::vector<double> numbers_;
};

}  // namespace physarum::core::adaptive
