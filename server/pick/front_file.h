#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "physarum/v1/optimizer.pb.h"

namespace physarum::server {

// What there is to choose from.
struct Menu {
  v1::Columns columns;
  std::vector<v1::Evaluation> solutions;
};

// The feasible rows of the file, and unless it says otherwise only the non-dominated ones. Every
// column that is no output, nor the uncertainty of one, counts as a variable.
absl::StatusOr<Menu> ReadFrontFile(const v1::FrontFile& file);

}  // namespace physarum::server
