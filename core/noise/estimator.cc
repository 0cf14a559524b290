#include "core/noise/estimator.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <set>
#include <utility>

#include "core/pareto/archive.h"
#include "core/random.h"

namespace physarum::core {
namespace {

// A model costs the cube of its size.
constexpr size_t kMostCellsInAModel = 320;
constexpr size_t kMostCellsToLearnFrom = 200;
constexpr size_t kMostConstraintsModelled = 8;  // The rest are plain means.
constexpr size_t kMostWallsKept = 300;
// A measurement this many typical deviations from its cell's others is a fluke, and is left out.
constexpr double kFlukeDeviations = 8;
constexpr double kLargestMeasurement = 1e100;  // So that squares stay finite.

// Parameters are learnt again whenever the count has grown by a quarter.
size_t LastCheckpoint(size_t count) {
  size_t checkpoint = 1;
  while (checkpoint + checkpoint / 4 + 1 <= count) checkpoint += checkpoint / 4 + 1;
  return checkpoint;
}

double MedianOf(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

struct Reading {
  double value = 0;
  double standard_error = NAN;
};

GaussianProcess::Site Pool(const std::vector<Reading>& readings) {
  const bool are_stated = std::ranges::all_of(readings, [](const Reading& reading) {
    return reading.standard_error >= 0 && reading.standard_error < kLargestMeasurement;
  });
  const auto weight = [&](const Reading& reading) {
    return are_stated ? 1 / std::max(reading.standard_error * reading.standard_error, 1e-100) : 1;
  };
  double total = 0;
  for (const Reading& reading : readings) total += weight(reading);
  GaussianProcess::Site site{.count = static_cast<double>(readings.size())};
  for (const Reading& reading : readings) site.mean += weight(reading) / total * reading.value;
  for (const Reading& reading : readings) {
    site.squared_deviations += (reading.value - site.mean) * (reading.value - site.mean);
  }
  if (are_stated) site.stated_variance = 1 / total;
  return site;
}

void DropFlukes(std::vector<std::vector<Reading>>& cells) {
  std::vector<double> gaps;
  for (const std::vector<Reading>& readings : cells) {
    for (size_t i = 1; i < readings.size(); ++i) {
      gaps.push_back(std::abs(readings[i].value - readings[i - 1].value));
    }
  }
  if (gaps.size() < 5) return;
  const double limit = kFlukeDeviations * MedianOf(gaps);  // A median gap is about one deviation.
  for (std::vector<Reading>& readings : cells) {
    if (readings.size() < 3 || limit == 0) continue;
    std::vector<double> values(readings.size());
    std::ranges::transform(readings, values.begin(), &Reading::value);
    const double median = MedianOf(values);
    const auto is_fluke = [&](const Reading& one) { return std::abs(one.value - median) > limit; };
    if (std::ranges::count_if(readings, is_fluke) * 2 < std::ssize(readings)) {
      std::erase_if(readings, is_fluke);
    }
  }
}

double Nearness(const std::vector<double>& a, const std::vector<double>& b) {
  double squares = 1e-9;
  for (size_t d = 0; d < a.size(); ++d) squares += std::min((a[d] - b[d]) * (a[d] - b[d]), 1.0);
  return 1 / (squares * squares * squares);
}

}  // namespace

Estimator::Estimator(const Problem& problem) : problem_(problem), variables_(problem.space().grid) {
  size_t constraints = 0;
  for (size_t i = 0; i < problem.outputs().size(); ++i) {
    if (problem.outputs()[i].formula) continue;
    if (i < problem.space().objective_count || ++constraints <= kMostConstraintsModelled) {
      modelled_.push_back(i);
    }
  }
}

void Estimator::Clear() {
  cells_.clear();
  wall_places_.clear();
  refusals_.clear();
  digests_.clear();
  measurement_count_ = 0;
}

void Estimator::Add(const Evaluation& result, std::vector<double> standard_errors) {
  // One that only broke a bound is a measurement like any other: it may have been unlucky.
  const bool is_whole =
      std::ranges::all_of(result.outputs, [](double y) { return std::isfinite(y); });
  if (result.status != EvaluationStatus::kOk && (result.status == EvaluationStatus::kFailed ||
                                                 !is_whole || problem_.Admits(result.outputs))) {
    if (wall_places_.size() == kMostWallsKept) wall_places_.erase(wall_places_.begin());
    variables_.Locate(result.cell, wall_places_.emplace_back());
    if (result.status == EvaluationStatus::kInfeasible) ++refusals_[result.cell];
    return;
  }
  const auto [cell, is_new] = cells_.try_emplace(result.cell, result);
  if (is_new) variables_.Locate(result.cell, cell->second.places);
  standard_errors.resize(result.outputs.size(), NAN);
  uint64_t digest = digests_.empty() ? 0 : digests_.back();
  for (const int64_t entry : result.cell) digest = Random::Scramble(digest + entry + 1);
  for (const auto* numbers : {&result.outputs, &std::as_const(standard_errors)}) {
    for (const double y : *numbers) digest = Random::Scramble(digest + std::bit_cast<uint64_t>(y));
  }
  digests_.push_back(digest);
  cell->second.measurements.push_back(
      {measurement_count_++, result.outputs, std::move(standard_errors)});
}

// Among those that were measured `before` that ordinal. Choosing by their own values would keep the
// lucky ones and bias the model, so only the few that looked best are chosen that way.
std::vector<const Estimator::Measured*> Estimator::Select(size_t before, size_t most) const {
  std::vector<const Measured*> cells;
  for (const auto& [cell, measured] : cells_) {
    if (measured.measurements[0].ordinal < before) cells.push_back(&measured);
  }
  if (cells.size() <= most) return cells;
  Archive best(problem_.space().objective_count);
  Outcome outcome;
  for (size_t i = 0; i < cells.size(); ++i) {
    problem_.ToOutcome(cells[i]->first, outcome);
    if (outcome.feasible) best.Add(i, outcome.objectives);
  }
  std::vector<std::pair<size_t, const Measured*>> ranked;  // Ranks differ, as ordinals do.
  for (const Measured* cell : cells) {
    const auto end =
        std::ranges::lower_bound(cell->measurements, before, {}, &Measurement::ordinal);
    ranked.emplace_back(
        std::prev(end)->ordinal + (end - cell->measurements.begin() > 1 ? before : 0), cell);
  }
  const std::vector<Archive::Id> looked_best = best.Members();
  for (size_t i = 0; i < looked_best.size(); i += looked_best.size() / (most / 4) + 1) {
    ranked[looked_best[i]].first += 2 * before;
  }
  std::partial_sort(ranked.begin(), ranked.begin() + most, ranked.end(), std::greater());
  cells.resize(most);
  for (size_t i = 0; i < most; ++i) cells[i] = ranked[i].second;
  return cells;
}

std::vector<GaussianProcess::Site> Estimator::SitesOf(const std::vector<const Measured*>& cells,
                                                      size_t output, size_t before) const {
  std::vector<std::vector<Reading>> readings(cells.size());
  for (size_t i = 0; i < cells.size(); ++i) {
    for (const Measurement& one : cells[i]->measurements) {
      if (one.ordinal >= before) break;
      readings[i].push_back(
          {std::clamp(one.outputs[output], -kLargestMeasurement, kLargestMeasurement),
           one.standard_errors[output]});
    }
  }
  DropFlukes(readings);
  std::vector<GaussianProcess::Site> sites;
  for (size_t i = 0; i < cells.size(); ++i) {
    sites.emplace_back(Pool(readings[i])).places = &cells[i]->places;
  }
  return sites;
}

void Estimator::LearnParameters() {
  const size_t checkpoint = LastCheckpoint(measurement_count_);
  if (std::exchange(learnt_from_, digests_[checkpoint - 1]) == digests_[checkpoint - 1]) return;
  const std::vector<const Measured*> cells = Select(checkpoint, kMostCellsToLearnFrom);
  parameters_.clear();
  for (const size_t output : modelled_) {
    parameters_.push_back(GaussianProcess::Learn(SitesOf(cells, output, checkpoint)));
  }
}

void Estimator::Update(const std::vector<Cell>& pending) {
  models_.clear();
  estimates_.clear();
  site_of_.clear();
  front_.clear();
  selected_ = Select(measurement_count_, kMostCellsInAModel);
  if (selected_.empty()) return;
  LearnParameters();
  for (const Measured* cell : selected_) {
    site_of_[cell->first.cell] = estimates_.size();
    estimates_.push_back({cell->first, cell->measurements.size()});
  }
  pending_places_.resize(std::min(pending.size(), kMostCellsInAModel / 4));
  for (size_t i = 0; i < pending_places_.size(); ++i) {
    variables_.Locate(pending[pending.size() - 1 - i], pending_places_[i]);
  }
  for (size_t output = 0; output < problem_.outputs().size(); ++output) {
    if (problem_.outputs()[output].formula) continue;
    std::vector<GaussianProcess::Site> sites = SitesOf(selected_, output, measurement_count_);
    for (size_t i = 0; i < sites.size(); ++i)
      estimates_[i].evaluation.outputs[output] = sites[i].mean;
    if (models_.size() == modelled_.size()) continue;
    for (const std::vector<double>& places : pending_places_) sites.push_back({&places});
    const GaussianProcess& model =
        models_.emplace_back(parameters_[models_.size()], std::move(sites), selected_.size());
    for (size_t i = 0; i < selected_.size(); ++i)
      estimates_[i].evaluation.outputs[output] = model.MeanAt(i);
  }
  FindFront();
}

void Estimator::FindFront() {
  Archive front(problem_.space().objective_count);
  Outcome outcome;
  for (size_t i = 0; i < estimates_.size(); ++i) {
    Evaluation& estimate = estimates_[i].evaluation;
    const auto refusals = refusals_.find(estimate.cell);
    const bool is_refused =
        refusals != refusals_.end() && refusals->second >= estimates_[i].measurements;
    estimate.status = !is_refused && problem_.Admits(estimate.outputs)
                          ? EvaluationStatus::kOk
                          : EvaluationStatus::kInfeasible;
    problem_.ToOutcome(estimate, outcome);
    if (outcome.feasible) front.Add(i, outcome.objectives);
  }
  for (const Archive::Id member : front.Members()) front_.push_back(member);
}

std::vector<double> Estimator::Predict(Evaluation& evaluation) const {
  std::vector<double> places;
  variables_.Locate(evaluation.cell, places);
  const auto found = site_of_.find(evaluation.cell);
  const auto site = found == site_of_.end() ? std::nullopt : std::optional(found->second);
  std::vector<double> deviations(evaluation.outputs.size());
  for (size_t k = 0; k < models_.size(); ++k) {
    const GaussianProcess::Belief belief = models_[k].At(places, site);
    evaluation.outputs[modelled_[k]] = belief.mean;
    deviations[modelled_[k]] = belief.deviation;
  }
  return deviations;
}

double Estimator::NoiseDeviationOf(size_t output) const {
  const size_t k = std::ranges::find(modelled_, output) - modelled_.begin();
  return k < models_.size() ? std::sqrt(models_[k].noise()) : 0;
}

double Estimator::ChanceOfOutputs(const Cell& cell) const {
  if (wall_places_.empty()) return 1;
  std::vector<double> places;
  variables_.Locate(cell, places);
  double near_outputs = 0;
  double near_walls = 0;
  for (const Measured* other : selected_) near_outputs += Nearness(places, other->places);
  for (const std::vector<double>& wall : wall_places_) near_walls += Nearness(places, wall);
  return near_outputs / (near_outputs + near_walls);
}

}  // namespace physarum::core
