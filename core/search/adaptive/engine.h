#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/random.h"
#include "core/search/adaptive/acquisition/global_optimizer.h"
#include "core/search/adaptive/acquisition/local_optimizer.h"
#include "core/search/adaptive/allowance.h"
#include "core/search/adaptive/constraints/program_search.h"
#include "core/search/adaptive/initial_design/initial_design.h"
#include "core/search/adaptive/selection/bandit.h"
#include "core/search/adaptive/selection/population.h"
#include "core/search/adaptive/tuning.h"
#include "core/search/adaptive/variation/variation.h"
#include "core/search/options.h"
#include "core/search/strategy.h"

namespace physarum::core::adaptive {

// The default algorithm, described in docs/internals/adaptive.md. While cells are few, most
// proposals are the GlobalOptimizer's. Any other takes a parent from the Population and a move from
// Variation, and may then let the LocalOptimizer find a better cell nearby. The gain of each result
// is credited to the choices that led to it.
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

  bool walks_orders() const { return local_optimizer_ && local_optimizer_->walks_orders(); }
  bool IsStarting() const;
  bool ProposeGlobally(Cell& cell);
  bool Sample(Cell& cell);
  bool VaryAParent(Cell& cell);
  Trust DrawTrust();
  void ImproveOnModels(Attempt& attempt, Cell& cell);
  void Relearn();
  void Reward(const Attempt& attempt, double gain);

  const Knowledge& knowledge_;
  const SpatialMemory& memory_;
  const Variables& variables_;
  const Tuning tuning_;
  Random random_;
  InitialDesign initial_design_;
  Outliers outliers_;
  Population population_;
  Variation variation_;
  ProgramSearch program_search_;
  std::optional<LocalOptimizer> local_optimizer_;    // Unset if scent is off, or needless.
  std::optional<GlobalOptimizer> global_optimizer_;  // Set only while cells are few.
  Allowance local_allowance_;
  Allowance global_allowance_;
  Bandit trust_bandit_;
  Bandit span_bandit_;
  std::vector<Attempt> attempts_;
  size_t learned_ = 0;
  size_t failures_ = 0;  // Of those, the cells that gave no numbers, and broke no known constraint.
  size_t patience_;
};

}  // namespace physarum::core::adaptive
