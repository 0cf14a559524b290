#include "core/noise/gaussian_process.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/search/portable_math.h"

namespace physarum::core {
namespace {

using Site = GaussianProcess::Site;

constexpr double kRootOfFive = 2.23606797749979;
constexpr int kLearningSteps = 25;
constexpr double kJitter = 1e-8;  // Of the trend's variance. It keeps the matrix definite.

// A normal prior on a parameter's logarithm.
struct LogPrior {
  double centre;
  double width;
};

// Variances are shares of the data's.
constexpr LogPrior kTrendPrior = {0.5, 1.5};
constexpr LogPrior kRoughnessPrior = {-5, 2};
constexpr LogPrior kNoisePrior = {-2, 3};

// Distances grow with the root of the dimension, and so should lengths.
LogPrior InverseLengthPrior(size_t dimension) {
  return {0.7 - 0.5 * Log(static_cast<double>(std::max<size_t>(dimension, 1))), 1};
}

double SquaredGap(double a, double b) { return std::min((a - b) * (a - b), 1.0); }

// Times the root of five, as the kernel wants it.
double ScaledDistance(const std::vector<double>& a, const std::vector<double>& b,
                      const std::vector<double>& inverse_lengths) {
  double sum = 0;
  for (size_t d = 0; d < a.size(); ++d) {
    sum += SquaredGap(a[d], b[d]) * inverse_lengths[d] * inverse_lengths[d];
  }
  return kRootOfFive * std::sqrt(sum);
}

double Matern(double distance) { return (1 + distance + distance * distance / 3) * Exp(-distance); }

double LevelOf(const std::vector<Site>& sites, size_t count) {
  double sum = 0;
  for (size_t i = 0; i < count; ++i) sum += sites[i].mean;
  return sum / static_cast<double>(count);
}

double VarianceOf(const std::vector<Site>& sites) {
  const double level = LevelOf(sites, sites.size());
  double sum = 0;
  for (const Site& site : sites) {
    sum += (site.mean - level) * (site.mean - level) + site.squared_deviations / site.count;
  }
  return std::max({sum / static_cast<double>(sites.size()), 1e-24 * level * level, 1e-200});
}

}  // namespace

GaussianProcess::GaussianProcess(Parameters parameters, std::vector<Site> sites, size_t measured)
    : parameters_(std::move(parameters)),
      sites_(std::move(sites)),
      level_(LevelOf(sites_, measured)) {
  const size_t size = adaptive::RoundUpToLanes(sites_.size());
  // Capped gaps can make the matrix indefinite, which more weight on its diagonal mends.
  double jitter = kJitter;
  do {
    adaptive::Blocks& matrix = covariance_.matrix();
    matrix.assign(size * size, 0);
    for (size_t i = 0; i < size; ++i) matrix[i * size + i] = 1;
    for (size_t i = 0; i < sites_.size(); ++i) {
      matrix[i * size + i] +=
          jitter + (parameters_.roughness + NoiseOf(sites_[i])) / parameters_.trend;
      for (size_t j = i + 1; j < sites_.size(); ++j) {
        matrix[i * size + j] = Matern(
            ScaledDistance(*sites_[i].places, *sites_[j].places, parameters_.inverse_lengths));
      }
    }
    jitter *= 100;
  } while (!covariance_.Factor(size) && jitter < 1e9);
  whitened_.assign(size, 0);
  for (size_t i = 0; i < measured; ++i) whitened_[i] = sites_[i].mean - level_;
  covariance_.SolveLower(whitened_.data());
  std::fill(whitened_.begin() + measured, whitened_.end(), 0);
  weights_ = whitened_;
  covariance_.SolveUpper(weights_.data());
}

double GaussianProcess::NoiseOf(const Site& site) const {
  return site.stated_variance.value_or(parameters_.noise / site.count);
}

double GaussianProcess::MeanAt(size_t site) const {
  return sites_[site].mean - NoiseOf(sites_[site]) / parameters_.trend * weights_[site];
}

GaussianProcess::Belief GaussianProcess::At(const std::vector<double>& places,
                                            std::optional<size_t> site) const {
  const double roughness = parameters_.roughness / parameters_.trend;
  scratch_.assign(whitened_.size(), 0);
  for (size_t i = 0; i < sites_.size(); ++i) {
    scratch_[i] = Matern(ScaledDistance(places, *sites_[i].places, parameters_.inverse_lengths));
  }
  if (site) scratch_[*site] += roughness;
  covariance_.SolveLower(scratch_.data());
  const double explained =
      std::inner_product(scratch_.begin(), scratch_.end(), scratch_.begin(), 0.0);
  return {std::inner_product(scratch_.begin(), scratch_.end(), whitened_.begin(), level_),
          std::sqrt(parameters_.trend * std::max(1 + roughness - explained, 0.0))};
}

// Of the log likelihood, by the logarithms of the inverse lengths, trend, roughness and noise.
std::vector<double> GaussianProcess::Gradient(const Parameters& parameters,
                                              const std::vector<Site>& sites) {
  const GaussianProcess model(parameters, sites, sites.size());
  const adaptive::Blocks inverse = model.covariance_.Inverse();
  const size_t size = model.weights_.size();
  const size_t dimension = parameters.inverse_lengths.size();
  std::vector<double> gradient(dimension + 3);
  double& trend = gradient[dimension];
  for (size_t i = 0; i < sites.size(); ++i) {
    const std::vector<double>& own = *sites[i].places;
    const auto sensitivity = [&](size_t j) {
      return model.weights_[i] * model.weights_[j] / parameters.trend - inverse[i * size + j];
    };
    for (size_t j = 0; j < i; ++j) {
      const std::vector<double>& other = *sites[j].places;
      const double distance = ScaledDistance(own, other, parameters.inverse_lengths);
      const double decay = Exp(-distance) * sensitivity(j);
      trend += (1 + distance + distance * distance / 3) * decay;
      const double slope = -5.0 / 3 * (1 + distance) * decay;
      for (size_t d = 0; d < dimension; ++d) gradient[d] += slope * SquaredGap(own[d], other[d]);
    }
    const double diagonal = sensitivity(i) / 2;
    trend += diagonal;
    gradient[dimension + 1] += diagonal * parameters.roughness / parameters.trend;
    if (sites[i].stated_variance) continue;
    gradient[dimension + 2] +=
        diagonal * model.NoiseOf(sites[i]) / parameters.trend +
        (sites[i].squared_deviations / parameters.noise - sites[i].count + 1) / 2;
  }
  for (size_t d = 0; d < dimension; ++d) {
    gradient[d] *= parameters.inverse_lengths[d] * parameters.inverse_lengths[d];
  }
  return gradient;
}

// By resilient propagation, which needs only the gradient's signs and so no line search.
GaussianProcess::Parameters GaussianProcess::Learn(const std::vector<Site>& sites) {
  const size_t dimension = sites[0].places->size();
  const double variance = VarianceOf(sites);
  std::vector<LogPrior> priors(dimension, InverseLengthPrior(dimension));
  priors.insert(priors.end(), {kTrendPrior, kRoughnessPrior, kNoisePrior});
  std::vector<double> logs(priors.size());
  std::ranges::transform(priors, logs.begin(), &LogPrior::centre);
  const auto parameters = [&] {
    Parameters now{std::vector<double>(dimension), variance * Exp(logs[dimension]),
                   variance * Exp(logs[dimension + 1]), variance * Exp(logs[dimension + 2])};
    for (size_t d = 0; d < dimension; ++d) now.inverse_lengths[d] = Exp(logs[d]);
    return now;
  };
  std::vector<double> steps(logs.size(), 0.3);
  std::vector<double> last(logs.size());
  for (int round = 0; round < kLearningSteps; ++round) {
    const std::vector<double> gradient = Gradient(parameters(), sites);
    for (size_t k = 0; k < logs.size(); ++k) {
      const double slope =
          gradient[k] - (logs[k] - priors[k].centre) / (priors[k].width * priors[k].width);
      if (slope * last[k] != 0)
        steps[k] = slope * last[k] > 0 ? std::min(steps[k] * 1.3, 1.0) : steps[k] / 2;
      last[k] = slope * last[k] < 0 ? 0 : slope;
      if (last[k] != 0) logs[k] += last[k] > 0 ? steps[k] : -steps[k];
    }
  }
  return parameters();
}

}  // namespace physarum::core
