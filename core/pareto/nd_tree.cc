#include "core/pareto/nd_tree.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/pareto/dominance_scan.h"

namespace physarum::core {

NdTree::Node::Node(size_t objective_count, bool is_leaf)
    : is_leaf(is_leaf), columns((is_leaf ? 1 : 2) * objective_count * kScanWidth) {
  if (is_leaf) ids.reserve(kScanWidth);
}

double* NdTree::Node::ideals(size_t objective) { return &columns[objective * kScanWidth]; }

double* NdTree::Node::nadirs(size_t objective) {
  return ideals(objective) + (is_leaf ? 0 : columns.size() / 2);
}

NdTree::NdTree(size_t objective_count)
    : objective_count_(objective_count),
      root_(objective_count, /*is_leaf=*/true),
      weights_(objective_count, 1) {}

std::optional<Cover> NdTree::Add(PointId id, Point point, std::vector<PointId>& removed) {
  if (const std::optional<Cover> cover = FindCover(root_, point)) return cover;
  RemoveDominated(root_, point, removed);
  while (root_.children.size() == 1) root_ = Node(std::move(root_.children[0]));
  if (!root_.is_leaf && root_.size() == 0) root_ = Node(objective_count_, /*is_leaf=*/true);
  Insert(id, point);
  return std::nullopt;
}

std::optional<Cover> NdTree::FindCover(Node& node, Point point) {
  uint32_t entries = ScanNowhereWorse(node.ideals(0), node.size(), point);
  for (; entries != 0; entries &= entries - 1) {
    const int entry = std::countr_zero(entries);
    if (node.is_leaf) {
      const uint32_t ties = ScanNowhereBetter(node.ideals(0), node.size(), point);
      return Cover{node.ids[entry], (ties >> entry & 1) != 0};
    }
    if (const std::optional<Cover> cover = FindCover(node.children[entry], point)) return cover;
  }
  return std::nullopt;
}

// Returns whether it removed any.
bool NdTree::RemoveDominated(Node& node, Point point, std::vector<PointId>& removed) {
  const size_t count_before = removed.size();
  uint32_t entries = ScanNowhereBetter(node.nadirs(0), node.size(), point);
  while (entries != 0) {
    // From the last, since Erase fills a hole with the last entry.
    const size_t entry = std::bit_width(entries) - 1;
    entries ^= uint32_t{1} << entry;
    if (node.is_leaf) {
      removed.push_back(node.ids[entry]);
      Erase(node, entry);
    } else if (RemoveDominated(node.children[entry], point, removed)) {
      node.children[entry].size() == 0 ? Erase(node, entry) : Bound(node, entry);
    }
  }
  return removed.size() > count_before;
}

// Splits full nodes on the way down, so that a parent always has room for one more child.
void NdTree::Insert(PointId id, Point point) {
  if (root_.size() == kScanWidth) {
    Node old_root = std::exchange(root_, Node(objective_count_, /*is_leaf=*/false));
    root_.children.push_back(std::move(old_root));
    Bound(root_, 0);
  }
  Node* node = &root_;
  while (!node->is_leaf) {
    size_t child = ClosestChild(*node, point);
    if (node->children[child].size() == kScanWidth) {
      Split(*node, child);
      // Either half has room, which another child might not.
      const size_t sibling = node->size() - 1;
      if (ClosestChild(*node, point) == sibling) child = sibling;
    }
    for (size_t i = 0; i < objective_count_; ++i) {
      node->ideals(i)[child] = std::min(node->ideals(i)[child], point[i]);
      node->nadirs(i)[child] = std::max(node->nadirs(i)[child], point[i]);
    }
    node = &node->children[child];
  }
  for (size_t i = 0; i < objective_count_; ++i) node->ideals(i)[node->size()] = point[i];
  node->ids.push_back(id);
}

// The one whose box must grow least to hold the point; of those that hold it, a small one.
size_t NdTree::ClosestChild(Node& node, Point point) const {
  std::array<double, kScanWidth> costs{};
  for (size_t i = 0; i < objective_count_; ++i) {
    const double* ideals = node.ideals(i);
    const double* nadirs = node.nadirs(i);
    const double value = point[i];
    const double weight = weights_[i];
    for (size_t child = 0; child < kScanWidth; ++child) {
      const double span = nadirs[child] - ideals[child];
      costs[child] +=
          weight * (std::abs(value - ideals[child]) + std::abs(nadirs[child] - value) - 0.9 * span);
    }
  }
  return std::min_element(costs.begin(), costs.begin() + node.size()) - costs.begin();
}

// At the median of the objective on which the child is widest.
void NdTree::Split(Node& parent, size_t child) {
  UpdateWeights();
  const auto width = [&](size_t i) {
    return weights_[i] * (parent.nadirs(i)[child] - parent.ideals(i)[child]);
  };
  size_t widest = 0;
  for (size_t i = 1; i < objective_count_; ++i) widest = width(i) > width(widest) ? i : widest;

  Node& full = parent.children[child];
  std::array<size_t, kScanWidth> entries{};
  std::iota(entries.begin(), entries.end(), 0);
  std::ranges::stable_sort(entries, {}, [&](size_t entry) {
    return std::midpoint(full.ideals(widest)[entry], full.nadirs(widest)[entry]);
  });
  const auto leaving = absl::MakeSpan(entries).subspan(kScanWidth / 2);
  std::ranges::sort(leaving, std::greater<>());

  Node sibling(objective_count_, full.is_leaf);
  for (const size_t entry : leaving) {
    CopyColumns(full, entry, sibling, sibling.size());
    if (full.is_leaf) {
      sibling.ids.push_back(full.ids[entry]);
    } else {
      sibling.children.push_back(std::move(full.children[entry]));
    }
    Erase(full, entry);
  }
  parent.children.push_back(std::move(sibling));
  Bound(parent, child);
  Bound(parent, parent.size() - 1);
}

void NdTree::Bound(Node& parent, size_t child) const {
  Node& node = parent.children[child];
  for (size_t i = 0; i < objective_count_; ++i) {
    parent.ideals(i)[child] = *std::min_element(node.ideals(i), node.ideals(i) + node.size());
    parent.nadirs(i)[child] = *std::max_element(node.nadirs(i), node.nadirs(i) + node.size());
  }
}

void NdTree::UpdateWeights() {
  for (size_t i = 0; i < objective_count_; ++i) {
    const double range = *std::max_element(root_.nadirs(i), root_.nadirs(i) + root_.size()) -
                         *std::min_element(root_.ideals(i), root_.ideals(i) + root_.size());
    weights_[i] = std::isnormal(range) ? 1 / range : 0;
  }
}

void NdTree::CopyColumns(Node& from, size_t entry, Node& to, size_t place) {
  for (size_t column = 0; column < to.columns.size(); column += kScanWidth) {
    to.columns[column + place] = from.columns[column + entry];
  }
}

void NdTree::Erase(Node& node, size_t entry) {
  CopyColumns(node, node.size() - 1, node, entry);
  if (node.is_leaf) {
    node.ids[entry] = node.ids.back();
    node.ids.pop_back();
  } else {
    std::swap(node.children[entry], node.children.back());
    node.children.pop_back();
  }
}

void NdTree::AppendIds(std::vector<PointId>& ids) const { AppendIds(root_, ids); }

void NdTree::AppendIds(const Node& node, std::vector<PointId>& ids) {
  ids.insert(ids.end(), node.ids.begin(), node.ids.end());
  for (const Node& child : node.children) AppendIds(child, ids);
}

}  // namespace physarum::core
