#pragma once

#include <string>

#include "physarum/v1/problem.pb.h"

namespace physarum::cli {

// A problem file, in YAML, that reads back as the same problem.
std::string ProblemText(const v1::Problem& problem);

}  // namespace physarum::cli
