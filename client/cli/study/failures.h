#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "client/cli/study/study.h"

namespace physarum::cli {

// Where in the space the failures of one cause lie.
struct FailurePlace {
  int cause = 0;
  std::string sentence;
  std::vector<size_t> variables;  // Those that set the place apart. Empty if none does.
};

// For each cause that has any failures, the commonest first.
std::vector<FailurePlace> LocateFailures(const Study& study);

}  // namespace physarum::cli
