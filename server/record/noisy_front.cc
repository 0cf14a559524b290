#include "server/record/noisy_front.h"

#include <memory>
#include <utility>

#include "server/record/story.h"

namespace physarum::server {

std::vector<Solution> EstimateFront(const core::Problem& problem,
                                    const std::map<uint64_t, Solution>& results,
                                    core::Estimator& estimator) {
  estimator.Clear();
  for (const auto& [number, result] : results) {
    estimator.Add(result->evaluation, StandardErrorsOf(problem, *result));
  }
  estimator.Update();
  std::vector<Solution> front;
  for (const size_t member : estimator.front()) {
    const core::Estimator::Estimate& estimate = estimator.estimates()[member];
    Fact solution = *results.at(estimate.evaluation.number);
    solution.evaluation = estimate.evaluation;
    core::Evaluation predicted = estimate.evaluation;
    const std::vector<double> deviations = estimator.Predict(predicted);
    auto uncertainty = std::make_shared<v1::Uncertainty>();
    uncertainty->mutable_standard_errors()->Add(
        deviations.begin(), deviations.begin() + problem.space().objective_count);
    uncertainty->set_measurements(static_cast<int64_t>(estimate.measurements));
    solution.uncertainty = std::move(uncertainty);
    front.push_back(std::make_shared<const Fact>(std::move(solution)));
  }
  return front;
}

}  // namespace physarum::server
