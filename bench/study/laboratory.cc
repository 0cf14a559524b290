// Lends Physarum's core to the study's Python and Java. Each line of input is a command and its
// arguments, and gets one line of words in answer. Cells are given as indices, one after another.

#include <fmt/format.h>

#include <ctime>
#include <iostream>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>

#include "bench/study/subject.h"
#include "core/pareto/indicators.h"
#include "core/search/algorithms.h"
#include "core/search/pca/pca.h"

namespace physarum::study {
namespace {

class Laboratory {
 public:
  std::string Answer(const std::string& line) {
    static const std::map<std::string, void (Laboratory::*)()> commands = {
        {"benchmarks", &Laboratory::Benchmarks}, {"select", &Laboratory::Select},
        {"values", &Laboratory::Values},         {"evaluate", &Laboratory::Evaluate},
        {"truth", &Laboratory::Truth},           {"score", &Laboratory::Score},
        {"solve", &Laboratory::Solve},           {"dish", &Laboratory::Dish},
        {"distances", &Laboratory::Distances},   {"hypervolume", &Laboratory::Hypervolume}};
    words_ = std::istringstream(line);
    answer_.clear();
    (this->*commands.at(Read<std::string>()))();
    return answer_;
  }

 private:
  void Benchmarks() {
    for (const core::BenchmarkInfo& info : core::ListBenchmarks()) Say(info.name);
  }

  // NAME STEP, with 0 for the default -> objectives, excesses, the levels of each variable.
  void Select() {
    const auto name = Read<std::string>();
    const auto step = Read<double>();
    const core::BenchmarkOptions options{.step = step > 0 ? std::optional(step) : std::nullopt};
    subject_ = &subjects_.try_emplace({name, step}, core::MakeBenchmark(name, options).value())
                    .first->second;
    Say(space().objective_count, space().excess_count);
    for (const core::Axis& axis : space().grid) Say(axis.levels);
  }

  // CELLS -> the values of their variables.
  void Values() {
    for (core::Cell cell; ReadCell(cell);) {
      for (size_t axis = 0; axis < cell.size(); ++axis) {
        Say(subject_->problem().domain(axis).NumberAt(cell[axis]));
      }
    }
  }

  // CELLS -> the objectives and the excesses of each.
  void Evaluate() {
    for (core::Cell cell; ReadCell(cell);) {
      const core::Outcome& outcome = subject_->Evaluate(cell);
      SayAll(outcome.objectives);
      SayAll(outcome.excesses);
    }
  }

  // -> whether the true front is exact, its cells.
  void Truth() {
    Say(subject_->truth().method != core::TrueFront::Method::kBestKnown ? 1 : 0);
    for (const core::Evaluation& solution : subject_->truth().solutions) SayAll(solution.cell);
  }

  // CELLS -> the scores of their front.
  void Score() {
    core::Points points(space().objective_count);
    for (core::Cell cell; ReadCell(cell);) {
      const core::Outcome& outcome = subject_->Evaluate(cell);
      if (outcome.feasible) points.Add(outcome.objectives);
    }
    SayAll(subject_->Score(points));
  }

  // BUDGET SEARCH -> evaluations, scores.
  void Solve() {
    const auto budget = Read<uint64_t>();
    const Subject::Result result =
        subject_->Solve({.search = ReadSearch(), .max_evaluations = budget});
    Say(result.evaluations);
    SayAll(subject_->Score(result.front));
  }

  // ITERATIONS SEARCH -> each remembered cell by then, its CellType, colony and mass.
  void Dish() {
    const auto iterations = Read<int64_t>();
    core::Search search(space(), ReadSearch());
    const auto& pca = dynamic_cast<const core::Pca&>(search.strategy());
    while (pca.iterations() < iterations) {
      const core::Proposal proposal = search.Ask();
      if (proposal == core::Proposal::kBusy) continue;
      if (proposal != core::Proposal::kCell) break;
      search.Tell(search.id(), subject_->Evaluate(search.cell()));
    }
    for (core::CellId id = 0; id < search.memory().size(); ++id) {
      SayAll(search.memory().cell(id));
      const core::Dish::Site site = pca.dish().site(id);
      Say(static_cast<int>(pca.dish().TypeOf(id)), site.colony, site.mass);
    }
  }

  // POINTS POINTS -> epsilon, IGD+, Spread and generalised Spread.
  void Distances() {
    const core::Points front = ReadPoints();
    const core::Points reference = ReadPoints();
    Say(AdditiveEpsilon(front, reference), IgdPlus(front, reference), Spread(front, reference),
        GeneralizedSpread(front, reference));
  }

  // BOUND POINTS -> the volume, whether it is exact, its standard error, CPU seconds.
  void Hypervolume() {
    const auto bound = Read<double>();
    const core::Points points = ReadPoints();
    const std::clock_t start = std::clock();
    const core::Volume volume =
        core::Hypervolume(points, std::vector(points.objective_count(), bound));
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    Say(volume.value, volume.exact ? 1 : 0, volume.standard_error, seconds);
  }

  // ALGORITHM SEED, then any of the published algorithm's settings as NAME VALUE.
  core::SearchOptions ReadSearch() {
    core::SearchOptions options{.algorithm = Read<std::string>(), .seed = Read<uint64_t>()};
    for (std::string name; words_ >> name;) {
      if (name == "colonies") {
        options.pca.colonies = Read<int64_t>();
      } else if (name == "restart_iterations") {
        options.pca.restart_iterations = Read<int64_t>();
      } else if (name == "diffusion_threshold") {
        options.pca.diffusion_threshold = Read<double>();
      } else if (name == "repulsion_threshold") {
        options.pca.repulsion_threshold = Read<double>();
      } else {
        throw std::invalid_argument("unknown setting " + name);
      }
    }
    if (const absl::Status status = Validate(options); !status.ok()) {
      throw std::invalid_argument(status.ToString());
    }
    return options;
  }

  // COUNT OBJECTIVES VALUES
  core::Points ReadPoints() {
    const auto count = Read<size_t>();
    const auto objectives = Read<size_t>();
    std::vector<double> values(count * objectives);
    for (double& value : values) value = Read<double>();
    return core::Points(objectives, std::move(values));
  }

  bool ReadCell(core::Cell& cell) {
    cell.resize(space().grid.size());
    for (int64_t& index : cell) words_ >> index;
    return !words_.fail();
  }

  template <typename Word>
  Word Read() {
    Word word{};
    if (!(words_ >> word)) throw std::invalid_argument("an argument is missing");
    return word;
  }

  void Say(const auto&... words) {
    (fmt::format_to(std::back_inserter(answer_), "{} ", words), ...);
  }

  void SayAll(const auto& words) {
    for (const auto& word : words) Say(word);
  }

  const core::SearchSpace& space() const { return subject_->problem().space(); }

  std::map<std::pair<std::string, double>, Subject> subjects_;
  Subject* subject_ = nullptr;
  std::istringstream words_;
  std::string answer_;
};

}  // namespace
}  // namespace physarum::study

int main() {
  std::ios::sync_with_stdio(false);
  physarum::study::Laboratory laboratory;
  for (std::string line; std::getline(std::cin, line);) {
    std::cout << laboratory.Answer(line) << '\n' << std::flush;
  }
}
