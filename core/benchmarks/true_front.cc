#include "core/benchmarks/true_front.h"

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "common/status.h"
#include "core/benchmarks/survey.h"
#include "core/search/search.h"

namespace physarum::core {
namespace {

using benchmarks::Axes;
using benchmarks::CountCells;
using benchmarks::NextCell;
using benchmarks::Survey;

// Each way of finding the front feeds the survey, and returns whether that front is now exact.
class FrontFinder {
 public:
  FrontFinder(const Problem& problem, const TrueFrontOptions& options)
      : problem_(problem),
        grid_(problem.space().grid),
        is_cancelled_(options.is_cancelled),
        survey_(problem, is_cancelled_),
        visits_left_(options.work / survey_.operations_a_cell()),
        search_budget_(visits_left_ / kVisitsAProposal) {}

  const Survey& survey() const { return survey_; }

  bool Enumerate() {
    const Axes all{0, grid_.size()};
    if (!Afford(CountCells(grid_, all))) return false;
    survey_.VisitAll(Cell(grid_.size()), all);
    return true;
  }

  bool Exploit(std::monostate /*no structure*/) { return false; }

  // The distance is a sum, so each of its variables is minimised on its own.
  bool Exploit(const PositionAndDistance& structure) {
    const Axes linked{0, structure.linked_variables};
    const Axes unlinked{linked.end, structure.position_variables};
    const Axes rest{unlinked.end, grid_.size()};
    const auto distance_problem = WithOnlyObjective("distance");
    const auto proof_problem = WithOnlyObjective(structure.least_distance_wins);
    Formulas distance(*distance_problem);
    Formulas proof(*proof_problem);
    double probes = 0;
    for (size_t axis = rest.begin; axis < rest.end; ++axis) probes += grid_[axis].levels;
    const double visits =
        probes * distance.operations() / survey_.operations_a_cell() + CountCells(grid_, unlinked);
    if (!Afford(CountCells(grid_, linked) * visits)) return false;
    bool exact = true;
    Evaluation probe{.cell = Cell(grid_.size())};
    do {
      for (size_t axis = rest.begin; axis < rest.end; ++axis) {
        probe.cell = Least(probe.cell, {axis, axis + 1}, distance,
                           [](const Evaluation& tried) { return tried.outputs.back(); });
      }
      do {
        survey_.Visit(probe.cell);
        proof.Evaluate(probe);
        if (probe.outputs.back() != 0) continue;
        exact = exact && Afford(CountCells(grid_, rest));
        if (exact) survey_.VisitAll(probe.cell, rest);
      } while (!survey_.has_given_up() && NextCell(grid_, unlinked, probe.cell));
    } while (!survey_.has_given_up() && NextCell(grid_, linked, probe.cell));
    return exact;
  }

  // A cell of the front is on the front of each of its blocks, whatever the other blocks hold.
  bool Exploit(const IndependentBlocks& structure) {
    std::vector<Axes> blocks;
    for (size_t axis = 0; axis < grid_.size(); axis += structure.block_size) {
      blocks.push_back({axis, axis + structure.block_size});
      if (!Afford(2 * CountCells(grid_, blocks.back()))) return false;
    }
    Formulas formulas(problem_);
    std::vector<double> excesses(problem_.space().excess_count);
    Cell feasible(grid_.size());
    for (const Axes block : blocks) {
      feasible = Least(feasible, block, formulas, [&](const Evaluation& tried) {
        problem_.FindExcesses(tried.outputs, absl::MakeSpan(excesses));
        return Violation(excesses);
      });
    }
    survey_.Visit(feasible);
    for (const Axes block : blocks) {
      Survey own(problem_, is_cancelled_);
      own.VisitAll(feasible, block);
      const std::vector<Evaluation> parts = own.Front();
      std::vector<Evaluation> wholes = survey_.Front();
      if (own.has_given_up() || !Afford(static_cast<double>(parts.size() * wholes.size()))) {
        return false;
      }
      for (Evaluation& whole : wholes) {
        if (survey_.has_given_up()) return false;
        for (const Evaluation& part : parts) {
          std::copy_n(&part.cell[block.begin], structure.block_size, &whole.cell[block.begin]);
          survey_.Visit(whole.cell);
        }
      }
    }
    return true;
  }

  // Lets the default search improve on what the survey has.
  void Improve() {
    Search search(problem_.space(), SearchOptions{.scent = Scent::kOff});
    Outcome outcome;
    for (const Evaluation& known : survey_.Front()) {
      problem_.ToOutcome(known, outcome);
      search.Tell(search.Open(known.cell), outcome);
    }
    for (double left = search_budget_; left > 0 && !survey_.has_given_up(); --left) {
      const Proposal proposal = search.Ask();
      if (proposal == Proposal::kBusy) continue;
      if (proposal != Proposal::kCell) return;
      problem_.ToOutcome(survey_.Visit(search.cell()), outcome);
      search.Tell(search.id(), outcome);
    }
  }

 private:
  static constexpr double kVisitsAProposal = 50;  // In cost.

  bool Afford(double visits) {
    if (visits > visits_left_) return false;
    visits_left_ -= visits;
    return true;
  }

  // The same grid and definitions, with `formula` as the only output.
  std::shared_ptr<const Problem> WithOnlyObjective(const std::string& formula) const {
    ProblemSpec spec = problem_.spec();
    for (const ObjectiveSpec& objective : spec.objectives) {
      spec.let[objective.name] = *objective.formula;
    }
    spec.objectives = {{.name = "measure", .formula = formula}};
    spec.constraints.clear();
    return Problem::Create(std::move(spec)).value();
  }

  // The cell of least cost among those that differ from `cell` only on `axes`.
  template <typename Cost>
  Cell Least(const Cell& cell, Axes axes, Formulas& formulas, const Cost& cost) const {
    Evaluation tried{.cell = cell};
    std::fill(tried.cell.begin() + axes.begin, tried.cell.begin() + axes.end, 0);
    Cell best = cell;
    double least = INFINITY;
    do {
      formulas.Evaluate(tried);
      if (const double value = cost(tried); value < least) {
        least = value;
        best = tried.cell;
      }
    } while (NextCell(grid_, axes, tried.cell));
    return best;
  }

  const Problem& problem_;
  const Grid& grid_;
  const std::function<bool()> is_cancelled_;
  Survey survey_;
  double visits_left_;
  const double search_budget_;
};

}  // namespace

absl::StatusOr<TrueFront> FindTrueFront(const Benchmark& benchmark,
                                        const TrueFrontOptions& options) {
  ASSIGN_OR_RETURN(const auto problem, Problem::Create(benchmark.spec));
  FrontFinder finder(*problem, options);
  TrueFront front;
  if (std::visit([&](const auto& kind) { return finder.Exploit(kind); }, benchmark.structure)) {
    front.method = TrueFront::Method::kStructure;
  } else if (finder.Enumerate()) {
    front.method = TrueFront::Method::kEnumeration;
  } else {
    front.method = TrueFront::Method::kBestKnown;
    finder.Improve();
  }
  if (finder.survey().overflowed()) {
    return Error(absl::StatusCode::kResourceExhausted,
                 "the front of {} grew past {} points; give a larger step", benchmark.spec.name,
                 Survey::kLargestFront);
  }
  if (finder.survey().has_given_up()) return absl::CancelledError("nobody waits for the front");
  front.solutions = finder.survey().Front();
  return front;
}

}  // namespace physarum::core
