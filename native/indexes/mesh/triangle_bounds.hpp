#pragma once

#include <cmath>

#include "indexes/mesh/layout.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// A vector for each triangle of a leaf.
template <class T>
struct Vectors {
  Lanes<T> x, y, z;

  friend ORTHANT_INLINE Vectors operator-(const Vectors& a, const Vectors& b) {
    return {a.x - b.x, a.y - b.y, a.z - b.z};
  }
  friend ORTHANT_INLINE Lanes<T> dot(const Vectors& a, const Vectors& b) {
    return multiplyAdd(a.x, b.x, multiplyAdd(a.y, b.y, a.z * b.z));
  }
  ORTHANT_INLINE Vectors moved(const Vectors& along, const Lanes<T>& by) const {
    return {multiplyAdd(along.x, by, x), multiplyAdd(along.y, by, y), multiplyAdd(along.z, by, z)};
  }
  ORTHANT_INLINE Lanes<T> absoluteSum() const { return abs(x) + abs(y) + abs(z); }
};

// For each triangle of a leaf, a number that `projectOnTriangle` gives no squared distance below.
//
// Along any direction, a triangle is at least as far as its nearest corner. That holds however
// rough the direction is, so rounding here changes no answer, and is tight for the direction of the
// nearest point, which two steps of Gilbert's method (1966) nearly find.
template <class T>
ORTHANT_INLINE Lanes<T> squaredFloors(const T* corners, const T* query) {
  const auto all = [](T value) { return Lanes<T>::broadcast(value); };
  const auto offsetOf = [&](size_t corner) {
    const auto on = [&](size_t axis) {
      return Lanes<T>::load(corners + (3 * corner + axis) * kWidth) - all(query[axis]);
    };
    return Vectors<T>{on(0), on(1), on(2)};
  };
  const auto nearestBetween = [&](const Vectors<T>& from, const Vectors<T>& to) {
    const Vectors<T> back = from - to;
    const auto share = dot(to, back) / (all(-kTiny<T>) - dot(back, back));
    return to.moved(back, min(max(share, all(0)), all(1)));
  };
  const Vectors<T> a = offsetOf(0), b = offsetOf(1), c = offsetOf(2);
  const Vectors<T> way = nearestBetween(nearestBetween(a, b), c);
  // Covers the rounding here, and that of a projection on a sliver or far from the origin.
  const T drift = T(0x1p-49) * (std::abs(query[0]) + std::abs(query[1]) + std::abs(query[2]));
  const auto reach = max(a.absoluteSum(), max(b.absoluteSum(), c.absoluteSum()));
  const auto error = multiplyAdd(reach, all(T(0x1p-20)), all(drift));
  const auto least = min(dot(way, a), min(dot(way, b), dot(way, c)));
  const auto height = max(least - multiplyAdd(error, way.absoluteSum(), all(kTiny<T>)), all(0));
  return height * (height / (dot(way, way) + all(kTiny<T>)));
}

}  // namespace orthant::ORTHANT_ISA::mesh
