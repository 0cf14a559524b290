#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "physarum/v1/job.pb.h"

// Text for people to read. Files get exact numbers from ResultWriter instead.
namespace physarum::cli {

// With thousands separated.
std::string FormatCount(int64_t count);

// Such as "1 solution" or "1,200 solutions".
std::string CountOf(int64_t count, const std::string& noun);

// Such as "0.3 s", "4 min 10 s" or "2 h 5 min".
std::string FormatDuration(double seconds);

// Aligned columns under the first row. Those that do not fit in `width` are left out, and named.
std::string FormatTable(const std::vector<std::vector<std::string>>& rows, size_t width);

// Objectives first, and outputs to six digits.
std::string FormatEvaluations(const v1::Columns& columns,
                              const std::vector<v1::Evaluation>& evaluations, size_t width);

}  // namespace physarum::cli
