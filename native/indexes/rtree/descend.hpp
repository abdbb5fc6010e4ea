#pragma once

#include "indexes/rtree/layout.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Finds the node that should take a new entry, and widens the boxes on the way to it. It makes the
// same choices as lib/indexes/rtree/fallback/descend.ts, which explains them.
template <class T>
class Descent {
 public:
  // `box` is its minima and then its maxima.
  Descent(const Block& block, const double* box)
      : tree_(block), min_(box), max_(box + tree_.dimensions()) {}

  uint32_t run(uint32_t level, uint32_t lowestId) {
    uint32_t node = tree_.root();
    for (uint32_t above = tree_.rootLevel(); above > level; --above) {
      T* boxes = tree_.boxes(node);
      const int lane = chooseLane(boxes);
      uint32_t& lowest = tree_.links(node).lowestId;
      if (lowestId < lowest) lowest = lowestId;
      node = tree_.checked(tree_.entries(node)[lane]);
      prefetch(&tree_.links(node));
      tree_.prefetchNode(node);
      if (lowestId == kNoId) continue;
      for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
        T& low = Tree::lows(boxes, axis)[lane];
        T& high = Tree::highs(boxes, axis)[lane];
        low = std::min(low, static_cast<T>(min_[axis]));
        high = std::max(high, static_cast<T>(max_[axis]));
      }
    }
    return node;
  }

 private:
  using Tree = Layout<T>;

  struct Overlap {
    double growth;
    uint32_t crowded;
  };

  static ORTHANT_INLINE uint32_t leastOf(const Doubles& values) {
    const uint32_t lanes = equal(values, Doubles::broadcast(values.least()));
    requireIntact(lanes != 0);
    return lanes;
  }

  int chooseLane(T* boxes) const {
    Doubles growth = Doubles::broadcast(0);
    for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
      const Doubles below = widen(Tree::lows(boxes, axis)) - Doubles::broadcast(min_[axis]);
      const Doubles above = Doubles::broadcast(max_[axis]) - widen(Tree::highs(boxes, axis));
      growth = growth + (below + abs(below) + (above + abs(above)));
    }
    const uint32_t tied = leastOf(growth);
    int best = std::has_single_bit(tied) ? std::countr_zero(tied) : smallest(boxes, tied);
    double growths[kFanout];
    growth.store(growths);
    if (growths[best] == 0) return best;

    auto [leastOverlap, rivals] = overlapOf(boxes, best);
    for (; rivals != 0; rivals &= rivals - 1) {
      const int lane = std::countr_zero(rivals);
      const double overlap = overlapOf(boxes, lane).growth;
      if (overlap < leastOverlap || (overlap == leastOverlap && growths[lane] < growths[best])) {
        best = lane;
        leastOverlap = overlap;
      }
    }
    return best;
  }

  ORTHANT_NOINLINE int smallest(T* boxes, uint32_t lanes) const {
    Doubles margins = Doubles::broadcast(0);
    for (size_t axis = 0; axis < tree_.dimensions(); ++axis)
      margins = margins + (widen(Tree::highs(boxes, axis)) - widen(Tree::lows(boxes, axis)));
    return std::countr_zero(leastOf(select(lanes, margins, Doubles::broadcast(kInfinity<double>))));
  }

  ORTHANT_NOINLINE Overlap overlapOf(T* boxes, int lane) const {
    Doubles before = Doubles::broadcast(1);
    Doubles after = before;
    for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
      const T* lows = Tree::lows(boxes, axis);
      const T* highs = Tree::highs(boxes, axis);
      const auto shared = [&](double low, double high) {
        return max(
            min(widen(highs), Doubles::broadcast(high)) - max(widen(lows), Doubles::broadcast(low)),
            Doubles::broadcast(0));
      };
      before = before * shared(lows[lane], highs[lane]);
      after = after * shared(std::min<double>(lows[lane], min_[axis]),
                             std::max<double>(highs[lane], max_[axis]));
    }
    double gains[kFanout];
    (after - before).store(gains);
    Overlap overlap{0, (before < after) & ~(1U << lane)};
    for (uint32_t rest = overlap.crowded; rest != 0; rest &= rest - 1)
      overlap.growth += gains[std::countr_zero(rest)];
    return overlap;
  }

  Tree tree_;
  const double* min_;
  const double* max_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
