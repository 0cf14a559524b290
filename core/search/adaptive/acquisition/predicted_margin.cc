#include "core/search/adaptive/acquisition/predicted_margin.h"

namespace physarum::core::adaptive {

void PredictedMargin::AddForecast(CellId id, const std::vector<double>& objectives) {
  forecasts_.push_back({id, objectives});
}

void PredictedMargin::DropForecast(CellId id) {
  std::erase_if(forecasts_, [&](const Forecast& forecast) { return forecast.id == id; });
}

void PredictedMargin::Reset() {
  rivals_.Clear();
  for (const Forecast& forecast : forecasts_) {
    population_.scales().Project(forecast.objectives, point_);
    rivals_.Add(point_);
  }
}

double PredictedMargin::Margin(Point objectives, double best) {
  const double shortfall = population_.scales().Shortfall(objectives);
  if (population_.front().empty()) return -shortfall;
  population_.scales().Project(objectives, point_);
  return Penalize(MarginOverRivals(best), shortfall);
}

double PredictedMargin::MarginOverRivals(double best) {
  // The few rivals rule out most cells, and spare a scan of the whole front.
  const double bound = rivals_.ClosestRival(point_).margin;
  if (bound <= best) return bound;
  const PointSet& front = population_.front().points();
  const PointSet::Rival rival = front.ClosestRival(point_);
  if (!(rival.margin < bound)) return bound;
  front.Get(rival.index, point_);
  rivals_.Add(point_);
  return rival.margin;
}

}  // namespace physarum::core::adaptive
