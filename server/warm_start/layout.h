#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/sheet/sheet.h"
#include "core/problem/problem.h"
#include "server/warm_start/optuna.h"

namespace physarum::server {

// Where a table of earlier results has each of a problem's variables and outputs.
struct ResultLayout {
  std::vector<std::optional<size_t>> variables;
  std::vector<std::optional<size_t>> outputs;
  std::vector<size_t> needed;  // The outputs without which a row is not yet a result.
  std::optional<size_t> status;
  bool is_from_optuna = false;  // Its `status` is then Optuna's state.
  OptunaConstraints optuna_constraints;
  std::vector<std::string> notes;
};

// Ends an error on a variable that has no value.
inline constexpr char kHowToAssume[] = "; say what value it had (--assume NAME=VALUE)";

// Names that a header for this problem may have.
std::vector<std::string> HeaderNames(const core::Problem& problem);

// A variable must have a column, unless it has a condition or its entry in `assumed` is active. So
// must every needed output if any has: one that is missing is likelier misspelt than meant to have
// every row evaluated again.
absl::StatusOr<ResultLayout> FindResultLayout(const Sheet& sheet, const core::Problem& problem,
                                              const core::Cell& assumed);

}  // namespace physarum::server
