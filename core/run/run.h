#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "core/noise/noisy_proposer.h"
#include "core/problem/evaluation.h"
#include "core/problem/formula/formula_constraints.h"
#include "core/problem/formula/formulas.h"
#include "core/problem/problem.h"
#include "core/run/least_violating.h"
#include "core/run/stall.h"
#include "core/search/search.h"

namespace physarum::core {

struct RunOptions {
  SearchOptions search;
  uint64_t max_evaluations = 1000;
  size_t parallelism = 8;  // The most cells that are open at once.
  bool unordered = false;  // Tell results as they come, not in the order they were proposed.
  std::optional<StallOptions> stall;
  bool noisy = false;                             // A worker's answers vary, so cells are repeated.
  std::optional<std::vector<double>> thresholds;  // In place of those of the problem's space.
};

enum class EndReason {
  kBudget,
  kIterations,
  kMassExhausted,
  kSpaceExhausted,
  kStalled,
  kNothingAdmitted,  // The formula constraints ruled out every cell for too long.
};

// Drives a search through a problem: the budget, the window of open cells, and the check of formula
// constraints before a worker is paid. Single-threaded, and with no clock.
//
// It tells the search a result only when it cannot ask for another cell, and then the oldest one.
// So the search sees the same calls however results are timed, and feeding a new Run the same
// results brings it to the same state.
//
// An unordered black-box run of the default algorithm is instead on demand: it opens a cell only
// when one is wanted, and first tells the search every result that it has.
class Run {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;

    // Wants a result through Resolve. In a black-box job its formula outputs are already there.
    virtual void OnOpened(const Evaluation& candidate) = 0;

    // `id` has joined the front, and pushed `displaced` out.
    virtual void OnEnteredFront(CellId /*id*/, const Evaluation& /*evaluation*/,
                                absl::Span<const CellId> /*displaced*/) {}
  };

  enum class State { kWorking, kWaiting, kEnded };

  struct Counts {
    uint64_t evaluations = 0;  // Results received, which are what the budget pays for.
    uint64_t infeasible = 0;
    uint64_t failed = 0;
    uint64_t screened = 0;   // Kept from workers by a formula, at no cost.
    uint64_t undefined = 0;  // Cells at which a formula yields NaN or infinity.
    uint64_t imported = 0;   // In none of the counts above.
    uint64_t imported_failed = 0;
  };

  // The options must be valid. The problem and the listener must outlive the run.
  Run(const Problem& problem, const RunOptions& options, Listener& listener);

  // Takes in a result that this run did not ask for. It is paid for unless it is imported. Call it
  // before the first Step.
  void Adopt(const Evaluation& evaluation, std::vector<double> standard_errors = {});

  // Has the cell opened before any that the search chooses, unless it is visited by then.
  void Enqueue(Cell cell) { queue_.push_back(std::move(cell)); }

  // Opens a cell that an earlier search left open, whatever the window and the budget. Call it
  // before the first Step.
  void Reopen(const Cell& cell);

  // Returns false, and changes nothing, if the old budget has already steered the run.
  bool ChangeBudget(uint64_t max_evaluations);

  // For a run on demand: how many more cells to open, as far as the window allows.
  void Want(size_t cells) { wanted_ = cells; }
  bool is_on_demand() const { return is_on_demand_; }

  // Those that came through Resolve and have been told. A new run on demand repeats a cell if it
  // is wanted after as many.
  uint64_t results_heard() const { return results_heard_; }

  // Does one small piece of work. kWaiting means that there is none until the next Resolve or Want.
  State Step();

  // Gives an open cell its result. Returns false, and changes nothing, unless that very cell is
  // open under that number and still without one. For `standard_errors`, see Estimator::Add.
  bool Resolve(Evaluation evaluation, std::vector<double> standard_errors = {});

  // Tells the search the results that wait behind an open cell, for a run that is cut short.
  void Flush();

  const std::optional<EndReason>& end_reason() const { return end_reason_; }
  size_t open_count() const { return open_.size(); }
  const Counts& counts() const { return counts_; }
  const Search& search() const { return search_; }
  const LeastViolating& least_violating() const { return least_violating_; }

  // Failed results in a row, as the search was told them, and whether any did not fail.
  uint64_t failure_streak() const { return failure_streak_; }
  bool has_succeeded() const { return has_succeeded_; }
  void ForgiveFailures() { failure_streak_ = 0; }

  // Whether the window, and not the budget or the search, keeps it from opening another cell.
  bool is_window_full() const;

 private:
  struct OpenCell {
    CellId id = kNoCell;
    bool is_repeat = false;  // The search has had its first result, and hears of no other.
    std::optional<Evaluation> result;
    std::vector<double> standard_errors;
  };

  bool CanAsk() const;
  bool HasMoreToOffer() const;
  bool IsTimeToAsk() const;
  void Ask();
  bool AskForAMeasurement();
  void Offer(CellId id, const Cell& cell, bool is_repeat = false);
  void Hear(OpenCell& open);
  void Count(const Evaluation& evaluation);
  void Tell(CellId id, const Evaluation& evaluation);

  const Problem& problem_;
  RunOptions options_;
  const bool is_black_box_;
  const bool is_on_demand_;
  const uint64_t screening_patience_;
  Listener& listener_;
  std::unique_ptr<Formulas> screen_;  // For a black-box job.
  std::unique_ptr<FormulaConstraints> known_constraints_;
  Search search_;
  std::unique_ptr<NoisyProposer> noise_;
  std::optional<EndReason> search_end_;  // In a noisy run, which goes on with repeats.

  uint64_t last_number_ = 0;
  uint64_t paid_ = 0;
  uint64_t screened_in_a_row_ = 0;
  uint64_t failure_streak_ = 0;
  bool has_succeeded_ = false;
  bool search_waits_ = false;
  size_t wanted_ = 0;
  bool is_asking_ = false;  // The last Ask has yet to give a cell that the formulas admit.
  uint64_t results_heard_ = 0;
  std::deque<Cell> queue_;
  std::unordered_map<uint64_t, OpenCell> open_;
  std::deque<uint64_t> telling_order_;
  std::optional<EndReason> stop_;  // Becomes the end's reason once the open cells are in.
  std::optional<EndReason> end_reason_;
  Counts counts_;
  LeastViolating least_violating_;
  std::optional<StallWatch> stall_watch_;

  Evaluation candidate_;  // Scratch space.
  Outcome outcome_;
};

}  // namespace physarum::core
