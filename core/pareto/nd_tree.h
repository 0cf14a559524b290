#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "core/pareto/cover.h"
#include "core/pareto/dominance.h"

namespace physarum::core {

// Distinct non-dominated points, in the ND-tree of Jaszkiewicz and Lust: each subtree knows its
// ideal and nadir points, so a newcomer visits only those that could cover it or be dominated.
//
// It departs from theirs in two ways. A node holds its entries as columns, so one vector scan tests
// them all. And a full node splits into two siblings, as in a B-tree, so the depth stays
// logarithmic even when points arrive in order.
class NdTree {
 public:
  explicit NdTree(size_t objective_count);

  // Unless a member covers the point, adds it and moves the members it dominates to `removed`.
  std::optional<Cover> Add(PointId id, Point point, std::vector<PointId>& removed);

  void AppendIds(std::vector<PointId>& ids) const;

 private:
  // A leaf's entries are points, each its own ideal and nadir. Other nodes' entries are subtrees.
  struct Node {
    Node(size_t objective_count, bool is_leaf);

    size_t size() const { return is_leaf ? ids.size() : children.size(); }
    double* ideals(size_t objective);
    double* nadirs(size_t objective);

    bool is_leaf;
    std::vector<double> columns;
    std::vector<PointId> ids;
    std::vector<Node> children;
  };

  static std::optional<Cover> FindCover(Node& node, Point point);
  bool RemoveDominated(Node& node, Point point, std::vector<PointId>& removed);
  void Insert(PointId id, Point point);
  size_t ClosestChild(Node& node, Point point) const;
  void Split(Node& parent, size_t child);
  void Bound(Node& parent, size_t child) const;
  void UpdateWeights();
  static void CopyColumns(Node& from, size_t entry, Node& to, size_t place);
  static void Erase(Node& node, size_t entry);
  static void AppendIds(const Node& node, std::vector<PointId>& ids);

  size_t objective_count_;
  Node root_;
  std::vector<double> weights_;  // One over each objective's range, so that units do not matter.
};

}  // namespace physarum::core
