// Runs the adaptive engine with changed constants, on a black box at the other end of a pipe.
//
//   bench_ablation SEED OPEN_CELLS OBJECTIVES CONSTRAINTS AXIS... [NAME=VALUE...]
//
// An axis is `levels,N`, `choices,N`, `log-levels,N,FIRST`, `real,MIN,MAX` or `log-real,MIN,MAX`,
// and then perhaps `@PARENT,INDEX...` to make it conditional. It writes the open cells as int64,
// reads each one's objectives and constraints as doubles, and so on until its input ends.

#include <cstdio>
#include <map>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_split.h"
#include "core/search/adaptive/engine.h"
#include "core/search/space/enumeration.h"

namespace physarum::core::adaptive {
namespace {

void Set(const std::string& name, double value, Tuning& tuning, SearchOptions& options) {
  if (name == "scent") {
    options.scent = value == 0 ? Scent::kOff : Scent::kOn;
    return;
  }
  if (name == "as_release_1") {
    tuning = Tuning::AsRelease1();
    return;
  }
  const std::map<std::string, std::variant<size_t*, double*, bool*>> constants = {
      {"stagnation", &tuning.stagnation},
      {"global_until", &tuning.global_until},
      {"fewest_first_cells", &tuning.fewest_first_cells},
      {"first_cells_per_variable", &tuning.first_cells_per_variable},
      {"kernel_steps", &tuning.kernel_steps},
      {"skew_width", &tuning.skew_width},
      {"flag_width", &tuning.flag_width},
      {"kinks", &tuning.kinks},
      {"climb_rounds", &tuning.climb_rounds},
      {"least_reference_margin", &tuning.least_reference_margin},
      {"most_reference_margin", &tuning.most_reference_margin},
      {"graft_chain", &tuning.graft_chain},
      {"heed_open_cells", &tuning.heed_open_cells},
      {"optimism_until", &tuning.optimism_until},
      {"leader_share", &tuning.leader_share},
      {"learning_rate", &tuning.learning_rate},
      {"max_climb_steps", &tuning.max_climb_steps},
      {"modelled_constraints", &tuning.modelled_constraints},
      {"linear_walk_steps", &tuning.linear_walk_steps},
      {"start_at_centre", &tuning.start_at_centre},
      {"tilt", &tuning.tilt},
      {"uniform_share", &tuning.uniform_share},
      {"success_count", &tuning.success_count},
      {"warp", &tuning.warp},
      {"wide_factor", &tuning.wide_factor}};
  std::visit([&]<typename T>(T* constant) { *constant = static_cast<T>(value); },
             constants.at(name));
}

std::vector<double> NumbersAfterFirst(const std::vector<std::string>& words) {
  std::vector<double> numbers;
  for (const std::string& word : absl::MakeSpan(words).subspan(1))
    numbers.push_back(std::stod(word));
  return numbers;
}

Axis ReadAxis(const std::string& text) {
  const std::vector<std::string> parts = absl::StrSplit(text, '@');
  const std::vector<std::string> words = absl::StrSplit(parts[0], ',');
  const std::vector<double> numbers = NumbersAfterFirst(words);
  Axis axis{.levels = static_cast<int64_t>(numbers.at(0)), .ordered = words[0] != "choices"};
  if (words[0] == "log-levels") axis.kind = Axis::Logarithmic{numbers.at(1)};
  if (words[0].ends_with("real")) {
    axis.levels = kMaxLevels;
    axis.kind = Axis::Continuous{numbers[0], numbers.at(1), words[0] == "log-real"};
  }
  if (parts.size() == 1) return axis;
  const size_t parent = std::stoul(parts[1]);
  const auto holds = [parent, indices = NumbersAfterFirst(absl::StrSplit(parts[1], ','))](
                         CellView cell) { return std::ranges::count(indices, cell[parent]) > 0; };
  axis.condition = std::make_shared<Condition>(Condition{holds, {parent}});
  return axis;
}

bool ReadNumbers(std::vector<double>& numbers) {
  return numbers.empty() ||
         std::fread(numbers.data(), sizeof(double), numbers.size(), stdin) == numbers.size();
}

void Serve(const SearchSpace& space, const SearchOptions& options, const Tuning& tuning,
           size_t open_cells) {
  Knowledge knowledge{space, nullptr, SpatialMemory(space), Archive(space.objective_count)};
  Engine engine(knowledge, options, tuning);
  const uint64_t cell_count = CellCount(space.grid).value_or(UINT64_MAX);
  Cell cell;
  Outcome outcome{false, std::vector<double>(space.objective_count),
                  std::vector<double>(space.excess_count)};
  for (CellId told = 0;; ++told) {
    while (knowledge.memory.size() < std::min<uint64_t>(told + open_cells, cell_count)) {
      knowledge.variables.Refine(knowledge.memory.size(), knowledge.front.size());
      engine.Propose(cell);
      knowledge.memory.Open(cell);
      std::fwrite(cell.data(), sizeof(int64_t), cell.size(), stdout);
    }
    if (told % open_cells == 0) std::fflush(stdout);
    if (!ReadNumbers(outcome.objectives) || !ReadNumbers(outcome.excesses)) return;
    outcome.feasible = AllFinite(outcome.objectives) && Violation(outcome.excesses) == 0;
    knowledge.memory.Record(told, outcome);
    engine.Learn(told, outcome.feasible && knowledge.front.Add(told, outcome.objectives));
  }
}

void Main(const std::vector<std::string>& words) {
  SearchOptions options{.seed = std::stoul(words.at(0)), .costly_evaluations = true};
  SearchSpace space{{}, std::stoul(words.at(2)), std::stoul(words.at(3))};
  Tuning tuning;
  for (const std::string& word : absl::MakeSpan(words).subspan(4)) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos) {
      space.grid.push_back(ReadAxis(word));
    } else {
      Set(word.substr(0, equals), std::stod(word.substr(equals + 1)), tuning, options);
    }
  }
  Serve(space, options, tuning, std::stoul(words.at(1)));
}

}  // namespace
}  // namespace physarum::core::adaptive

int main(int argc, char** argv) { physarum::core::adaptive::Main({argv + 1, argv + argc}); }
