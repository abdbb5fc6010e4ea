#pragma once

#include <algorithm>
#include <limits>

#include "core/buffer.hpp"
#include "search/leaves/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// A closed box, tested against the leaves and nodes of a k-d tree. Unused lanes start at infinity,
// so an upper bound that is kept finite leaves them out.
template <class T>
class RangeQuery {
 public:
  // `box` is its minima and then its maxima, each already a value of T. Hits go to `ids`.
  RangeQuery(const double* box, size_t axes, Buffer<uint32_t>& ids)
      : box_(box), axes_(axes), ids_(ids) {}

  // The children of a node whose boxes meet this one.
  ORTHANT_INLINE uint32_t meeting(const T* boxes) const {
    return test<kLeafFanout>(boxes + kLeafFanout, boxes, 2 * kLeafFanout);
  }

  // Those that it holds whole, and the unused ones.
  ORTHANT_INLINE uint32_t holding(const T* boxes) const {
    return test<kLeafFanout>(boxes, boxes + kLeafFanout, 2 * kLeafFanout);
  }

  ORTHANT_INLINE void scanLeaf(const T* points) {
    take(points, test<kLeafSize>(points, points, kLeafSize));
  }

  // Appends those points of a leaf, untested.
  ORTHANT_INLINE void take(const T* points, uint32_t lanes) {
    const auto* ids = reinterpret_cast<const uint32_t*>(points + axes_ * kLeafSize);
    ids_.advance(Wide<uint32_t, kLeafSize>::load(ids).storeSelected(ids_.room(kLeafSize), lanes));
  }

 private:
  // The lanes where, on every axis, the first value is not below the box nor the second above it.
  template <int N>
  ORTHANT_INLINE uint32_t test(const T* notBelow, const T* notAbove, size_t stride) const {
    using Lanes = Wide<T, N>;
    uint32_t bits = lowBits(N);
    for (size_t axis = 0; axis < axes_; ++axis) {
      const T from = static_cast<T>(box_[axis]);
      const T to = std::min(static_cast<T>(box_[axes_ + axis]), std::numeric_limits<T>::max());
      bits &= (Lanes::broadcast(from) <= Lanes::load(notBelow + axis * stride)) &
              (Lanes::load(notAbove + axis * stride) <= Lanes::broadcast(to));
    }
    return bits;
  }

  const double* box_;
  size_t axes_;
  Buffer<uint32_t>& ids_;
};

}  // namespace orthant::ORTHANT_ISA
