#include "core/pareto/archive.h"

#include <algorithm>

namespace physarum::core {

bool Archive::Add(Id id, Point point, std::vector<Id>* displaced) {
  for (size_t i = ids_.size(); i-- > 0;) {
    double* member = &points_[i * objective_count_];
    if (Dominates({member, objective_count_}, point)) return false;
    if (!Dominates(point, {member, objective_count_})) continue;
    if (displaced != nullptr) displaced->push_back(ids_[i]);
    ids_[i] = ids_.back();
    ids_.pop_back();
    std::copy_n(&points_[ids_.size() * objective_count_], objective_count_, member);
    points_.resize(ids_.size() * objective_count_);
  }
  ids_.push_back(id);
  points_.insert(points_.end(), point.begin(), point.end());
  return true;
}

std::vector<Archive::Id> Archive::Members() const {
  std::vector<Id> members = ids_;
  std::ranges::sort(members);
  return members;
}

}  // namespace physarum::core
