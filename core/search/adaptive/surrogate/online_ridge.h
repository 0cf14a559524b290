#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "core/random.h"

namespace physarum::core::adaptive {

struct Feature {
  uint32_t index;
  float value;
};

// Ridge regression of several outputs on many sparse features, by dual coordinate ascent: a new row
// is fitted, and then old ones again. So a row costs the same however many came before.
class OnlineRidge {
 public:
  // `ridge` is the variance of a row's noise over that of its signal.
  OnlineRidge(size_t feature_count, size_t output_count, size_t row_capacity, double ridge);

  // A feature may be listed more than once. A row is a fair test unless this model picked it.
  void Learn(absl::Span<const Feature> features, absl::Span<const double> targets,
             bool is_fair_test);

  // How well it foretold the fair tests, from -1 to 1: a correlation, averaged over the outputs.
  double Skill() const;

  // Fits old rows again, recent ones most often. For each row learned since the last call, up to a
  // few, it reads about `effort` features. Returns how many it read.
  size_t Rehearse(size_t effort, Random& random);

  // Scaled down by as much as the latest predictions proved too bold.
  void AddPrediction(absl::Span<const Feature> features, absl::Span<double> outputs) const;

 private:
  struct Row {
    std::vector<Feature> features;
    double square = 0;  // Of their length.
    std::vector<double> targets;
    std::vector<double> duals;
  };

  // Fading sums over an output and the predictions made for it.
  struct Record {
    void Add(double predicted, double actual, double retention);

    double products = 0;
    double predicted_squares = 0;
    double actual_squares = 0;
  };

  double Predict(absl::Span<const Feature> features, size_t output) const;
  void Refit(Row& row);

  const size_t outputs_;
  const size_t row_capacity_;
  const double ridge_;
  std::vector<double> weights_;    // By feature, then output.
  std::vector<Record> all_tests_;  // For each output.
  std::vector<Record> fair_tests_;
  std::vector<double> slopes_;
  std::vector<Row> rows_;  // A ring.
  size_t newest_ = 0;
  size_t unrehearsed_ = 0;
  std::vector<float> sums_;  // Scratch space, all 0.
};

}  // namespace physarum::core::adaptive
