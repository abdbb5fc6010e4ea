#pragma once

#include <cmath>
#include <type_traits>

#include "search/metrics/metric.hpp"
#include "simd/rounding.hpp"

namespace orthant::ORTHANT_ISA {

// Euclidean distance with a weight and a period for each axis; lib/search/metrics/weighted.ts
// explains the arithmetic, and the table at the end of the block.
template <class T>
class Weighted {
 public:
  static bool isMetricOf(const Block& block) { return block.header().metric == kCode; }

  explicit Weighted(const Block& block) {
    const size_t bytes = block.header().dimensions * sizeof(Axis);
    const size_t padded = (bytes + kCacheLine - 1) / kCacheLine * kCacheLine;
    const size_t length = block.bytes().size();
    requireIntact(length % 8 == 0 && Block::kHeaderBytes + padded <= length);
    table_ = reinterpret_cast<const Axis*>(block.bytes().data() + (length - padded));
    unit_ = block.header().metricParameter;
    requireIntact(unit_ >= 1 && unit_ <= kGreatestUnit);
  }

  T weight(size_t axis) const { return table_[axis].weight; }

  template <class Difference>
  ORTHANT_INLINE auto key(size_t axes, Difference difference, T /*limit*/) const {
    return sum(axes, difference, [&](size_t at, const Axis& axis) ORTHANT_INLINE_LAMBDA {
      const auto lengths = abs(difference(at));
      if (axis.period == 0) return lengths;
      return lengths.generate([&](int i) {
        const Vec<T> length = lengths.parts[i];
        return min(length, abs(length - axis.turnsIn(length) * Vec<T>::broadcast(axis.period)));
      });
    });
  }

  // The least key of any differences whose magnitudes are from `nearest` to `farthest`.
  template <class Nearest, class Farthest>
  ORTHANT_INLINE auto leastKey(size_t axes, Nearest nearest, Farthest farthest) const {
    return sum(axes, nearest, [&](size_t at, const Axis& axis) ORTHANT_INLINE_LAMBDA {
      const auto lows = abs(nearest(at));
      if (axis.period == 0) return lows;
      const auto highs = farthest(at);
      return lows.generate([&](int i) { return axis.leastLength(lows.parts[i], highs.parts[i]); });
    });
  }

  double toDistance(T key) const { return std::sqrt(key) * unit_; }
  double toKey(double distance) const { return (distance / unit_) * (distance / unit_); }

 private:
  static constexpr uint8_t kCode = 6;
  static constexpr double kGreatestUnit = 0x1p60;

  struct Axis {
    T weight;
    // Both are 0 for an axis that does not wrap.
    T period;
    T frequency;

    ORTHANT_INLINE Vec<T> turnsIn(Vec<T> length) const {
      return floorOf(length * Vec<T>::broadcast(frequency) + Vec<T>::broadcast(0.5));
    }

    ORTHANT_INLINE Vec<T> leastLength(Vec<T> low, Vec<T> high) const {
      const Vec<T> zero = Vec<T>::broadcast(0);
      const Vec<T> first = turnsIn(low);
      const Vec<T> last = turnsIn(high);
      const Vec<T> past = max(low - first * Vec<T>::broadcast(period), zero);
      const Vec<T> before = max(last * Vec<T>::broadcast(period) - high, zero);
      const Vec<T> across = select(last - first == Vec<T>::broadcast(1), min(past, before), zero);
      return min(low, select(first == last, max(past, before), across));
    }
  };

  // Unused lanes are infinitely far on every axis, which a weight or a period could make NaN.
  template <class Plain, class Length>
  ORTHANT_INLINE auto sum(size_t axes, Plain plain, Length length) const {
    using Lanes = decltype(plain(0));
    Lanes keys = Lanes::broadcast(0);
    for (size_t at = 0; at < axes; ++at) {
      const Axis axis = table_[at];
      const Lanes weighted = length(at, axis) * Lanes::broadcast(axis.weight);
      keys = keys + weighted * weighted;
    }
    const Lanes first = abs(plain(0));
    const Vec<T> infinity = Vec<T>::broadcast(kInfinity<T>);
    return Lanes::generate(
        [&](int i) { return select(first.parts[i] < infinity, keys.parts[i], infinity); });
  }

  const Axis* table_;
  double unit_;
};

template <class Metric>
inline constexpr bool kIsWeighted = false;
template <class T>
inline constexpr bool kIsWeighted<Weighted<T>> = true;

template <class Metric>
ORTHANT_INLINE Metric metricOf(const Block& block) {
  if constexpr (kIsWeighted<Metric>) {
    return Metric(block);
  } else {
    return Metric(block.header());
  }
}

// The least key of any differences whose magnitudes are from `nearest` to `farthest`. The latter
// matters only where an axis wraps.
template <class Metric, class Nearest, class Farthest, class T>
ORTHANT_INLINE auto leastKey(const Metric& metric, size_t axes, Nearest nearest,
                             [[maybe_unused]] Farthest farthest, [[maybe_unused]] T limit) {
  if constexpr (kIsWeighted<Metric>) {
    return metric.leastKey(axes, nearest, farthest);
  } else {
    return metric.key(axes, nearest, limit);
  }
}

// `withMetric` for the k-d trees, which alone take weights and periods.
template <class Use>
ORTHANT_INLINE void withKdMetric(const Block& block, Use use) {
  if (!Weighted<float>::isMetricOf(block)) return withMetric(block, use);
  withScalar(block, [&]<class T>(T) { use(Geometry<T, Axes<0>, Weighted<T>>{}); });
}

// The family of a k-d tree, for `NeighborKernels`.
template <template <class, class, class> class Search>
struct ByKdMetric {
  template <class Use>
  static void open(const Block& block, Use use) {
    withKdMetric(block, [&]<class T, class Shape, class Metric>(Geometry<T, Shape, Metric>) {
      use(Search<T, Shape, Metric>(block));
    });
  }
};

}  // namespace orthant::ORTHANT_ISA
