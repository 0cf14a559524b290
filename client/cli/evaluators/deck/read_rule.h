#pragma once

#include <re2/re2.h>

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// Where one --read finds its value.
struct ReadRule {
  // From NAME[@FILE][=REGEX].
  static absl::StatusOr<ReadRule> Parse(std::string_view text, const v1::Columns& columns);

  std::string name;
  bool is_an_output = false;           // Or else an extra, which may be text, or be missing.
  std::string file;                    // Within the run's folder. Empty for what is printed.
  std::shared_ptr<const RE2> pattern;  // Its first group is the value.
  std::string sought;                  // The pattern, for people.
};

// If there are any, there must be one for each output that a worker supplies.
absl::StatusOr<std::vector<ReadRule>> ParseReadRules(const std::vector<std::string>& texts,
                                                     const v1::Columns& columns);

}  // namespace physarum::cli
