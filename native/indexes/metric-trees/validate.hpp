#pragma once

#include <algorithm>

#include "indexes/metric-trees/columns.hpp"
#include "search/leaves/validate.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

// Holds one leaf to all that a node says of the child above it.
template <class T>
void validateBelow(const Layout<T>& tree, const Metric<T>& metric, size_t at, size_t lane,
                   size_t leaf) {
  using Points = Wide<T, kLeafSize>;
  const T* points = tree.leafPoints(leaf);
  const uint32_t used = lowBits(tree.leafLength(leaf));
  const size_t end = tree.shells ? kFanout : lane + 1;
  for (size_t vantage = tree.shells ? 0 : lane; vantage < end; ++vantage) {
    const T* pivot = tree.pivotsOf(at) + vantage;
    const auto difference = [&](size_t axis) {
      return Points::load(points + axis * kLeafSize) - Points::broadcast(pivot[axis * kFanout]);
    };
    const Points keys = metric.key(tree.dimensions, difference, kInfinity<T>);
    const auto usedKeys = [&](T other) {
      return used == ~0U ? keys : select(used, keys, Points::broadcast(other));
    };
    const T* radii = tree.radiiOf(at) + lane + (tree.shells ? vantage * 2 * kFanout : 0);
    requireIntact(metric.toDistance(usedKeys(0).greatest()) <= radii[tree.shells ? kFanout : 0]);
    if (tree.shells) requireIntact(*radii <= metric.toDistance(usedKeys(kInfinity<T>).least()));
    if (vantage != lane || (tree.uniform[at] >> lane & 1) == 0) continue;
    for (size_t axis = 0; axis < tree.dimensions; ++axis)
      requireIntact((equal(difference(axis), Points::broadcast(0)) & used) == used);
  }
}

template <class T>
class Validator {
 public:
  explicit Validator(const Block& block)
      : tree_(block),
        metric_(block.header()),
        integers_(block.header().precision == Precision::kInt32 &&
                  metric_.code() != MetricCode::kAngular),
        ids_(tree_.size, tree_.size) {}

  void run() {
    if (tree_.size > 0) visit(tree_.levels - 1, 0);
    ids_.finish(tree_.size);
  }

 private:
  // Gives the lowest id below the node. Level -1 is that of the leaves.
  uint32_t visit(int level, size_t node) {
    if (level < 0) return visitLeaf(node);
    const size_t at = tree_.nodeAt(level, node);
    const size_t children = tree_.childrenOf(level, node);
    const uint32_t pivots = lowBits(tree_.shells ? kFanout : children);
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      using Pivots = Wide<T, kFanout>;
      const Pivots values = abs(Pivots::load(tree_.pivotsOf(at) + axis * kFanout));
      requireIntact((~(values <= Pivots::broadcast(kMaxCoordinate<T>)) & pivots) == 0);
    }
    uint32_t lowest = kNoId;
    for (size_t lane = 0; lane < children; ++lane) {
      const uint32_t own = visit(level - 1, node * kFanout + lane);
      requireIntact(tree_.lowestIdsOf(at)[lane] == own);
      lowest = std::min(lowest, own);
    }
    return lowest;
  }

  uint32_t visitLeaf(size_t leaf) {
    const size_t length = tree_.leafLength(leaf);
    validateLeaf(tree_.leafPoints(leaf), tree_.dimensions, length, integers_, ids_);
    size_t child = leaf;
    for (int level = 0; level < tree_.levels; ++level, child /= kFanout)
      validateBelow(tree_, metric_, tree_.nodeAt(level, child / kFanout), child % kFanout, leaf);
    return *std::min_element(tree_.leafIds(leaf), tree_.leafIds(leaf) + length);
  }

  Layout<T> tree_;
  Metric<T> metric_;
  bool integers_;
  OnceEach ids_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
