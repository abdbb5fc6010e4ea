#pragma once

#include <algorithm>
#include <bit>
#include <limits>

#include "core/buffer.hpp"
#include "indexes/mutable-kdtree/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::arena {

using namespace orthant::arena;

// Appends the ids of the points in a closed box.
template <class T>
class RangeSearch {
 public:
  // `box` is its minima and then its maxima, each already a value of T.
  RangeSearch(const Block& block, const double* box, Buffer<uint32_t>& ids)
      : tree_(block), allowance_(tree_.nodeCapacity()), box_(box), ids_(ids) {}

  void run() {
    scanLeaf(kInbox);
    visit(0, 0);
  }

 private:
  // The lanes whose extents meet the box on every axis. Unused ones start at infinity, so an upper
  // bound that is kept finite leaves them out.
  template <int N>
  uint32_t meeting(const T* lows, size_t stride, size_t toHighs, size_t axes) const {
    using Lanes = Wide<T, N>;
    uint32_t bits = lowBits(N);
    for (size_t axis = 0; axis < axes; ++axis, lows += stride) {
      const T from = static_cast<T>(box_[axis]);
      const T to = std::min(static_cast<T>(box_[tree_.dimensions() + axis]), kLargest);
      bits &= (Lanes::broadcast(from) <= Lanes::load(lows + toHighs)) &
              (Lanes::load(lows) <= Lanes::broadcast(to));
    }
    return bits;
  }

  void scanLeaf(size_t leaf) {
    const size_t axes = tree_.dimensions();
    const uint32_t inside = meeting<kLeafSize>(tree_.points(leaf, axes), kLeafSize, 0, axes);
    const auto ids = Wide<uint32_t, kLeafSize>::load(tree_.ids(leaf, axes));
    ids_.advance(ids.storeSelected(ids_.room(kLeafSize), inside));
  }

  void visit(size_t node, int depth) {
    allowance_.spend(depth);
    const size_t axes = tree_.dimensions();
    uint32_t open = meeting<kFanout>(tree_.boxes(node, axes), size_t{2} * kFanout, kFanout, axes);
    for (; open != 0; open &= open - 1) {
      const uint32_t child = tree_.children(node)[std::countr_zero(open)];
      if (Layout<T>::isLeaf(child)) {
        scanLeaf(tree_.leafOf(child));
      } else {
        visit(tree_.nodeOf(child), depth + 1);
      }
    }
  }

  static constexpr T kLargest = std::numeric_limits<T>::max();

  Layout<T> tree_;
  Allowance allowance_;
  const double* box_;
  Buffer<uint32_t>& ids_;
};

}  // namespace orthant::ORTHANT_ISA::arena
