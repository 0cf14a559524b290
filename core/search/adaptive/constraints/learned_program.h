#pragma once

#include <vector>

#include "core/problem/integer_program.h"
#include "core/search/adaptive/surrogate/linear_model.h"

namespace physarum::core::adaptive {

// Takes the costs from a model that holds, and adds a row for each excess that only a worker knows.
// The `measured` cell must have all its numbers.
IntegerProgram CompleteByModel(IntegerProgram program, const LinearModel& model,
                               const Knowledge& knowledge, const std::vector<bool>& known_excesses,
                               CellId measured);

}  // namespace physarum::core::adaptive
