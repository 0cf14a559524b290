#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "physarum/v1/job.pb.h"

// What the server and the clients both make of a front's columns. For targets that link the API.
namespace physarum {

inline bool IsMaximized(const v1::Objective& objective) {
  return objective.goal() == v1::GOAL_MAXIMIZE;
}

inline std::vector<std::string> ObjectiveNames(const v1::Columns& columns) {
  std::vector<std::string> names(columns.objectives_size());
  std::ranges::transform(columns.objectives(), names.begin(), &v1::Objective::name);
  return names;
}

// With the objectives to be maximised negated.
inline std::vector<double> MinimizedObjectives(const v1::Columns& columns,
                                               const v1::Evaluation& evaluation) {
  std::vector<double> point(evaluation.objectives().begin(), evaluation.objectives().end());
  for (int j = 0; j < columns.objectives_size(); ++j) {
    if (IsMaximized(columns.objectives(j))) point[j] = -point[j];
  }
  return point;
}

// By the objectives in turn, as WatchJob's final set is. Ties keep their order.
inline void SortBestFirst(const v1::Columns& columns, std::vector<v1::Evaluation>& solutions) {
  std::ranges::stable_sort(solutions, [&](const v1::Evaluation& a, const v1::Evaluation& b) {
    for (int j = 0; j < columns.objectives_size(); ++j) {
      if (a.objectives(j) == b.objectives(j)) continue;
      return (a.objectives(j) < b.objectives(j)) != IsMaximized(columns.objectives(j));
    }
    return false;
  });
}

}  // namespace physarum
