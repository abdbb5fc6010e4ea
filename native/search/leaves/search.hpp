#pragma once

#include <algorithm>
#include <bit>

#include "core/coordinates.hpp"
#include "search/leaves/keys.hpp"
#include "search/leaves/layout.hpp"
#include "search/metrics/weighted.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// The distance search of a k-d tree, whether that can change or not. It starts at the query's own
// leaf and climbs, testing the boxes of eight siblings at a time, and descends into those within
// reach. `Tree` derives from this, and says for a `node` of its own type:
//   boxesOf(node), lowestIdsOf(node)
//   usedLanes(node)                    as bits; an unused lane may also just have the empty box
//   firstOfEquals(node, lanes)         which to visit first of children that are equally far
//   prefetchChild(node, lane)
//   visitChild(query, node, lane, collector)   by `scanLeaf` or `descend`
template <class Tree, class T, class AxesType, class Metric>
class KdSearch {
 public:
  using Scalar = T;
  using Shape = AxesType;

  explicit KdSearch(const Block& block)
      : axes_(block.header().dimensions), metric_(metricOf<Metric>(block)) {}

  const Shape& axes() const { return axes_; }
  const Metric& metric() const { return metric_; }

 protected:
  using Children = Wide<T, kLeafFanout>;

  // Past a few axes, the processor's own prefetcher follows the stream.
  size_t prefetchedAxes() const { return std::min<size_t>(axes_.count(), 4); }

  ORTHANT_INLINE void prefetchPoints(const T* points) const {
    prefetch(points, bytesOfLeaf<T>(prefetchedAxes()));
  }

  ORTHANT_INLINE void prefetchBoxes(const T* boxes) const {
    prefetch(boxes, prefetchedAxes() * 2 * kLeafFanout * sizeof(T));
  }

  template <class Collector>
  ORTHANT_INLINE void scanLeaf(const T* query, const T* points, Collector& collector) const {
    const auto* ids = reinterpret_cast<const uint32_t*>(points + axes_.count() * kLeafSize);
    collector.offer(
        pointKeys<kLeafSize>(metric_, axes_.count(), points, query, collector.worstKey()), ids);
  }

  ORTHANT_INLINE Children childKeys(const T* query, const T* boxes, T limit) const {
    const auto nearest = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
      return gapsToBoxes<kLeafFanout>(boxes + axis * 2 * kLeafFanout, query[axis]);
    };
    const auto farthest = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
      const T* lows = boxes + axis * 2 * kLeafFanout;
      const Children at = Children::broadcast(query[axis]);
      return max(at - Children::load(lows), Children::load(lows + kLeafFanout) - at);
    };
    return leastKey(metric_, axes_.count(), nearest, farthest, limit);
  }

  // Visits the children of a node that are within reach, but for the lanes that are `done`.
  template <class Node, class Collector>
  ORTHANT_INLINE void visitChildren(const T* query, Node node, uint32_t done,
                                    Collector& collector) const {
    const auto& tree = static_cast<const Tree&>(*this);
    const Children keys = childKeys(query, tree.boxesOf(node), collector.reach());
    uint32_t open = (keys <= Children::broadcast(collector.reach())) & ~done;
    if (open == 0) return;
    open &= tree.usedLanes(node);
    if (collector.isGreedy()) {
      for (uint32_t rest = open & (open - 1); rest != 0; rest &= rest - 1)
        tree.prefetchChild(node, std::countr_zero(rest));
    }
    while (open != 0) {
      int lane = std::countr_zero(open);
      bool wanted = true;
      if constexpr (Collector::kNearestFirst) {
        const T least = select(open, keys, Children::broadcast(kInfinity<T>)).least();
        lane = tree.firstOfEquals(node, equal(keys, Children::broadcast(least)) & open);
        wanted = !collector.rejects(least, tree.lowestIdsOf(node)[lane]);
      }
      open &= ~(1U << lane);
      if (!wanted) continue;
      tree.visitChild(query, node, lane, collector);
      if constexpr (Collector::kNearestFirst)
        open &= keys <= Children::broadcast(collector.reach());
    }
  }

  template <class Node, class Collector>
  ORTHANT_NOINLINE void descend(const T* query, Node node, Collector& collector) const {
    visitChildren(query, node, 0, collector);
  }

  Shape axes_;
  Metric metric_;
};

}  // namespace orthant::ORTHANT_ISA
