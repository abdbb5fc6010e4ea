#pragma once

#include <algorithm>

#include "simd/wide.hpp"

// What a search measures, in any tree that stores points or boxes by axis.
namespace orthant::ORTHANT_ISA {

// The keys from a query to N points, which lie by axis.
template <int N, class T, class Metric>
ORTHANT_INLINE auto pointKeys(const Metric& metric, size_t axes, const T* points, const T* query,
                              T limit) {
  using Points = Wide<T, N>;
  const auto difference = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
    return Points::load(points + axis * N) - Points::broadcast(query[axis]);
  };
  return metric.key(axes, difference, limit);
}

// From a position to N boxes on one axis, whose minima are followed by their maxima.
template <int N, class T>
ORTHANT_INLINE Wide<T, N> gapsToBoxes(const T* lows, T position) {
  using Boxes = Wide<T, N>;
  const Boxes at = Boxes::broadcast(position);
  return max(min(at, Boxes::load(lows + N)), Boxes::load(lows)) - at;
}

// The keys from a query to N boxes. Each axis has their minima, and then their maxima.
template <int N, class T, class Metric>
ORTHANT_INLINE auto boxKeys(const Metric& metric, size_t axes, const T* boxes, const T* query,
                            T limit) {
  const auto gap = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
    return gapsToBoxes<N>(boxes + axis * 2 * N, query[axis]);
  };
  return metric.key(axes, gap, limit);
}

}  // namespace orthant::ORTHANT_ISA
