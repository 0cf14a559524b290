#pragma once

#include <string>
#include <vector>

#include "client/cli/arguments.h"
#include "common/sheet/named_values.h"

// The flags that speak of objectives.
namespace physarum::cli {

inline constexpr size_t kLargestProblemFile = 4 << 20;
inline constexpr size_t kLargestTableFile = 48 << 20;

// For a saved table, since CSV cannot state its goals: the columns of --problem, or else only the
// objectives of --minimize and --maximize, in the order given. Empty if there is neither.
absl::StatusOr<v1::Columns> ColumnsFromFlags(const Arguments& arguments);

// For a job, which has its own.
absl::Status CheckNoGoalFlags(const Arguments& arguments);

// The text of --reference-point, as a number for each of the objectives.
absl::StatusOr<std::vector<double>> ParseReferencePoint(const std::string& text,
                                                        const std::vector<std::string>& objectives);

}  // namespace physarum::cli
