#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/explain/feature.h"

namespace physarum::core::explain {

// An inactive value meets none.
struct Condition {
  enum class Relation { kAtLeast, kAtMost, kEqual };

  bool Admits(double other) const;

  size_t feature = 0;
  Relation relation = Relation::kEqual;
  double value = 0;
};

// A box in which marked rows, such as failures, gather.
struct Region {
  std::vector<Condition> conditions;  // A few, which all hold in it.
  size_t rows = 0;
  size_t marked = 0;  // Of those.
};

// None if the marks lie no closer together than chance would put them.
std::optional<Region> FindRegion(const std::vector<Feature>& features,
                                 const std::vector<bool>& is_marked);

}  // namespace physarum::core::explain
