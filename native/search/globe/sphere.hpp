#pragma once

#include <cmath>
#include <numbers>

#include "simd/wide.hpp"

// Twin of lib/search/globe/sphere.ts. `T` is a double, or a `Wide` of them.
namespace orthant::ORTHANT_ISA {

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

template <class T>
ORTHANT_INLINE T nearestWhole(const T& values) {
  return values + everyLane<T>(0x1.8p52) - everyLane<T>(0x1.8p52);
}

template <class T>
struct Angle {
  T sine, cosine;
};

// The steps of `turn` in TypeScript, in the same order.
template <class T>
ORTHANT_INLINE Angle<T> turn(const T& degrees) {
  using std::abs;
  const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return everyLane<T>(value); };
  const T quarters = nearestWhole(degrees / all(90));
  const T x = (degrees - all(90) * quarters) * all(kRadiansPerDegree);
  const T y = x * x;
  const auto term = [&](double factorial, const T& later)
                        ORTHANT_INLINE_LAMBDA { return all(1 / factorial) - y * later; };
  T sine = term(362880, term(39916800, term(6227020800, all(1 / 1307674368000.0))));
  sine = x - x * y * term(6, term(120, term(5040, sine)));
  T cosine = term(3628800, term(479001600, term(87178291200, all(1 / 20922789888000.0))));
  cosine = term(1, term(2, term(24, term(720, term(40320, cosine)))));
  const T quadrant = quarters - all(4) * nearestWhole(quarters * all(0.25));
  const T along = all(1) - abs(quadrant);
  const T across = quadrant * (all(1) + along);
  return {sine * along + cosine * across, cosine * along - sine * across};
}

}  // namespace orthant::ORTHANT_ISA
