#pragma once

#include <algorithm>

#include "indexes/collision/capt_layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Sorts N points of a leaf along their widest axis, stably. Infinite padding stays last.
template <int N, class T>
void sortAlongWidest(T* points, uint32_t* ids, size_t dimensions) {
  using Lanes = Wide<T, N>;
  const T* keys = points;
  T widest = 0;
  for (size_t axis = 0; axis < dimensions; ++axis) {
    const Lanes values = Lanes::load(points + axis * kLeafSize);
    const T low = values.least();
    const T width =
        select(values < Lanes::broadcast(kInfinity<T>), values, Lanes::broadcast(low)).greatest() -
        low;
    if (width > widest) keys = points + axis * kLeafSize;
    widest = std::max(widest, width);
  }
  const Lanes all = Lanes::load(keys);
  int ranks[N];
  for (int i = 0; i < N; ++i) {
    const Lanes own = Lanes::broadcast(keys[i]);
    ranks[i] = std::popcount((all < own) | (equal(all, own) & lowBits(i)));
  }
  const auto reorder = [&]<class Item>(Item* items) {
    Item sorted[N];
    for (int i = 0; i < N; ++i) sorted[ranks[i]] = items[i];
    std::copy_n(sorted, N, items);
  };
  for (size_t axis = 0; axis < dimensions; ++axis) reorder(points + axis * kLeafSize);
  reorder(ids);
}

// Carries the splits of a k-d tree two levels into a leaf, so that each octet is compact.
template <class T>
void arrangeOctets(const orthant::kdtree::Layout<T>& tree, size_t leaf) {
  constexpr int kHalf = kLeafSize / 2;
  T* points = tree.leafPoints(leaf, tree.dimensions);
  uint32_t* ids = tree.leafIds(leaf, tree.dimensions);
  sortAlongWidest<kLeafSize>(points, ids, tree.dimensions);
  for (int at = 0; at < kLeafSize; at += kHalf)
    sortAlongWidest<kHalf>(points + at, ids + at, tree.dimensions);
}

// Whether an octet holds nothing but copies of the point at `earlier`.
template <class T>
bool onlyRepeats(const T* octet, const T* earlier, size_t dimensions) {
  for (size_t at = 0; at < dimensions * kLeafSize; at += kLeafSize) {
    if (equal(Octet<T>::load(octet + at), Octet<T>::broadcast(earlier[at])) != lowBits(kOctet))
      return false;
  }
  return true;
}

}  // namespace orthant::ORTHANT_ISA::collision
