#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "indexes/mutable-kdtree/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// Removes points from many leaves; lib/indexes/mutable-kdtree/kernel.ts says how.
template <class T>
class LaneDropper {
 public:
  LaneDropper(const Block& block, std::span<const uint32_t> lanes)
      : tree_(block), axes_(tree_.dimensions()), lanes_(lanes), budget_(tree_.nodeCapacity()) {}

  size_t dropLanes() {
    dropFromLeaf(kInbox);
    dropBelow(0, 0);
    return removed_;
  }

 private:
  // This and the next tell whether any point went.
  bool dropBelow(size_t node, int depth) {
    requireIntact(depth < kMaxDepth);
    budget_.spend(1);
    for (int lane = 0; lane < kFanout; ++lane) prefetchChild(tree_.children(node)[lane]);
    bool changed = false;
    for (int lane = 0; lane < kFanout; ++lane) {
      const uint32_t child = tree_.children(node)[lane];
      if (Layout<T>::isLeaf(child)) {
        const size_t leaf = tree_.leafOf(child);
        if (!dropFromLeaf(leaf)) continue;
        fit<kLeafSize>(node, lane, tree_.points(leaf, axes_), 0, tree_.ids(leaf, axes_));
      } else {
        const size_t below = tree_.nodeOf(child);
        if (below == 0 || !dropBelow(below, depth + 1)) continue;
        fit<kFanout>(node, lane, tree_.boxes(below, axes_), kFanout, tree_.lowestIds(below));
      }
      changed = true;
    }
    return changed;
  }

  bool dropFromLeaf(size_t leaf) {
    if (!losesPoints(leaf)) return false;
    const size_t length = std::min<size_t>(tree_.length(leaf), kLeafSize);
    const uint32_t kept = ~lanes_[leaf] & lowBits(length);
    removed_ += length - std::popcount(kept);
    for (size_t axis = 0; axis < axes_; ++axis)
      pack(tree_.points(leaf, axes_) + axis * kLeafSize, kept, kInfinity<T>);
    pack(tree_.ids(leaf, axes_), kept, kNoId);
    tree_.length(leaf) = static_cast<uint8_t>(std::popcount(kept));
    return true;
  }

  bool losesPoints(size_t leaf) const { return leaf < lanes_.size() && lanes_[leaf] != 0; }

  void prefetchChild(uint32_t child) const {
    if (!Layout<T>::isLeaf(child)) return prefetch(tree_.children(tree_.nodeOf(child)));
    const size_t leaf = tree_.leafOf(child);
    if (losesPoints(leaf))
      prefetch(tree_.points(leaf, axes_), bytesOfLeaf<T>(std::min<size_t>(axes_, 4)));
  }

  template <class Item>
  static void pack(Item* items, uint32_t kept, Item padding) {
    using Items = Wide<Item, kLeafSize>;
    Item packed[2 * kLeafSize];
    std::fill_n(packed, kLeafSize, padding);
    const Items unused = Items::load(packed);
    unused.store(packed + Items::load(items).storeSelected(packed, kept));
    Items::load(packed).store(items);
  }

  // Fits a link to N points, or to N boxes whose maxima are `toMaxima` on.
  template <int N>
  void fit(size_t node, int lane, const T* values, size_t toMaxima, const uint32_t* ids) const {
    using Lanes = Wide<T, N>;
    T* bounds = tree_.boxes(node, axes_) + lane;
    for (size_t axis = 0; axis < axes_; ++axis, values += N + toMaxima) {
      const Lanes highs = Lanes::load(values + toMaxima);
      const uint32_t used = highs < Lanes::broadcast(kInfinity<T>);
      bounds[axis * 2 * kFanout] = Lanes::load(values).least();
      bounds[axis * 2 * kFanout + kFanout] =
          select(used, highs, Lanes::broadcast(-kInfinity<T>)).greatest();
    }
    uint32_t lowest = kNoId;
    for (int at = 0; at < N; ++at) lowest = std::min(lowest, ids[at]);
    tree_.lowestIds(node)[lane] = lowest;
  }

  Layout<T> tree_;
  size_t axes_;
  std::span<const uint32_t> lanes_;
  VisitBudget budget_;
  size_t removed_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
