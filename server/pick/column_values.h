#pragma once

#include <vector>

#include "common/sheet/sheet.h"
#include "physarum/v1/problem.pb.h"

// A value for each row of a column that no problem describes. An empty field has no kind.
namespace physarum::server {

// Numbers or booleans if the whole column is such, and otherwise labels.
std::vector<v1::Value> ValuesIn(const Sheet& sheet, size_t column);

std::vector<v1::Value> LabelsIn(const Sheet& sheet, size_t column);

}  // namespace physarum::server
