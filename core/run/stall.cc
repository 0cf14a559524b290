#include "core/run/stall.h"

#include <algorithm>

#include "core/pareto/points.h"

namespace physarum::core {

// Entrants are judged only when a stall is due, and from the newest back, so most never are.
bool StallWatch::CountEvaluation() {
  ++evaluations_;
  if (entrants_.empty()) return false;
  settled_ = std::max<size_t>(settled_, 1);
  if (evaluations_ <= entrants_[settled_ - 1].evaluations_before + options_.evaluations) {
    return false;
  }
  const std::vector<double> slack = Slack();
  for (size_t entrant = entrants_.size(); entrant-- > settled_;) {
    if (!IsGain(entrant, slack)) continue;
    settled_ = entrant + 1;
    return false;
  }
  return true;
}

std::vector<double> StallWatch::Slack() const {
  std::vector<double> slack(search_.memory().objectives(entrants_[0].id).size());
  if (options_.tolerance == 0) return slack;
  Points front(slack.size());
  for (const CellId id : search_.front().Members()) front.Add(search_.memory().objectives(id));
  const Extent extent = ExtentOf(front);
  for (size_t j = 0; j < slack.size(); ++j) {
    slack[j] = options_.tolerance * extent.worst[j] - options_.tolerance * extent.best[j];
  }
  return slack;
}

bool StallWatch::IsGain(size_t entrant, const std::vector<double>& slack) const {
  const Point point = search_.memory().objectives(entrants_[entrant].id);
  for (size_t earlier = settled_; earlier-- > 0;) {
    const Point other = search_.memory().objectives(entrants_[earlier].id);
    size_t j = 0;
    while (j < point.size() && other[j] <= point[j] + slack[j]) ++j;
    if (j == point.size()) return false;
  }
  return std::none_of(&entrants_[settled_], &entrants_[entrant], [&](const Entrant& other) {
    return search_.memory().objectives(other.id) == point;
  });
}

}  // namespace physarum::core
