#include "core/search/adaptive/constraints/learned_program.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace physarum::core::adaptive {
namespace {

// `coefficients` are by unknown, and give `excess` at the cell.
IntegerProgram::Row RowOf(const IntegerProgram& program, const std::vector<double>& coefficients,
                          CellView cell, double excess) {
  IntegerProgram::Row row{.min = -INFINITY, .max = -excess};
  for (uint32_t i = 0; i < coefficients.size(); ++i) {
    if (coefficients[i] == 0) continue;
    row.entries.push_back({i, coefficients[i]});
    row.max += coefficients[i] * program.unknowns[i].ValueIn(cell);
  }
  return row;
}

}  // namespace

IntegerProgram CompleteByModel(IntegerProgram program, const LinearModel& model,
                               const Knowledge& knowledge, const std::vector<bool>& known_excesses,
                               CellId measured) {
  const size_t objective_count = knowledge.space.objective_count;
  std::vector<double> effects(objective_count + knowledge.space.excess_count);
  std::vector<std::vector<double>> by_output(effects.size());
  for (const auto& [axis, level, max] : program.unknowns) {
    std::ranges::fill(effects, 0);
    const int64_t to = level == IntegerProgram::kIndex ? 1 : level;
    if (max > 0) model.AddChange(axis, 0, to, absl::MakeSpan(effects));
    for (size_t i = 0; i < effects.size(); ++i) by_output[i].push_back(effects[i]);
  }
  for (size_t i = 0; i < knowledge.space.excess_count; ++i) {
    if (known_excesses[i]) continue;
    program.rows.push_back(RowOf(program, by_output[objective_count + i],
                                 knowledge.memory.cell(measured),
                                 knowledge.memory.excesses(measured)[i]));
  }
  by_output.resize(objective_count);
  program.costs = std::move(by_output);
  return program;
}

}  // namespace physarum::core::adaptive
