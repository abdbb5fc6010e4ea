#pragma once

#include <cmath>
#include <limits>

#include "core/coordinates.hpp"
#include "search/leaves/keys.hpp"
#include "search/metrics/metric.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Points and boxes are both tested this many at a time.
inline constexpr int kOctet = 8;

template <class T>
using Octet = Wide<T, kOctet>;

// The first of the header's own fields, in both colliders.
struct Radii {
  double point;
  double least;
  double greatest;
};

// A point is touched when the rounded root of its key is at most the sphere's reach. A ceiling is
// a little above the key of every such point, so it can prune but not decide.
template <class T>
struct Margins {
  static constexpr T kWidening = 1 + 16 * std::numeric_limits<T>::epsilon();
  // Covers squares that underflow.
  static constexpr T kLeastKey = std::numeric_limits<T>::min();

  static T ceiling(T reach) { return reach * reach * kWidening + kLeastKey; }
  template <int N>
  static ORTHANT_INLINE Wide<T, N> ceiling(const Wide<T, N>& reach) {
    using Lanes = Wide<T, N>;
    return reach * reach * Lanes::broadcast(kWidening) + Lanes::broadcast(kLeastKey);
  }
};

template <class T, class Shape>
class Sphere {
 public:
  // `reach` is the radius plus that of the points.
  Sphere(const T* center, Shape axes, double reach)
      : center_(center),
        axes_(axes),
        reach_(reach),
        ceiling_(Margins<T>::ceiling(static_cast<T>(reach))) {}

  // The squared distances of N points, whose axes lie `stride` apart.
  template <int N = kOctet>
  ORTHANT_INLINE Wide<T, N> keys(const T* points, size_t stride) const {
    using Lanes = Wide<T, N>;
    return sumOfSquares(axes_, [&](size_t axis) {
      return Lanes::load(points + axis * stride) - Lanes::broadcast(center_[axis]);
    });
  }

  // Which of eight boxes may hold a touched point. Each axis has their minima, then their maxima.
  ORTHANT_INLINE uint32_t boxesInReach(const T* boxes) const {
    return sumOfSquares(axes_, [&](size_t axis) {
             return gapsToBoxes<kOctet>(boxes + axis * 2 * kOctet, center_[axis]);
           }) <= Octet<T>::broadcast(ceiling_);
  }

  ORTHANT_INLINE bool touches(T key) const { return std::sqrt(key) <= reach_; }

  template <int N>
  ORTHANT_INLINE bool touchesAny(const Wide<T, N>& keys) const {
    return (keys <= Wide<T, N>::broadcast(ceiling_)) != 0 && touches(keys.least());
  }

 private:
  const T* center_;
  Shape axes_;
  double reach_;
  T ceiling_;
};

}  // namespace orthant::ORTHANT_ISA::collision
