#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "core/search/search.h"

namespace physarum::core {

struct StallOptions {
  uint64_t evaluations = 0;  // How many in a row may bring no gain.
  // The share of the front's range, in each objective, that a gain must exceed.
  double tolerance = 0;
};

// Tells when a front has stopped improving, by counting evaluations and never by the clock.
class StallWatch {
 public:
  // `search` must outlive the watch.
  StallWatch(const Search& search, const StallOptions& options)
      : search_(search), options_(options) {}

  void OnEnteredFront(CellId id) { entrants_.push_back({id, evaluations_}); }

  // Counts an evaluation, after any OnEnteredFront for it. Returns whether the last
  // `options.evaluations` have gained nothing on the front before them. An empty one never stalls.
  bool CountEvaluation();

 private:
  struct Entrant {
    CellId id;
    uint64_t evaluations_before;
  };

  std::vector<double> Slack() const;
  bool IsGain(size_t entrant, const std::vector<double>& slack) const;

  const Search& search_;
  const StallOptions options_;
  uint64_t evaluations_ = 0;
  std::vector<Entrant> entrants_;  // All that were ever on the front.
  size_t settled_ = 0;             // How many of them came up to the last known gain.
};

}  // namespace physarum::core
