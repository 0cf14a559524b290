#pragma once

#include <cstdint>

namespace physarum::core {

using PointId = uint32_t;

// A member of an index that is nowhere worse than a newcomer, and so keeps it out.
struct Cover {
  PointId id = 0;
  bool ties = false;  // On every objective.
};

}  // namespace physarum::core
