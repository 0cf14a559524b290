#pragma once

#include "core/problem/integer_program.h"
#include "core/problem/problem.h"

namespace physarum::core {

// A constraint that is not linear, but reads few variables with few levels, becomes a row for each
// combination that it forbids.
IntegerProgram BuildIntegerProgram(const Problem& problem);

}  // namespace physarum::core
