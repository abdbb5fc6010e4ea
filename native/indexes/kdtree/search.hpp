#pragma once

#include <algorithm>

#include "indexes/kdtree/layout.hpp"
#include "search/leaves/search.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// Distance searches, which find every node by arithmetic.
template <class T, class Shape, class Metric>
class Search : public KdSearch<Search<T, Shape, Metric>, T, Shape, Metric> {
  using Base = KdSearch<Search, T, Shape, Metric>;
  using Base::axes_;
  friend Base;

 public:
  ORTHANT_INLINE explicit Search(const Block& block) : Base(block), tree_(block) {}

  size_t size() const { return tree_.size; }
  size_t places() const { return tree_.leafCount; }

  ORTHANT_INLINE uint32_t locate(const T* query) const {
    size_t node = 1;
    int depth = 0;
    for (; depth < tree_.depth % 3; ++depth) node = step(query, node);
    // Three levels at a time: their seven tests and cache misses do not wait for each other.
    for (; depth < tree_.depth; depth += 3) {
      const auto sides = [&](size_t first, int count) {
        uint32_t bits = 0;
        ORTHANT_UNROLL
        for (int i = 0; i < count; ++i) bits |= (step(query, first + i) & 1) << i;
        return bits;
      };
      const uint32_t one = sides(node, 1);
      const uint32_t two = 2 * one + (sides(2 * node, 2) >> one & 1);
      node = 8 * node + 2 * two + (sides(4 * node, 4) >> two & 1);
    }
    return leafAt(node);
  }

  // Descends with several queries at once, to hide the latency of each.
  void locateAll(const T* queries, size_t count, uint32_t* leaves) const {
    constexpr size_t kTogether = 8;
    size_t row = 0;
    for (; row + kTogether <= count; row += kTogether) {
      size_t nodes[kTogether];
      std::fill_n(nodes, kTogether, 1);
      for (int depth = 0; depth < tree_.depth; ++depth) {
        ORTHANT_UNROLL
        for (size_t i = 0; i < kTogether; ++i)
          nodes[i] = step(queries + (row + i) * axes_.count(), nodes[i]);
      }
      for (size_t i = 0; i < kTogether; ++i) leaves[row + i] = leafAt(nodes[i]);
    }
    for (; row < count; ++row) leaves[row] = locate(queries + row * axes_.count());
  }

  ORTHANT_INLINE void prefetchPlace(uint32_t leaf) const {
    if (tree_.levels == 0) return;
    prefetchLeaf(leaf);
    this->prefetchBoxes(boxesOf({0, leaf / kFanout}));
  }

  template <class Collector>
  ORTHANT_NOINLINE void search(const T* query, uint32_t leaf, Collector& collector) const {
    if (tree_.size == 0) return;
    this->scanLeaf(query, tree_.leafPoints(leaf, axes_.count()), collector);
    size_t child = leaf;
    for (int level = 0; level < tree_.levels; ++level, child /= kFanout)
      this->visitChildren(query, Node{level, child / kFanout}, 1U << child % kFanout, collector);
  }

 private:
  struct Node {
    int level;
    size_t number;
  };

  ORTHANT_INLINE size_t step(const T* query, size_t node) const {
    const size_t axis = std::min<size_t>(tree_.splitAxes[node], axes_.count() - 1);
    return 2 * node + (query[axis] > tree_.splits[node] ? 1 : 0);
  }

  uint32_t leafAt(size_t node) const {
    return static_cast<uint32_t>(std::min(node - (size_t{1} << tree_.depth), tree_.leafCount - 1));
  }

  ORTHANT_INLINE const T* boxesOf(Node node) const {
    return tree_.nodeBoxes(node.level, node.number, axes_.count());
  }

  ORTHANT_INLINE const uint32_t* lowestIdsOf(Node node) const {
    return tree_.nodeLowestIds(node.level, node.number);
  }

  ORTHANT_INLINE uint32_t usedLanes(Node node) const {
    return lowBits(std::min<size_t>(kFanout, tree_.childCount(node.level) - node.number * kFanout));
  }

  // Equal points were built in order of id.
  static ORTHANT_INLINE int firstOfEquals(Node /*node*/, uint32_t lanes) {
    return std::countr_zero(lanes);
  }

  ORTHANT_INLINE void prefetchLeaf(size_t leaf) const {
    this->prefetchPoints(tree_.leafPoints(leaf, axes_.count()));
  }

  ORTHANT_INLINE void prefetchChild(Node node, int lane) const {
    const size_t child = node.number * kFanout + lane;
    if (node.level == 0) return prefetchLeaf(child);
    this->prefetchBoxes(boxesOf({node.level - 1, child}));
  }

  template <class Collector>
  ORTHANT_INLINE void visitChild(const T* query, Node node, int lane, Collector& collector) const {
    const size_t child = node.number * kFanout + lane;
    if (node.level > 0) return this->descend(query, Node{node.level - 1, child}, collector);
    this->scanLeaf(query, tree_.leafPoints(child, axes_.count()), collector);
  }

  Layout<T> tree_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
