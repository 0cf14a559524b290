#pragma once

#include <string>

#include "client/cli/evaluators/evaluator.h"

// One evaluation for people to read, in sections that are safe to print.
namespace physarum::cli {

std::string DescribeDesign(const v1::Columns& columns, const v1::Candidate& candidate);

// The input, the folder, what was printed and what was read.
std::string DescribeAttempt(const Attempt& attempt, const Transcript& transcript);

std::string DescribeOutcome(const v1::Columns& columns, const v1::Evaluation& evaluation);

}  // namespace physarum::cli
