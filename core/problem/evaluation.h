#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/problem/grid.h"

namespace physarum::core {

enum class EvaluationStatus { kOk, kInfeasible, kFailed };

// A cell and what it gave, in the user's own units and signs.
struct Evaluation {
  // Counts from 1, in the order in which cells were proposed. 0 if the cell was only screened.
  uint64_t number = 0;
  Cell cell;
  EvaluationStatus status = EvaluationStatus::kOk;
  std::vector<double> outputs;  // Objectives, then constraints. NaN where there is no value.
  std::string error;            // Why it failed.
  bool imported = false;        // From an earlier study, and so not paid for.
};

}  // namespace physarum::core
