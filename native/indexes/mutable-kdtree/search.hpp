#pragma once

#include <algorithm>
#include <array>
#include <bit>

#include "core/coordinates.hpp"
#include "indexes/mutable-kdtree/layout.hpp"
#include "search/leaves/keys.hpp"
#include "search/metrics/metric.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::arena {

using namespace orthant::arena;

// The lane that a point comes to, by the splits that send it right.
inline constexpr auto kLanes = [] {
  std::array<uint8_t, 256> lanes{};
  for (size_t right = 0; right < lanes.size(); ++right) {
    size_t split = 1;
    while (split < kFanout) split = 2 * split + (right >> split & 1);
    lanes[right] = static_cast<uint8_t>(split - kFanout);
  }
  return lanes;
}();

// Distance searches, which go as those of kdtree/search.hpp do, but must follow links.
template <class T, class AxesType, class Metric>
class Search {
 public:
  using Scalar = T;
  using Shape = AxesType;

  explicit Search(const Block& block)
      : tree_(block),
        axes_(tree_.dimensions()),
        metric_(block.header()),
        size_(block.header().size) {}

  const Shape& axes() const { return axes_; }
  const Metric& metric() const { return metric_; }
  size_t size() const { return size_; }

  // Places only order a batch. One is the lanes that the splits choose on the first few levels.
  size_t places() const { return size_t{1} << (3 * kOrderedLevels); }
  uint32_t locate(const T* /*query*/) const { return 0; }
  void prefetchPlace(uint32_t /*place*/) const {}

  ORTHANT_NOINLINE void locateAll(const T* queries, size_t count, uint32_t* places) const {
    // A level at a time, so that the steps of different queries overlap.
    constexpr size_t kTogether = 16;
    const int levels = std::min(kOrderedLevels, static_cast<int>(std::bit_width(count)) / 3);
    for (size_t first = 0; first < count; first += kTogether) {
      const size_t rows = std::min(kTogether, count - first);
      uint32_t reached[kTogether] = {};
      std::fill_n(places + first, rows, 0);
      for (int level = 0; level < levels; ++level) {
        for (size_t i = 0; i < rows; ++i) {
          if (Layout<T>::isLeaf(reached[i])) continue;
          const size_t node = tree_.nodeOf(reached[i]);
          const uint32_t lane =
              tree_.laneFor(node, queries + (first + i) * axes_.count(), 1, axes_.count());
          reached[i] = tree_.children(node)[lane];
          places[first + i] |= lane << (3 * (kOrderedLevels - 1 - level));
        }
      }
    }
  }

  template <class Collector>
  ORTHANT_NOINLINE void search(const T* query, uint32_t /*place*/, Collector& collector) const {
    uint32_t path[kMaxDepth];
    int depth = 0;
    uint32_t child = 0;
    while (!Layout<T>::isLeaf(child)) {
      requireIntact(depth < kMaxDepth);
      const size_t node = tree_.nodeOf(child);
      prefetch(tree_.children(node));
      prefetchNode(node);
      const uint32_t lane = laneFor(query, node);
      path[depth++] = static_cast<uint32_t>(node * kFanout + lane);
      child = tree_.children(node)[lane];
    }
    scanLeaf(query, tree_.leafOf(child), collector);
    if (tree_.length(kInbox) > 0) scanLeaf(query, kInbox, collector);
    Allowance allowance(tree_.nodeCapacity());
    while (depth-- > 0) {
      const size_t node = path[depth] / kFanout;
      const Children keys = childKeys(query, node, collector.reach());
      const uint32_t open =
          (keys <= Children::broadcast(collector.reach())) & ~(1U << path[depth] % kFanout);
      if (open != 0) visitChildren(query, node, depth, keys, open, allowance, collector);
    }
  }

 private:
  using Children = Wide<T, kFanout>;

  static constexpr int kOrderedLevels = 7;

  // With few axes, a vector of each tests all seven splits at once.
  ORTHANT_INLINE uint32_t laneFor(const T* query, size_t node) const {
    if constexpr (Shape::kCapacity > 3) return tree_.laneFor(node, query, 1, axes_.count());
    const Children splits = Children::load(tree_.splits(node));
    uint32_t right = splits < Children::broadcast(query[0]);
    forEachAxis<1>(axes_, [&](size_t axis) {
      const uint32_t own = tree_.splitsWithAxisBit(node, static_cast<int>(axis) - 1);
      right ^= (right ^ (splits < Children::broadcast(query[axis]))) & own;
    });
    return kLanes[right];
  }

  // Past a few axes, the processor's own prefetcher follows the stream.
  size_t prefetchedAxes() const { return std::min<size_t>(axes_.count(), 4); }

  ORTHANT_INLINE void prefetchNode(size_t node) const {
    prefetch(tree_.boxes(node, axes_.count()), prefetchedAxes() * 2 * kFanout * sizeof(T));
  }

  template <class Collector>
  ORTHANT_INLINE void scanLeaf(const T* query, size_t leaf, Collector& collector) const {
    const T* points = tree_.points(leaf, axes_.count());
    const uint32_t* ids = tree_.ids(leaf, axes_.count());
    prefetch(ids, kLeafSize * sizeof(uint32_t));
    collector.offer(
        pointKeys<kLeafSize>(metric_, axes_.count(), points, query, collector.worstKey()), ids);
  }

  ORTHANT_INLINE Children childKeys(const T* query, size_t node, T reach) const {
    return boxKeys<kFanout>(metric_, axes_.count(), tree_.boxes(node, axes_.count()), query, reach);
  }

  // Taking the lowest id first ends a search among equal points after one path.
  static int laneOfLowestId(uint32_t lanes, const uint32_t* lowestIds) {
    int lane = std::countr_zero(lanes);
    for (uint32_t rest = lanes & (lanes - 1); rest != 0; rest &= rest - 1) {
      if (lowestIds[std::countr_zero(rest)] < lowestIds[lane]) lane = std::countr_zero(rest);
    }
    return lane;
  }

  template <class Collector>
  ORTHANT_NOINLINE void descend(const T* query, size_t node, int depth, Allowance& allowance,
                                Collector& collector) const {
    allowance.spend(depth);
    prefetch(tree_.children(node));
    const Children keys = childKeys(query, node, collector.reach());
    visitChildren(query, node, depth, keys, keys <= Children::broadcast(collector.reach()),
                  allowance, collector);
  }

  template <class Collector>
  ORTHANT_INLINE void visitChildren(const T* query, size_t node, int depth, Children keys,
                                    uint32_t open, Allowance& allowance,
                                    Collector& collector) const {
    const uint32_t* children = tree_.children(node);
    while (open != 0) {
      int lane = std::countr_zero(open);
      if constexpr (Collector::kNearestFirst) {
        const T least = select(open, keys, Children::broadcast(kInfinity<T>)).least();
        const uint32_t* lowestIds = tree_.lowestIds(node);
        lane = laneOfLowestId(equal(keys, Children::broadcast(least)) & open, lowestIds);
        if (collector.rejects(least, lowestIds[lane])) return;
      }
      open &= ~(1U << lane);
      if (const uint32_t child = children[lane]; Layout<T>::isLeaf(child)) {
        scanLeaf(query, tree_.leafOf(child), collector);
      } else {
        descend(query, tree_.nodeOf(child), depth + 1, allowance, collector);
      }
      if constexpr (Collector::kNearestFirst)
        open &= keys <= Children::broadcast(collector.reach());
    }
  }

  Layout<T> tree_;
  Shape axes_;
  Metric metric_;
  size_t size_;
};

}  // namespace orthant::ORTHANT_ISA::arena
