#pragma once

#include <cstdint>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "physarum/v1/job.pb.h"

namespace physarum::cli {

// Failed attempts whose errors differ only in their numbers.
struct Cause {
  std::string headline;  // The first error's message, and the last line of its log.
  std::string example;   // That error in full.
  int64_t example_number = 0;
  int64_t failed = 0;     // Evaluations that it ended.
  int64_t recovered = 0;  // Those in which a later attempt gave a result.
  std::set<std::string> workers;
};

class Causes {
 public:
  static constexpr int kNone = -1;

  // Counts the evaluation under the cause of its last failed attempt, if any, and returns that.
  int Add(const v1::Evaluation& evaluation);
  // Takes back one that Add counted.
  void Remove(int cause, bool had_failed);

  const std::vector<Cause>& all() const { return causes_; }

 private:
  std::vector<Cause> causes_;
  std::map<std::string, int> by_pattern_;
};

}  // namespace physarum::cli
