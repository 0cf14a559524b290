#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/allowance.h"
#include "core/search/adaptive/growth.h"
#include "core/search/adaptive/plasmodium.h"
#include "core/search/adaptive/shares.h"
#include "core/search/adaptive/sower.h"
#include "core/search/adaptive/tracker.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/options.h"
#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// The default algorithm, described in docs/adaptive.md. A proposal takes a parent from the
// Plasmodium and a move from Growth, and may then let the Tracker follow the scent to a better cell
// nearby. The gain of each result is credited to the choices that led to it.
class Engine : public Strategy {
 public:
  // `knowledge` must outlive it.
  Engine(const Knowledge& knowledge, const SearchOptions& options, const Tuning& tuning = {});
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  Proposal Propose(Cell& cell) override;
  void Learn(CellId id, bool entered_front) override;

 private:
  // How an open cell came about.
  struct Attempt {
    CellId id = kNoCell;
    Plan plan;
    std::optional<Trust> trust;  // Unset if there was no scent to be had.
    Span span = Span::kClose;
  };

  bool walks_orders() const { return tracker_ && tracker_->walks_orders(); }
  bool Sow(Cell& cell);
  bool Grow(Cell& cell);
  Trust DrawTrust();
  void FollowScent(Attempt& attempt, Cell& cell);
  void Reward(const Attempt& attempt, double gain);

  const SpatialMemory& memory_;
  const Variables& variables_;
  const Tuning tuning_;
  Random random_;
  Sower sower_;
  Plasmodium plasmodium_;
  Growth growth_;
  std::optional<Tracker> tracker_;  // Unset if scent is off.
  Allowance allowance_;
  Shares trust_shares_;
  Shares span_shares_;
  std::vector<Attempt> attempts_;
  size_t learned_ = 0;
  size_t patience_;
};

}  // namespace physarum::core::adaptive
