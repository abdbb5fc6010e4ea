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

// The keys from a query to N boxes. Each axis has their minima, and then their maxima.
template <int N, class T, class Metric>
ORTHANT_INLINE auto boxKeys(const Metric& metric, size_t axes, const T* boxes, const T* query,
                            T limit) {
  using Boxes = Wide<T, N>;
  const auto gap = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
    const T* lows = boxes + axis * 2 * N;
    const Boxes at = Boxes::broadcast(query[axis]);
    return max(min(at, Boxes::load(lows + N)), Boxes::load(lows)) - at;
  };
  return metric.key(axes, gap, limit);
}

}  // namespace orthant::ORTHANT_ISA
