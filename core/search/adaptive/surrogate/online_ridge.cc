#include "core/search/adaptive/surrogate/online_ridge.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace physarum::core::adaptive {
namespace {

constexpr double kCalibrationRetention = 0.99;
constexpr double kSkillRetention = 0.997;
constexpr double kLeastSlope = 0.2;
constexpr size_t kMostRowsOwed = 4;
constexpr size_t kReadsToFindARow = 8;

}  // namespace

OnlineRidge::OnlineRidge(size_t feature_count, size_t output_count, size_t row_capacity,
                         double ridge)
    : outputs_(output_count),
      row_capacity_(row_capacity),
      ridge_(ridge),
      weights_(feature_count * output_count),
      all_tests_(output_count),
      fair_tests_(output_count),
      slopes_(output_count, 1),
      sums_(feature_count) {}

void OnlineRidge::Record::Add(double predicted, double actual, double retention) {
  products = retention * products + predicted * actual;
  predicted_squares = retention * predicted_squares + predicted * predicted;
  actual_squares = retention * actual_squares + actual * actual;
}

double OnlineRidge::Skill() const {
  double sum = 0;
  for (const Record& record : fair_tests_) {
    const double scale = std::sqrt(record.predicted_squares * record.actual_squares);
    if (std::isnormal(scale)) sum += record.products / scale;
  }
  return sum / outputs_;
}

void OnlineRidge::Learn(absl::Span<const Feature> features, absl::Span<const double> targets,
                        bool is_fair_test) {
  Row row{.targets = {targets.begin(), targets.end()}, .duals = std::vector<double>(outputs_)};
  for (const auto [index, value] : features) sums_[index] += value;
  for (const Feature& feature : features) {
    const float value = std::exchange(sums_[feature.index], 0);
    if (value == 0) continue;
    row.features.push_back({feature.index, value});
    row.square += value * value;
  }
  if (row.features.empty()) return;
  for (size_t i = 0; i < outputs_; ++i) {
    const double predicted = Predict(row.features, i);
    Record& all = all_tests_[i];
    all.Add(predicted, targets[i], kCalibrationRetention);
    if (all.predicted_squares > 0) {
      slopes_[i] = std::clamp(all.products / all.predicted_squares, kLeastSlope, 1.0);
    }
    // Roots, so that a few long steps do not decide.
    const auto root = [](double x) { return std::copysign(std::sqrt(std::abs(x)), x); };
    if (is_fair_test) fair_tests_[i].Add(root(predicted), root(targets[i]), kSkillRetention);
  }
  Refit(row);
  // What the oldest row taught stays in the weights.
  if (rows_.size() < row_capacity_) rows_.emplace_back();
  newest_ = (newest_ + 1) % rows_.size();
  rows_[newest_] = std::move(row);
  ++unrehearsed_;
}

double OnlineRidge::Predict(absl::Span<const Feature> features, size_t output) const {
  double sum = 0;
  for (const auto [index, value] : features) sum += value * weights_[index * outputs_ + output];
  return sum;
}

void OnlineRidge::AddPrediction(absl::Span<const Feature> features,
                                absl::Span<double> outputs) const {
  for (size_t i = 0; i < outputs_; ++i) outputs[i] += slopes_[i] * Predict(features, i);
}

void OnlineRidge::Refit(Row& row) {
  for (size_t i = 0; i < outputs_; ++i) {
    const double error = row.targets[i] - Predict(row.features, i);
    const double step = (error / row.square - ridge_ * row.duals[i]) / (1 + ridge_);
    row.duals[i] += step;
    for (const auto [index, value] : row.features) weights_[index * outputs_ + i] += step * value;
  }
}

size_t OnlineRidge::Rehearse(size_t effort, Random& random) {
  const size_t owed = std::min(std::exchange(unrehearsed_, 0), kMostRowsOwed);
  size_t read = 0;
  for (size_t turn = 0; turn < owed * rows_.size() && read < owed * effort; ++turn) {
    const double draw = random.Uniform();
    const auto age = static_cast<size_t>(draw * draw * draw * rows_.size());
    Row& row = rows_[(newest_ + rows_.size() - age) % rows_.size()];
    Refit(row);
    read += row.features.size() + kReadsToFindARow;
  }
  return read;
}

}  // namespace physarum::core::adaptive
