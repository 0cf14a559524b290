#include "core/search/adaptive/surrogate/features.h"

#include <numbers>

namespace physarum::core::adaptive {
namespace {

// With more labels, a short job sees too little of each to tell them apart.
constexpr int64_t kMostFlags = 24;

// Two labels differ in two flags, and are then as far apart as the ends of a range.
constexpr double kRaisedFlag = 1 / std::numbers::sqrt2;

}  // namespace

Features::Features(const Variables& variables) {
  for (const auto& variable : variables.all()) {
    const Axis& axis = variables.grid()[variable->first_axis()];
    if (axis.levels == 1) continue;
    const bool has_flags = !axis.ordered && axis.levels > 2 && axis.levels <= kMostFlags;
    features_.insert(features_.end(), has_flags ? axis.levels : 1,
                     {.variable = sources_.size(),
                      .is_flag = has_flags,
                      .has_middle = axis.ordered && axis.levels > 2});
    sources_.push_back({variable.get(), has_flags ? static_cast<size_t>(axis.levels) : 0});
  }
}

void Features::Tabulate(absl::Span<const CellView> cells, FeatureTable& table) const {
  table.size = cells.size();
  table.stride = RoundUpToLanes(cells.size());
  table.numbers.assign(size() * table.stride, 0);
  double* column = table.numbers.data();
  for (const auto& [variable, flag_count] : sources_) {
    for (size_t i = 0; i < cells.size(); ++i) {
      const int64_t entry = cells[i][variable->first_axis()];
      if (flag_count == 0) {
        variable->Locate(cells[i], column + i);
      } else if (entry != kInactive) {
        column[entry * table.stride + i] = kRaisedFlag;
      }
    }
    column += std::max<size_t>(flag_count, 1) * table.stride;
  }
}

}  // namespace physarum::core::adaptive
