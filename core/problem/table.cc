#include "core/problem/table.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/status.h"
#include "core/problem/field_error.h"
#include "core/problem/limits.h"

namespace physarum::core {
namespace {

Dimension DimensionOf(const Data& data) {
  Dimension dimension{data.items.size(), data.labels};
  std::ranges::sort(dimension.labels);
  return dimension;
}

absl::Status Append(const Data& data, const std::string& field, size_t depth, Table& table) {
  const bool expects_number = depth == table.dimensions.size();
  if (expects_number != data.number.has_value() ||
      (!expects_number && DimensionOf(data) != table.dimensions[depth])) {
    return InvalidField(field, "every entry must have the same length and labels as the first");
  }
  if (expects_number) {
    if (!std::isfinite(*data.number)) return InvalidField(field, "must be finite");
    table.numbers.push_back(*data.number);
    return absl::OkStatus();
  }
  std::vector<size_t> order(data.items.size());
  std::iota(order.begin(), order.end(), 0);
  if (!data.labels.empty()) std::ranges::sort(order, {}, [&](size_t i) { return data.labels[i]; });
  for (const size_t i : order) {
    const std::string item =
        data.labels.empty() ? fmt::format("{}[{}]", field, i) : field + "." + data.labels[i];
    RETURN_IF_ERROR(Append(data.items[i], item, depth + 1, table));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<Table> Flatten(const Data& data, const std::string& field) {
  Table table;
  for (const Data* first = &data; !first->number; first = &first->items.front()) {
    if (first->items.empty()) return InvalidField(field, "is empty, or has an empty entry");
    if (table.dimensions.size() == limits::kDataDimensions) {
      return InvalidField(field, "data has at most {} dimensions", limits::kDataDimensions);
    }
    table.dimensions.push_back(DimensionOf(*first));
  }
  RETURN_IF_ERROR(Append(data, field, 0, table));
  return table;
}

}  // namespace physarum::core
