#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <unordered_set>
#include <vector>

#include "core/search/adaptive/constraints/front_walk.h"
#include "core/search/adaptive/surrogate/linear_model.h"
#include "core/search/adaptive/variation/variation.h"
#include "core/search/options.h"

namespace physarum::core::adaptive {

// Proposes for a problem with several linear formula constraints, if its objectives are linear too:
// by their formulas, or as a LinearModel has found. Each proposal pays for a stretch of a
// FrontWalk, and is the best cell that the walk has passed.
class ProgramSearch {
 public:
  // The references must outlive it.
  ProgramSearch(const Knowledge& knowledge, const SearchOptions& options, Population& population,
                Variation& variation, Random& random);

  // Whether the formulas say all there is to know, so that models of the results add nothing.
  bool is_complete() const { return is_complete_; }

  // Returns false if it has no cell, or leaves this turn to others.
  bool Propose(Cell& cell);
  void Learn(CellId id, bool entered_front);

 private:
  struct Find {
    Cell cell;
    std::vector<double> objectives;
    uint64_t fingerprint = 0;
    CellId id = kNoCell;  // Once it is proposed.
  };

  size_t EntriesForAProposal() const;
  bool Visit(Point objectives, bool would_stay);
  double Promise(Point objectives);
  bool MeetsOtherFormulas();
  void StoreState();
  bool TakeBestFind(Cell& cell);

  const Knowledge& knowledge_;
  const IntegerProgram* const program_;  // Null if it has nothing to do.
  const bool are_evaluations_costly_;
  Population& population_;
  Variation& variation_;
  Random& random_;
  bool is_complete_ = false;
  std::optional<LinearModel> model_;  // If some output lacks a linear formula.
  std::optional<FrontWalk> walk_;

  std::vector<Find> finds_;  // Cells that should advance the front, until their results are in.
  Find runner_up_;           // The best of the others, for this proposal.
  double runner_up_promise_ = 0;
  std::unordered_set<uint64_t> seen_;  // Fingerprints of visited cells, which walks often pass.
  double reliability_ = 1;             // The recent share of finds that entered the front.
  size_t fruitless_ = 0;               // Evaluations since one did.
  Cell trial_;                         // Scratch space.
  std::vector<double> point_;
  std::vector<double> excesses_;
};

}  // namespace physarum::core::adaptive
