#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// The values of a variable that are likeliest to upset a format, such as its least and greatest.
struct Samples {
  std::vector<v1::Value> values;
  bool may_be_inactive = false;
};

using SamplesByName = std::map<std::string, Samples, std::less<>>;

// An entry for each variable among the columns. It is empty if `problem` does not declare it.
SamplesByName SampleVariables(const v1::Columns& columns, const v1::Problem& problem);

}  // namespace physarum::cli
