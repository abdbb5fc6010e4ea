#pragma once

#include <algorithm>
#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// Halves a full leaf; lib/indexes/mutable-kdtree/kernel.ts says how.
template <class T>
class LeafHalver {
 public:
  explicit LeafHalver(const Block& block) : tree_(block), axes_(tree_.dimensions()) {}

  uint32_t halveLeaf(size_t link, size_t otherLink, size_t axis) const {
    requireArgument(axis < axes_);
    const size_t leaf = leafAt(link);
    const uint32_t moving = upperHalf(tree_.points(leaf, axes_) + axis * kLeafSize);
    fill(otherLink, leaf, moving);
    fill(link, leaf, ~moving);
    return moving;
  }

 private:
  static constexpr int kHalf = kLeafSize / 2;
  using Points = Wide<T, kLeafSize>;

  size_t leafAt(size_t link) const {
    requireArgument(link / kFanout < tree_.nodeCapacity());
    return tree_.leafOf(tree_.children(link / kFanout)[link % kFanout]);
  }

  // Ranks every key: more work than a selection, but no branch to mispredict.
  static uint32_t upperHalf(const T* keys) {
    const Points lanes = Points::load(keys);
    uint32_t early = 0;
    for (int i = 0; i < kLeafSize; ++i)
      early |= uint32_t{std::popcount(lanes < Points::broadcast(keys[i])) < kHalf} << i;
    const Points pivot =
        Points::broadcast(select(early, lanes, Points::broadcast(-kInfinity<T>)).greatest());
    uint32_t ties = equal(lanes, pivot);
    for (int kept = std::popcount(lanes < pivot); kept < kHalf; ++kept) ties &= ties - 1;
    return (pivot < lanes) | ties;
  }

  template <class Item>
  static void pack(const Item* from, uint32_t bits, Item* to, Item padding) {
    Wide<Item, kLeafSize>::load(from).storeSelected(to, bits);
    std::fill_n(to + kHalf, kHalf, padding);
  }

  // Gives the leaf at `link` the points of `source` that `bits` names.
  ORTHANT_NOINLINE void fill(size_t link, size_t source, uint32_t bits) const {
    const size_t leaf = leafAt(link);
    T* bounds = tree_.boxes(link / kFanout, axes_) + link % kFanout;
    for (size_t axis = 0; axis < axes_; ++axis, bounds += size_t{2} * kFanout) {
      T* column = tree_.points(leaf, axes_) + axis * kLeafSize;
      pack(tree_.points(source, axes_) + axis * kLeafSize, bits, column, kInfinity<T>);
      const auto values = Wide<T, kHalf>::load(column);
      bounds[0] = values.least();
      bounds[kFanout] = values.greatest();
    }
    uint32_t* ids = tree_.ids(leaf, axes_);
    pack(tree_.ids(source, axes_), bits, ids, kNoId);
    tree_.lowestIds(link / kFanout)[link % kFanout] = *std::min_element(ids, ids + kHalf);
    tree_.length(leaf) = kHalf;
  }

  Layout<T> tree_;
  size_t axes_;
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
