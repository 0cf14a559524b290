#include "core/pareto/archive.h"

#include <algorithm>

namespace physarum::core {

Archive::Archive(size_t objective_count) {
  if (objective_count != 2) index_.emplace<NdTree>(objective_count);
}

bool Archive::Add(Id id, Point point, std::vector<Id>* displaced) {
  removed_.clear();
  const std::optional<Cover> cover =
      std::visit([&](auto& index) { return index.Add(id, point, removed_); }, index_);
  if (cover) {
    if (!cover->ties) return false;
    ties_[cover->id].push_back(id);
  }
  for (size_t i = removed_.size(); i-- > 0;) {  // Backwards, since the list grows.
    AppendTies(removed_[i], removed_);
    ties_.erase(removed_[i]);
  }
  size_ = size_ + 1 - removed_.size();
  if (displaced != nullptr) displaced->insert(displaced->end(), removed_.begin(), removed_.end());
  return true;
}

void Archive::AppendTies(Id first, std::vector<Id>& ids) const {
  const auto ties = ties_.find(first);
  if (ties != ties_.end()) ids.insert(ids.end(), ties->second.begin(), ties->second.end());
}

std::vector<Archive::Id> Archive::Members() const {
  std::vector<Id> members;
  members.reserve(size_);
  std::visit([&](const auto& index) { index.AppendIds(members); }, index_);
  for (const auto& [first, others] : ties_) AppendTies(first, members);
  std::ranges::sort(members);
  return members;
}

}  // namespace physarum::core
