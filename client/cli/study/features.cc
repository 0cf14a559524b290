#include "client/cli/study/features.h"

#include "client/cli/text/format.h"

namespace physarum::cli {

std::vector<core::explain::Feature> FeaturesOf(const Study& study,
                                               const std::vector<size_t>& rows) {
  std::vector<core::explain::Feature> features;
  for (const Column& variable : study.variables()) {
    core::explain::Feature& feature = features.emplace_back();
    feature.is_nominal = !variable.labels().empty() && variable.traits().ordered_labels().empty();
    for (const size_t row : rows) feature.values.push_back(variable.values()[row]);
  }
  return features;
}

std::string DescribeValue(const Column& column, double value) {
  if (!column.labels().empty()) return column.labels()[static_cast<size_t>(value)];
  const std::string& unit = column.traits().unit();
  return FormatOutput(value) + (unit.empty() ? "" : " " + unit);
}

}  // namespace physarum::cli
