#pragma once

#include <string>
#include <vector>

#include "client/cli/study/study.h"
#include "core/explain/importance.h"

namespace physarum::cli {

// What a study shows, in numbers and in plain sentences.
struct Explanation {
  struct Objective {
    core::explain::Importance importance;
    std::string trust;  // How well its model predicts unseen evaluations, or why there is none.
    std::vector<std::string> sentences;
  };

  std::vector<Objective> objectives;  // In the study's order.
  std::vector<std::string> front;     // What the solutions share, and what changes along them.
  std::vector<std::string> caveats;
};

Explanation ExplainStudy(const Study& study);

}  // namespace physarum::cli
