#pragma once

#include <algorithm>

#include "core/buffer.hpp"
#include "indexes/kdtree/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// Appends the ids of the points in a closed box. A subtree wholly inside it is taken untested.
template <class T>
class RangeSearch {
 public:
  // `box` is its minima and then its maxima, each already a value of T.
  RangeSearch(const Block& block, const double* box, Buffer<uint32_t>& ids)
      : tree_(block), box_(box), ids_(ids) {}

  void run() {
    if (tree_.levels > 0) {
      visit(tree_.levels - 1, 0);
    } else if (tree_.size > 0) {
      scanLeaf(0);
    }
  }

 private:
  using Children = Wide<T, kFanout>;
  using Points = Wide<T, kLeafSize>;

  T low(size_t axis) const { return static_cast<T>(box_[axis]); }
  T high(size_t axis) const { return static_cast<T>(box_[tree_.dimensions + axis]); }
  uint32_t usedLanes(size_t leaf) const {
    return lowBits(std::min<size_t>(kLeafSize, tree_.size - leaf * kLeafSize));
  }

  void emit(size_t leaf, uint32_t bits) {
    const auto ids = Wide<uint32_t, kLeafSize>::load(tree_.leafIds(leaf, tree_.dimensions));
    ids_.advance(ids.storeSelected(ids_.room(kLeafSize), bits));
  }

  void scanLeaf(size_t leaf) {
    const T* points = tree_.leafPoints(leaf, tree_.dimensions);
    uint32_t inside = usedLanes(leaf);
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      const Points values = Points::load(points + axis * kLeafSize);
      inside &=
          (Points::broadcast(low(axis)) <= values) & (values <= Points::broadcast(high(axis)));
    }
    emit(leaf, inside);
  }

  void visit(int level, size_t node) {
    const size_t first = node * kFanout;
    uint32_t meeting = lowBits(std::min<size_t>(kFanout, tree_.childCount(level) - first));
    uint32_t inside = meeting;
    const T* boxes = tree_.nodeBoxes(level, node, tree_.dimensions);
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      const Children lows = Children::load(boxes + axis * 2 * kFanout);
      const Children highs = Children::load(boxes + axis * 2 * kFanout + kFanout);
      const Children from = Children::broadcast(low(axis));
      const Children to = Children::broadcast(high(axis));
      meeting &= (from <= highs) & (lows <= to);
      inside &= (from <= lows) & (highs <= to);
    }
    for (; meeting != 0; meeting &= meeting - 1) {
      const int lane = std::countr_zero(meeting);
      const size_t child = first + lane;
      if ((inside >> lane & 1) != 0) {
        const size_t end = std::min((child + 1) << (3 * level), tree_.leafCount);
        for (size_t leaf = child << (3 * level); leaf < end; ++leaf) emit(leaf, usedLanes(leaf));
      } else if (level == 0) {
        scanLeaf(child);
      } else {
        visit(level - 1, child);
      }
    }
  }

  Layout<T> tree_;
  const double* box_;
  Buffer<uint32_t>& ids_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
