#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

#include "core/block.hpp"
#include "core/coordinates.hpp"
#include "search/metrics/minkowski.hpp"
#include "simd/wide.hpp"

// A metric turns per-axis differences into a key: a number that is cheap to compute and ordered
// like the distance. A key must not decrease as a difference grows in magnitude, even after
// rounding. The key of a box is then never above that of a point inside it, so pruning is exact.
//   key(axes, difference, limit)  `difference(axis)` gives a Wide. A key above `limit` may come
//                                 back as any number above it.
//   toDistance(key)
//   toKey(distance)               need only be close
namespace orthant::ORTHANT_ISA {

// The codes of lib/search/metrics/options.ts. Angular is Euclidean here, between unit vectors.
enum class MetricCode : uint8_t {
  kEuclidean,
  kManhattan,
  kChebyshev,
  kMinkowski,
  kAngular,
  kHamming
};

// Unrolls a fixed number of axes, and only that: unrolling a run-time count costs build time.
template <size_t First = 0, size_t Fixed, class Visit>
ORTHANT_INLINE void forEachAxis(Axes<Fixed> axes, Visit visit) {
  if constexpr (Fixed == 0) {
    for (size_t axis = First; axis < axes.count(); ++axis) visit(axis);
  } else {
    ORTHANT_UNROLL
    for (size_t axis = First; axis < Fixed; ++axis) visit(axis);
  }
}

template <class Shape, class Difference>
ORTHANT_INLINE auto sumOfSquares(Shape axes, Difference along) {
  auto sum = along(0);
  sum = sum * sum;
  forEachAxis<1>(axes, [&](size_t axis) ORTHANT_INLINE_LAMBDA {
    const auto difference = along(axis);
    sum = sum + difference * difference;
  });
  return sum;
}

template <class T, class Shape>
struct Euclidean {
  explicit Euclidean(const Header& /*header*/) {}

  template <class Difference>
  static ORTHANT_INLINE auto key(size_t axes, Difference difference, T /*limit*/) {
    return sumOfSquares(Shape(axes), difference);
  }

  double toDistance(T key) const { return std::sqrt(key); }
  double toKey(double distance) const { return distance * distance; }
};

// Whichever metric the header names. One branch for a whole vector of keys costs next to nothing,
// and saves compiling every search once for each metric. Hamming is only for those that ask.
template <class T, bool WithHamming = false>
class AnyMetric {
 public:
  explicit AnyMetric(const Header& header)
      : code_(static_cast<MetricCode>(header.metric)),
        squared_(code_ == MetricCode::kEuclidean || code_ == MetricCode::kAngular),
        minkowski_(header.metricParameter) {}

  MetricCode code() const { return code_; }
  // Whether a key is the square of the distance, and not the distance itself.
  bool squared() const { return squared_; }

  template <class Difference>
  ORTHANT_INLINE auto key(size_t axes, Difference difference, T limit) const {
    using Lanes = decltype(difference(0));
    if (squared_) return sumOfSquares(Axes<0>(axes), difference);
    Lanes keys = Lanes::broadcast(0);
    if (code_ == MetricCode::kManhattan) {
      for (size_t axis = 0; axis < axes; ++axis) keys = keys + abs(difference(axis));
    } else if (code_ == MetricCode::kChebyshev) {
      for (size_t axis = 0; axis < axes; ++axis) keys = max(keys, abs(difference(axis)));
    } else if (WithHamming && code_ == MetricCode::kHamming) {
      for (size_t axis = 0; axis < axes; ++axis) keys = keys + oneUnlessZero(difference(axis));
    } else {
      keys = minkowski_.key(axes, difference, limit);
    }
    return keys;
  }

  double toDistance(T key) const { return squared_ ? std::sqrt(key) : key; }
  double toKey(double distance) const { return squared_ ? distance * distance : distance; }

 private:
  template <class Lanes>
  static ORTHANT_INLINE Lanes oneUnlessZero(const Lanes& values) {
    const auto zero = Vec<T>::broadcast(0);
    return Lanes::generate(
        [&](int i) { return select(values.parts[i] == zero, zero, Vec<T>::broadcast(1)); });
  }

  MetricCode code_;
  bool squared_;
  Minkowski<T> minkowski_;
};

// The types that a search is compiled for.
template <class T, class Shape, class Metric>
struct Geometry {};

// Calls `use` with the Geometry of a block. Only Euclidean has code of its own for 2 and 3 axes.
template <class Use>
ORTHANT_INLINE void withMetric(const Block& block, Use use) {
  const Header& header = block.header();
  const bool euclidean = static_cast<MetricCode>(header.metric) == MetricCode::kEuclidean;
  withScalar(block, [&]<class T>(T) {
    withAxes(euclidean ? header.dimensions : 0, [&]<class Shape>(Shape) {
      constexpr bool kGeneral = std::is_same_v<Shape, Axes<0>>;
      use(Geometry<T, Shape, std::conditional_t<kGeneral, AnyMetric<T>, Euclidean<T, Shape>>>{});
    });
  });
}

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
