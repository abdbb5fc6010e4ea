#pragma once

#include <algorithm>

#include "core/coordinates.hpp"
#include "indexes/kdtree/layout.hpp"
#include "search/leaves/keys.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// Distance searches. The splits lead to the query's own leaf; the search then climbs, testing the
// boxes of eight siblings at a time, and descends into those within reach.
template <class T, class AxesType, class Metric>
class Search {
 public:
  using Scalar = T;
  using Shape = AxesType;

  explicit Search(const Block& block)
      : tree_(block), axes_(tree_.dimensions), metric_(block.header()) {}

  const Shape& axes() const { return axes_; }
  const Metric& metric() const { return metric_; }
  size_t size() const { return tree_.size; }
  size_t places() const { return tree_.leafCount; }

  uint32_t locate(const T* query) const {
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
    prefetchChild(0, leaf);
    prefetchChild(1, leaf / kFanout);
  }

  template <class Collector>
  ORTHANT_NOINLINE void search(const T* query, uint32_t leaf, Collector& collector) const {
    if (tree_.size == 0) return;
    scanLeaf(query, leaf, collector);
    size_t child = leaf;
    for (int level = 0; level < tree_.levels; ++level, child /= kFanout) {
      const Children keys = childKeys(query, level, child / kFanout, collector.reach());
      const uint32_t open =
          (keys <= Children::broadcast(collector.reach())) & ~(1U << child % kFanout);
      if (open != 0) visitChildren(query, level, child / kFanout, keys, open, collector);
    }
  }

 private:
  using Children = Wide<T, kFanout>;

  ORTHANT_INLINE size_t step(const T* query, size_t node) const {
    const size_t axis = std::min<size_t>(tree_.splitAxes[node], axes_.count() - 1);
    return 2 * node + (query[axis] > tree_.splits[node] ? 1 : 0);
  }

  uint32_t leafAt(size_t node) const {
    return static_cast<uint32_t>(std::min(node - (size_t{1} << tree_.depth), tree_.leafCount - 1));
  }

  ORTHANT_INLINE void prefetchChild(int level, size_t child) const {
    // Past a few axes, the processor's own prefetcher follows the stream.
    const size_t axes = std::min<size_t>(axes_.count(), 4);
    if (level == 0) {
      prefetch(tree_.leafPoints(child, axes_.count()), Layout<T>::leafBytes(axes));
    } else {
      prefetch(tree_.nodeBoxes(level - 1, child, axes_.count()), axes * 2 * kFanout * sizeof(T));
    }
  }

  template <class Collector>
  ORTHANT_INLINE void scanLeaf(const T* query, size_t leaf, Collector& collector) const {
    const T* points = tree_.leafPoints(leaf, axes_.count());
    collector.offer(
        pointKeys<kLeafSize>(metric_, axes_.count(), points, query, collector.worstKey()),
        tree_.leafIds(leaf, axes_.count()));
  }

  ORTHANT_INLINE Children childKeys(const T* query, int level, size_t node, T reach) const {
    const T* boxes = tree_.nodeBoxes(level, node, axes_.count());
    return boxKeys<kFanout>(metric_, axes_.count(), boxes, query, reach);
  }

  template <class Collector>
  ORTHANT_INLINE void visitChildren(const T* query, int level, size_t node, Children keys,
                                    uint32_t open, Collector& collector) const {
    const size_t first = node * kFanout;
    open &= lowBits(std::min<size_t>(kFanout, tree_.childCount(level) - first));
    if constexpr (!Collector::kNearestFirst) {
      for (uint32_t rest = open & (open - 1); rest != 0; rest &= rest - 1)
        prefetchChild(level, first + std::countr_zero(rest));
    }
    while (open != 0) {
      int lane = std::countr_zero(open);
      bool wanted = true;
      if constexpr (Collector::kNearestFirst) {
        const T least = select(open, keys, Children::broadcast(kInfinity<T>)).least();
        lane = std::countr_zero(equal(keys, Children::broadcast(least)) & open);
        wanted = !collector.rejects(least, tree_.nodeLowestIds(level, node)[lane]);
      }
      open &= ~(1U << lane);
      if (!wanted) continue;
      if (level == 0) {
        scanLeaf(query, first + lane, collector);
      } else {
        descend(query, level - 1, first + lane, collector);
      }
      if constexpr (Collector::kNearestFirst)
        open &= keys <= Children::broadcast(collector.reach());
    }
  }

  template <class Collector>
  ORTHANT_NOINLINE void descend(const T* query, int level, size_t node,
                                Collector& collector) const {
    const Children keys = childKeys(query, level, node, collector.reach());
    visitChildren(query, level, node, keys, keys <= Children::broadcast(collector.reach()),
                  collector);
  }

  Layout<T> tree_;
  Shape axes_;
  Metric metric_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
