#include "core/search/adaptive/acquisition.h"

namespace physarum::core::adaptive {

void Acquisition::AddForecast(CellId id, const std::vector<double>& objectives) {
  forecasts_.push_back({id, objectives});
}

void Acquisition::DropForecast(CellId id) {
  std::erase_if(forecasts_, [&](const Forecast& forecast) { return forecast.id == id; });
}

void Acquisition::Reset() {
  rivals_.Clear();
  for (const Forecast& forecast : forecasts_) {
    plasmodium_.scales().Project(forecast.objectives, point_);
    rivals_.Add(point_);
  }
}

double Acquisition::Margin(Point objectives, double best) {
  const double shortfall = plasmodium_.scales().Shortfall(objectives);
  if (plasmodium_.frontier().empty()) return -shortfall;
  plasmodium_.scales().Project(objectives, point_);
  return Penalize(MarginOverRivals(best), shortfall);
}

double Acquisition::MarginOverRivals(double best) {
  // The few rivals rule out most cells, and spare a scan of the whole front.
  const double bound = rivals_.ClosestRival(point_).margin;
  if (bound <= best) return bound;
  const PointSet& front = plasmodium_.frontier().points();
  const PointSet::Rival rival = front.ClosestRival(point_);
  if (!(rival.margin < bound)) return bound;
  front.Get(rival.index, point_);
  rivals_.Add(point_);
  return rival.margin;
}

}  // namespace physarum::core::adaptive
