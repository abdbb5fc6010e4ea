#pragma once

#include "indexes/features/layout.hpp"
#include "search/globe/geodesic.hpp"

// Over thousands of kilometres, a chord bounds a geodesic only to within tens of them, and much may
// lie in between. These bounds start from the geodesic between the middles of two things instead.
namespace orthant::ORTHANT_ISA::features {

// The greatest radius of curvature, which is at the poles.
inline constexpr double kPolarCurvature = wgs84::kRadius / (1 - wgs84::kFlattening);

// In radii of the equator. No geodesic bends less than one at a pole, and the last term covers its
// rounding.
template <class T>
ORTHANT_INLINE T greatestChord(const T& metres) {
  using std::min;
  const T z = min(metres * everyLane<T>(0.5 / kPolarCurvature), everyLane<T>(1.58));
  return everyLane<T>(2 / (1 - wgs84::kFlattening)) * z *
             wgs84::polynomial(z * z, 1, -1.0 / 6, 1.0 / 120) +
         everyLane<T>(2e-15);
}

// The lanes in which the chord's error, about a 300th of its cube, exceeds so many degrees.
template <class T, int N>
ORTHANT_INLINE uint32_t looseBy(const Wide<T, N>& keys, const Wide<T, N>& degrees) {
  const auto cube = degrees * Wide<T, N>::broadcast(static_cast<T>(300 * kRadiansPerDegree)) +
                    Wide<T, N>::broadcast(static_cast<T>(1e-4));
  return cube * cube < keys * keys * keys;
}

// A middle, and the way from there to a corner of a box or an end of an edge.
template <class T>
struct Spread {
  T x, y, halfX, halfY;
};

// Bounds the keys from a box to those of `lanes`, by the gradient of the distance and a limit on
// its curvature. Near the antipode there is none, and the triangle inequality serves.
inline ORTHANT_NOINLINE Doubles farKeys(const Spread<double>& from, const Spread<Doubles>& to,
                                        uint32_t lanes, bool areEdges) {
  const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return Doubles::broadcast(value); };
  const auto here = wgs84::parallelAt(turn(from.y));
  const auto there = wgs84::parallelAt(turn(select(lanes, to.y, all(from.y))));
  const auto way = wgs84::geodesic<Doubles>({all(here.sine), all(here.cosine), all(here.scale)},
                                            there, select(lanes, to.x - all(from.x), all(0)));
  const Doubles clairaut = way.east * there.cosine;
  const Doubles east = all(1 - wgs84::kFlattening) * clairaut;
  const Doubles acrossX = east * to.halfX;
  const Doubles acrossY = there.scale * there.scale * there.scale * way.north * to.halfY;
  Doubles linear = areEdges ? abs(acrossX + acrossY) : abs(acrossX) + abs(acrossY);
  if (!areEdges) {
    const Doubles departure = clairaut * all(1 / (here.cosine + 1e-100));
    const Doubles north = wgs84::rootOf(max(all(1) - departure * departure, all(0)) + all(1e-5));
    linear = linear + abs(east) * all(from.halfX) + north * all(from.halfY);
  }
  const Doubles size =
      (abs(to.halfX) + abs(to.halfY) + all(from.halfX + from.halfY)) * all(kRadiansPerDegree);
  const Doubles focus = all(1) + max(all(0) - way.cotangent, all(0));
  const Doubles smooth =
      linear * all(kRadiansPerDegree) + size * (all(2.5) * size * focus + all(1e-5));
  const uint32_t isSmooth = (size * focus < all(0.25)) & (focus < all(12));
  const Doubles fall = select(isSmooth, min(smooth, size), size) * all(kPolarCurvature);
  const Doubles chord = greatestChord(max(way.metres - fall - all(1e-6), all(0)));
  return select(lanes, chord * chord, all(0));
}

}  // namespace orthant::ORTHANT_ISA::features
