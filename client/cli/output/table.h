#pragma once

#include <string>
#include <vector>

#include "client/cli/text/drawing.h"
#include "client/cli/text/format.h"
#include "core/pareto/points.h"
#include "physarum/results.h"

// Solutions for people to read.
namespace physarum::cli {

// Objectives first, outputs to six digits, and "-" for an inactive variable. `titles`, if any, go
// before the rows.
std::string FormatEvaluations(const v1::Columns& columns,
                              const std::vector<v1::Evaluation>& evaluations, size_t width,
                              const std::vector<std::string>& titles = {});

// A line for each column, so that nothing is left out.
std::string FormatSolution(const v1::Columns& columns, const v1::Evaluation& solution);

// The best solution in each objective, and the knee. The front must not be empty.
std::string FormatHighlights(const Front& front, size_t width);

// With the objectives to be maximised negated.
core::Points PointsOf(const Front& front);

// The axes for the first two objectives, of which there must be two.
Scatter EmptyScatter(const v1::Columns& columns);
void AddPoint(const v1::Evaluation& solution, Scatter& scatter);

}  // namespace physarum::cli
