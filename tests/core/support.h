#pragma once

#include <gmock/gmock.h>

#include <functional>
#include <map>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "core/random.h"
#include "core/run/run.h"

namespace physarum::core {

inline std::shared_ptr<const Problem> MakeProblem(ProblemSpec spec) {
  auto problem = Problem::Create(std::move(spec));
  EXPECT_TRUE(problem.ok()) << problem.status();
  return std::move(problem).value();
}

// The indices of the points that no other beats, by the definition and nothing cleverer.
inline std::set<size_t> NaiveFront(const std::vector<std::vector<double>>& points) {
  std::set<size_t> front;
  for (size_t i = 0; i < points.size(); ++i) {
    bool beaten = false;
    for (size_t j = 0; j < points.size() && !beaten; ++j) {
      beaten = points[j] != points[i] && std::equal(points[j].begin(), points[j].end(),
                                                    points[i].begin(), std::less_equal<>());
    }
    if (!beaten) front.insert(i);
  }
  return front;
}

// Takes a run to its end, and keeps all that happened.
class Trial : public Run::Listener {
 public:
  // Fills in the outputs that have no formula.
  using BlackBox = std::function<void(Evaluation&)>;

  Trial(const Problem& problem, const RunOptions& options, BlackBox black_box = nullptr)
      : run(problem, options, *this),
        problem_(problem),
        formulas_(problem),
        black_box_(std::move(black_box)) {}

  // Answers open cells one at a time, in an order that `timing_seed` decides.
  Trial& Finish(uint64_t timing_seed = 0) {
    Random timing(timing_seed);
    for (Run::State state{}; state != Run::State::kEnded; state = run.Step()) {
      if (state != Run::State::kWaiting) continue;
      std::swap(open[timing.Below(open.size())], open.back());
      Answer(open.back());
      open.pop_back();
    }
    return *this;
  }

  void Answer(Evaluation evaluation) {
    formulas_.Evaluate(evaluation);
    if (black_box_) black_box_(evaluation);
    if (!problem_.Admits(evaluation.outputs)) evaluation.status = EvaluationStatus::kInfeasible;
    history[evaluation.number] = evaluation;
    EXPECT_TRUE(run.Resolve(evaluation));
  }

  std::vector<Cell> Cells() const {
    std::vector<Cell> cells;
    cells.reserve(history.size());
    for (const auto& [number, evaluation] : history) cells.push_back(evaluation.cell);
    return cells;
  }

  std::set<Cell> FrontCells() const {
    std::set<Cell> cells;
    for (const auto& [id, evaluation] : front) cells.insert(evaluation.cell);
    return cells;
  }

  void OnOpened(const Evaluation& candidate) override { open.push_back(candidate); }

  void OnEnteredFront(CellId id, const Evaluation& evaluation,
                      absl::Span<const CellId> displaced) override {
    for (const CellId loser : displaced) EXPECT_EQ(front.erase(loser), 1);
    front[id] = evaluation;
  }

  Run run;
  std::vector<Evaluation> open;
  std::map<uint64_t, Evaluation> history;
  std::map<CellId, Evaluation> front;

 private:
  const Problem& problem_;
  Formulas formulas_;
  BlackBox black_box_;
};

}  // namespace physarum::core
