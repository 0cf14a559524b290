#pragma once

#include <cstddef>
#include <vector>

#include "core/search/adaptive/acquisition/global_acquisition.h"
#include "core/search/adaptive/allowance.h"
#include "core/search/adaptive/variation/variation.h"

namespace physarum::core::adaptive {

// Looks over the whole space for the admitted cell with the best GlobalAcquisition. It scores
// random cells and variants of the leaders, and then climbs from the best, fewer in each round.
class GlobalOptimizer {
 public:
  // The arguments must outlive it.
  GlobalOptimizer(const Knowledge& knowledge, const Outliers& outliers, Variation& variation,
                  const Tuning& tuning, Random& random);

  // Returns false if too little is known, or if it came upon no cell that is admitted.
  bool Propose(Cell& cell, Allowance& allowance);

 private:
  struct Trial {
    Cell cell;
    CellId origin = kNoCell;  // The leader that it descends from, if any.
    size_t climber = 0;
    double score = 0;
  };

  struct Climber {
    Trial best;
    Cell hunch;  // All the changes that gained in the last round, at once. May be empty.
  };

  bool Search(Cell& cell);
  void DrawStarts();
  void ChooseClimbers();
  void Climb();
  void Advance(Climber& climber, absl::Span<Trial> trials);
  void Mutate(Cell& cell);
  void Try(CellId origin, size_t climber = 0);
  void ScoreTrials();

  const Knowledge& knowledge_;
  Variation& variation_;
  const Tuning& tuning_;
  Random& random_;
  GlobalAcquisition acquisition_;

  // The state of one proposal.
  double repair_work_limit_ = 0;
  Cell draft_;
  std::vector<Trial> trials_;
  std::vector<Climber> climbers_;
};

}  // namespace physarum::core::adaptive
