#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "client/cli/study/study.h"
#include "core/explain/feature.h"

// Between a study's columns and the statistics of core/explain.
namespace physarum::cli {

// The variables in these rows.
std::vector<core::explain::Feature> FeaturesOf(const Study& study, const std::vector<size_t>& rows);

// A label, or a number to six digits with its unit.
std::string DescribeValue(const Column& column, double value);

}  // namespace physarum::cli
