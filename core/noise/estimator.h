#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "core/noise/gaussian_process.h"
#include "core/problem/problem.h"
#include "core/search/space/variables.h"

namespace physarum::core {

// Estimates the true outputs of a noisy problem's cells, each from its own measurements and from
// its neighbours'. So a lucky draw is pulled back at once, and not only when it is repeated.
//
// The estimates depend only on the measurements and their order. Not thread-safe.
class Estimator {
 public:
  struct Estimate {
    // Has the number of the cell's first measurement. Its status is that of the estimated outputs.
    Evaluation evaluation;
    size_t measurements = 0;
  };

  // The problem must outlive it.
  explicit Estimator(const Problem& problem);

  // `standard_errors` is empty, or has one for each output, with NaN where none was given.
  void Add(const Evaluation& result, std::vector<double> standard_errors);
  void Clear();
  size_t measurement_count() const { return measurement_count_; }

  // All below show the measurements as of the last call of this. Cells that are `pending` lessen
  // the deviations near them.
  void Update(const std::vector<Cell>& pending = {});

  // A bounded number: those that were measured often or lately, or that looked best.
  const std::vector<Estimate>& estimates() const { return estimates_; }
  const std::vector<size_t>& front() const { return front_; }  // Places among those.

  // Sets the outputs that have a model, and returns the standard deviation of every output.
  std::vector<double> Predict(Evaluation& evaluation) const;
  double NoiseDeviationOf(size_t output) const;  // Of one measurement.

  // From 0 to 1, by how near the cell is to those that gave outputs and those that gave none.
  double ChanceOfOutputs(const Cell& cell) const;

  const Variables& variables() const { return variables_; }

 private:
  struct Measurement {
    size_t ordinal = 0;
    std::vector<double> outputs;
    std::vector<double> standard_errors;
  };
  struct Measured {
    Evaluation first;
    std::vector<double> places;
    std::vector<Measurement> measurements;
  };

  std::vector<const Measured*> Select(size_t before, size_t most) const;
  std::vector<GaussianProcess::Site> SitesOf(const std::vector<const Measured*>& cells,
                                             size_t output, size_t before) const;
  void LearnParameters();
  void FindFront();

  const Problem& problem_;
  Variables variables_;
  std::vector<size_t> modelled_;  // Outputs.

  std::map<Cell, Measured> cells_;
  std::vector<std::vector<double>> wall_places_;
  std::map<Cell, size_t> refusals_;  // How often its evaluator called each infeasible.
  size_t measurement_count_ = 0;
  std::vector<uint64_t> digests_;  // Of each measurement and all before it.

  std::optional<uint64_t> learnt_from_;  // A digest.
  std::vector<GaussianProcess::Parameters> parameters_;

  std::vector<const Measured*> selected_;
  std::map<Cell, size_t> site_of_;
  std::vector<std::vector<double>> pending_places_;
  std::vector<GaussianProcess> models_;  // As modelled_.
  std::vector<Estimate> estimates_;
  std::vector<size_t> front_;
};

}  // namespace physarum::core
