#pragma once

#include <cstdint>
#include <string>

#include "core/search/pca/options.h"

namespace physarum::core {

inline constexpr char kDefaultAlgorithm[] = "adaptive";

// Whether the adaptive engine steers by a local model of the outcomes.
enum class Scent { kAuto, kOn, kOff };

// Rises with each release whose default search visits other cells.
inline constexpr int kSearchRevision = 1;

struct SearchOptions {
  std::string algorithm = kDefaultAlgorithm;
  uint64_t seed = 1;
  PcaOptions pca;
  Scent scent = Scent::kAuto;
  // Whether an evaluation costs far more than a proposal, as a black box is taken to.
  bool costly_evaluations = false;
  // For a job that release 1 began. Its store lacks the cells that were out with workers, and only
  // a search that asks for the same ones can take their results.
  bool as_release_1 = false;
};

}  // namespace physarum::core
