#pragma once

#include <algorithm>
#include <utility>

#include "search/globe/sphere.hpp"
#include "simd/rounding.hpp"

// Twin of lib/search/globe/geodesic.ts, which gives the reasons. `T` is a double, or a `Wide` of
// them, each lane of which takes the steps that it would take alone.
namespace orthant::ORTHANT_ISA::wgs84 {

inline constexpr double kRadius = 6378137;
inline constexpr double kFlattening = 1 / 298.257223563;
// Squared.
inline constexpr double kEccentricity = kFlattening * (2 - kFlattening);

ORTHANT_INLINE double rootOf(double value) { return std::sqrt(value); }

template <int N>
ORTHANT_INLINE Wide<double, N> rootOf(const Wide<double, N>& values) {
  return Wide<double, N>::generate([&](int i) { return squareRootOf(values.parts[i]); });
}

ORTHANT_INLINE double select(uint32_t condition, double yes, double no) {
  return condition != 0 ? yes : no;
}

// The coefficients start with the constant term.
template <class T, class... Higher>
ORTHANT_INLINE T polynomial(const T& x, double constant, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return everyLane<T>(constant);
  } else {
    return everyLane<T>(constant) + x * polynomial(x, higher...);
  }
}

// The sine and cosine of a reduced latitude, and a step of longitude per step on the auxiliary
// sphere there.
template <class T>
struct Parallel {
  T sine, cosine, scale;
};

template <class T>
ORTHANT_INLINE Parallel<T> parallelAt(const Angle<T>& latitude) {
  const auto& [sine, cosine] = latitude;
  const T bulge = everyLane<T>(1) / rootOf(polynomial(sine * sine, 1, -kEccentricity));
  const T scale = everyLane<T>(1 - kFlattening) * bulge;
  return {sine * scale, cosine * bulge, scale};
}

template <class T>
ORTHANT_INLINE T radiansOf(T sine, T cosine) {
  static constexpr double kSteps[][3] = {
      {std::numbers::pi / 2, 1, 0},
      {std::numbers::pi / 4, 0.7071067811865476, 0.7071067811865476},
      {std::numbers::pi / 8, 0.3826834323650898, 0.9238795325112867},
      {std::numbers::pi / 16, 0.19509032201612828, 0.9807852804032304},
      {std::numbers::pi / 32, 0.0980171403295606, 0.9951847266721969}};
  T taken = everyLane<T>(0);
  for (const auto& step : kSteps) {
    const T stepSine = everyLane<T>(step[1]), stepCosine = everyLane<T>(step[2]);
    const uint32_t beyond = cosine < stepCosine;
    if (beyond == 0) continue;
    const T turned = sine * stepCosine - cosine * stepSine;
    cosine = select(beyond, cosine * stepCosine + sine * stepSine, cosine);
    sine = select(beyond, turned, sine);
    taken = select(beyond, taken + everyLane<T>(step[0]), taken);
  }
  return taken + sine * polynomial(sine * sine, 1, 1.0 / 6, 3.0 / 40, 5.0 / 112, 35.0 / 1152,
                                   63.0 / 2816, 231.0 / 13312, 143.0 / 10240);
}

template <class T>
struct Integrals {
  T radians, metres, lag;
};

template <class T>
ORTHANT_INLINE Integrals<T> integrate(const Angle<T>& arc, const T& clairaut, const T& sines) {
  constexpr double kSecond = kEccentricity / (1 - kEccentricity);
  constexpr double n = kFlattening / (2 - kFlattening);
  const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return everyLane<T>(value); };
  const T radians = radiansOf(arc.sine, arc.cosine);
  const T tilt = all(1) - clairaut * clairaut;
  const T ratio = all(kSecond) * polynomial(all(kSecond) * tilt, 1.0 / 4, -1.0 / 8, 5.0 / 64,
                                            -7.0 / 128, 21.0 / 512, -33.0 / 1024);
  const T e = ratio * tilt, ee = e * e;
  const T c1 = e * arc.cosine - all(2) * sines * ratio;
  const T c2 = all(2) * c1 * c1 - ee;
  const T c3 = all(2) * c1 * c2 - ee * c1;
  const T c4 = all(2) * c1 * c3 - ee * c2;
  const T twice = all(2) * arc.cosine;
  const T s1 = all(2) * arc.sine, s2 = twice * s1, s3 = twice * s2 - s1, s4 = twice * s3 - s2;
  const T length = polynomial(ee, -1.0 / 2, 3.0 / 16, -1.0 / 32) * c1 * s1 +
                   polynomial(ee, -1.0 / 16, 1.0 / 32) * c2 * s2 - all(1.0 / 48) * c3 * s3 -
                   all(5.0 / 512) * c4 * s4;
  const T lag = polynomial(e, (1 - n) / 4, 1.0 / 8, (3 + 3 * n) / 64) * c1 * s1 +
                polynomial(e, (2 - 3 * n) / 32, 3.0 / 64) * c2 * s2 + all(5.0 / 192) * c3 * s3;
  const T lengthScale = polynomial(e, 1, 1, 5.0 / 4, 5.0 / 4, 81.0 / 64, 81.0 / 64);
  const T lagScale =
      polynomial(e, 1, (n - 1) / 2, (3 * n * n - n - 2) / 8, -(1 + 3 * n) / 16, -3.0 / 64);
  return {radians, all(kRadius * (1 - kFlattening)) * lengthScale * (radians + length),
          all(kFlattening) * clairaut * lagScale * (radians + lag)};
}

inline ORTHANT_NOINLINE double nearAntipode(Parallel<double> from, Parallel<double> to,
                                            double degrees) {
  if (std::abs(to.sine) > std::abs(from.sine) ||
      (std::abs(to.sine) == std::abs(from.sine) && to.cosine < from.cosine))
    std::swap(from, to);
  const double s1 = -std::abs(from.sine), s2 = from.sine > 0 ? -to.sine : to.sine;
  const double c1 = from.cosine, c2 = to.cosine;
  const double widening = std::max(0.0, c1 < -s1 ? (c2 - c1) * (c2 + c1) : (s1 - s2) * (s1 + s2));
  double metres = 0;
  Angle<double> low{0, 1}, high{0, -1}, azimuth = high;
  for (int step = 0; step < 64; ++step) {
    const double clairaut = azimuth.sine * c1;
    const double x1 = azimuth.cosine * c1, x2 = std::sqrt(x1 * x1 + widening);
    const double tilt = s1 * s1 + x1 * x1;
    const double sine = std::max(0.0, x1 * s2 - s1 * x2) / tilt;
    const auto arc = integrate<double>({sine, (x1 * x2 + s1 * s2) / tilt}, clairaut, s1 * s2);
    const double east = clairaut * sine, ahead = (x1 * x2 + clairaut * clairaut * s1 * s2) / tilt;
    const double norm = std::sqrt(east * east + ahead * ahead);
    const double miss =
        std::abs(degrees) * kRadiansPerDegree - radiansOf(east / norm, ahead / norm) + arc.lag;
    if (miss < 1e-12) metres = arc.metres + kRadius * clairaut * miss;
    if (std::abs(miss) < 1e-12) break;
    (miss > 0 ? low : high) = azimuth;
    const double y = low.sine + high.sine, x = low.cosine + high.cosine;
    const double length = std::sqrt(x * x + y * y);
    azimuth = step == 0 ? Angle<double>{1, -1e-100} : Angle<double>{y / length, x / length};
  }
  return metres;
}

template <class T>
struct Geodesic {
  T metres;
  // Its direction where it ends, and the cotangent of its arc.
  T east, north, cotangent;
};

template <class T>
ORTHANT_INLINE Geodesic<T> geodesic(const Parallel<T>& from, const Parallel<T>& to,
                                    const T& eastwards) {
  const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return everyLane<T>(value); };
  const T degrees = eastwards - all(360) * nearestWhole(eastwards / all(360));
  const T sines = from.sine * to.sine, cosines = from.cosine * to.cosine;
  const T rise = to.sine - from.sine, sum = to.sine + from.sine, inset = to.cosine - from.cosine;
  const T nearSide = all(0.25) * (rise * rise + inset * inset);
  const T farSide = all(0.25) * (sum * sum + inset * inset);
  T omega = all(2) * degrees / (from.scale + to.scale);
  uint32_t antipodal = 0;
  for (int step = 0;; ++step) {
    const Angle<T> half = turn(all(0.5) * omega);
    const T sine = all(2) * half.sine * half.cosine, haversine = half.sine * half.sine;
    const T cosine = all(1) - all(2) * haversine;
    const T behind = nearSide + cosines * haversine,
            ahead = farSide + cosines * half.cosine * half.cosine;
    const Angle<T> arc{all(2) * rootOf(behind * ahead), ahead - behind};
    if (step == 0) antipodal = uint32_t{arc.cosine < all(-0.998)} & uint32_t{all(0) < cosines};
    const T inverse = all(1) / (arc.sine + all(1e-150));
    const T clairaut = cosines * sine * inverse;
    const auto [radians, metres, lag] = integrate(arc, clairaut, sines);
    const T miss = (degrees - omega) * all(kRadiansPerDegree) + lag;
    const T bend = (cosines * cosine - clairaut * clairaut * arc.cosine) * inverse;
    const T change = miss / (all(1) - all(kFlattening) * (clairaut * clairaut + bend * radians));
    const uint32_t open = (all(3e-14) * arc.sine + all(1e-28) < miss * miss) & ~antipodal;
    if (open != 0 && step < 8) {
      omega = select(open, omega + change * all(1 / kRadiansPerDegree), omega);
      continue;
    }
    const T turned = select(antipodal, all(0), change);
    Geodesic<T> found{
        metres + all(kRadius) * miss * (clairaut + all(0.5) * bend * change),
        from.cosine * (sine + cosine * turned) * inverse,
        (from.cosine * to.sine * (cosine - sine * turned) - from.sine * to.cosine) * inverse,
        arc.cosine * inverse};
    if (antipodal == 0) return found;
    if constexpr (std::is_arithmetic_v<T>) {
      found.metres = nearAntipode(from, to, degrees);
    } else {
      double lanes[8][T::kLanes];
      int filled = 0;
      for (const T& values : {from.sine, from.cosine, from.scale, to.sine, to.cosine, to.scale,
                              degrees, found.metres})
        values.store(lanes[filled++]);
      for (; antipodal != 0; antipodal &= antipodal - 1) {
        const int i = std::countr_zero(antipodal);
        lanes[7][i] = nearAntipode({lanes[0][i], lanes[1][i], lanes[2][i]},
                                   {lanes[3][i], lanes[4][i], lanes[5][i]}, lanes[6][i]);
      }
      found.metres = T::load(lanes[7]);
    }
    return found;
  }
}

}  // namespace orthant::ORTHANT_ISA::wgs84
