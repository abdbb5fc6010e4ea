#pragma once

#include <algorithm>
#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "indexes/mutable-kdtree/route.hpp"
#include "search/leaves/search.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// Distance searches, which follow links.
template <class T, class Shape, class Metric>
class Search : public KdSearch<Search<T, Shape, Metric>, T, Shape, Metric> {
  using Base = KdSearch<Search, T, Shape, Metric>;
  using Base::axes_;
  friend Base;

 public:
  explicit Search(const Block& block) : Base(block), tree_(block), size_(block.header().size) {}

  size_t size() const { return size_; }

  // A place is the lanes that the splits choose on the first `kPlacedLevels` levels.
  size_t places() const { return size_t{1} << (3 * kPlacedLevels); }
  uint32_t locate(const T* /*query*/) const { return kUnplaced; }

  ORTHANT_NOINLINE void locateAll(const T* queries, size_t count, uint32_t* places) const {
    std::fill_n(places, count, 0);
    for (size_t first = 0; first < count; first += kLeafSize) {
      const T* points = queries + first * axes_.count();
      const auto note = [&](int row, int depth, size_t link) {
        if (depth < kPlacedLevels) places[first + row] |= link % kFanout << shiftOf(depth);
      };
      uint32_t reached[kLeafSize];
      std::ranges::fill(reached, tree_.rootChild());
      descendTogether(tree_, axes_,
                      {points, std::min<size_t>(kLeafSize, count - first), axes_.count(), 1},
                      reached, note);
    }
  }

  ORTHANT_INLINE void prefetchPlace(uint32_t place) const {
    if (place == kUnplaced) return;
    uint32_t child = tree_.rootChild();
    for (int depth = 0; depth < kPlacedLevels; ++depth) {
      const size_t node = tree_.nodeOf(child);
      child = tree_.children(node)[laneAt(place, depth)];
      if (!Layout<T>::isLeaf(child)) continue;
      this->prefetchBoxes(tree_.boxes(node, axes_.count()));
      return this->prefetchPoints(tree_.points(tree_.leafOf(child), axes_.count()));
    }
  }

  template <class Collector>
  ORTHANT_NOINLINE void search(const T* query, uint32_t place, Collector& collector) const {
    uint32_t path[kMaxDepth];
    int depth = 0;
    uint32_t child = tree_.rootChild();
    while (!Layout<T>::isLeaf(child)) {
      requireIntact(depth < kMaxDepth);
      const size_t node = tree_.nodeOf(child);
      uint32_t lane = 0;
      if (place != kUnplaced && depth < kPlacedLevels) {
        lane = laneAt(place, depth);
      } else {
        prefetch(tree_.children(node));
        this->prefetchBoxes(tree_.boxes(node, axes_.count()));
        lane = laneFor(tree_, axes_, node, query, 1);
      }
      path[depth++] = static_cast<uint32_t>(node * kFanout + lane);
      child = tree_.children(node)[lane];
    }
    visitLeaf(query, tree_.leafOf(child), collector);
    if (tree_.length(tree_.inbox()) > 0) visitLeaf(query, tree_.inbox(), collector);

    VisitBudget budget(tree_.nodeCapacity());
    while (depth-- > 0) {
      const Node node{path[depth] / kFanout, depth, &budget};
      this->visitChildren(query, node, 1U << path[depth] % kFanout, collector);
    }
  }

 private:
  struct Node {
    uint32_t number;
    int depth;
    VisitBudget* budget;
  };

  static constexpr int kPlacedLevels = 10;
  // A single query finds its leaf as it searches.
  static constexpr uint32_t kUnplaced = ~0U;

  static constexpr int shiftOf(int depth) { return 3 * (kPlacedLevels - 1 - depth); }
  static constexpr uint32_t laneAt(uint32_t place, int depth) {
    return (place >> shiftOf(depth)) % kFanout;
  }

  ORTHANT_INLINE const T* boxesOf(Node node) const {
    return tree_.boxes(node.number, axes_.count());
  }

  ORTHANT_INLINE const uint32_t* lowestIdsOf(Node node) const {
    return tree_.lowestIds(node.number);
  }

  static constexpr uint32_t usedLanes(Node /*node*/) { return ~0U; }

  // Taking the lowest id first ends a search among equal points after one path.
  ORTHANT_INLINE int firstOfEquals(Node node, uint32_t lanes) const {
    const uint32_t* lowestIds = lowestIdsOf(node);
    int lane = std::countr_zero(lanes);
    for (uint32_t rest = lanes & (lanes - 1); rest != 0; rest &= rest - 1) {
      if (lowestIds[std::countr_zero(rest)] < lowestIds[lane]) lane = std::countr_zero(rest);
    }
    return lane;
  }

  // Following a link would itself wait for memory.
  void prefetchChild(Node /*node*/, int /*lane*/) const {}

  template <class Collector>
  ORTHANT_INLINE void visitLeaf(const T* query, size_t leaf, Collector& collector) const {
    prefetch(tree_.ids(leaf, axes_.count()), kLeafSize * sizeof(uint32_t));
    this->scanLeaf(query, tree_.points(leaf, axes_.count()), collector);
  }

  template <class Collector>
  ORTHANT_INLINE void visitChild(const T* query, Node node, int lane, Collector& collector) const {
    const uint32_t child = tree_.children(node.number)[lane];
    if (Layout<T>::isLeaf(child)) return visitLeaf(query, tree_.leafOf(child), collector);
    const Node below{static_cast<uint32_t>(tree_.nodeOf(child)), node.depth + 1, node.budget};
    requireIntact(below.depth < kMaxDepth);
    node.budget->spend(1);
    prefetch(tree_.children(below.number));
    this->descend(query, below, collector);
  }

  Layout<T> tree_;
  size_t size_;
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
