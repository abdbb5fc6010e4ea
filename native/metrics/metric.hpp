#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "core/block.hpp"
#include "simd/wide.hpp"

// A metric turns per-axis differences into a key: a number that is cheap to compute and ordered
// like the distance. `first` and `next` must not decrease as a difference grows in magnitude, even
// after rounding. The key of a box is then never above that of a point inside it, so pruning is
// exact.
namespace orthant::ORTHANT_ISA {

template <class T>
struct Euclidean {
  explicit Euclidean(const Header& /*header*/) {}

  template <class Lanes>
  ORTHANT_INLINE Lanes first(const Lanes& difference) const {
    return difference * difference;
  }
  template <class Lanes>
  ORTHANT_INLINE Lanes next(const Lanes& key, const Lanes& difference) const {
    return key + difference * difference;
  }
  double toDistance(T key) const { return std::sqrt(key); }
  // Need only be close.
  double toKey(double distance) const { return distance * distance; }
};

// The greatest finite key whose reported distance is at most `radius`.
template <class T, class Metric>
T greatestKeyWithin(const Metric& metric, double radius) {
  using Bits = std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>;
  constexpr T kLargest = std::numeric_limits<T>::max();
  const double guess = metric.toKey(radius);
  if (!(guess >= 0 && guess < kLargest)) return kLargest;
  // Adjacent floats have adjacent bit patterns.
  auto bits = std::bit_cast<Bits>(std::abs(static_cast<T>(guess)));
  while (bits > 0 && metric.toDistance(std::bit_cast<T>(bits)) > radius) --bits;
  while (metric.toDistance(std::bit_cast<T>(bits + 1)) <= radius) ++bits;
  return std::bit_cast<T>(bits);
}

}  // namespace orthant::ORTHANT_ISA
