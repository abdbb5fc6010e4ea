#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/triangle_predicates.hpp"
#include "indexes/mesh/layout.hpp"
#include "simd/transpose.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// Whether subtracting two products loses few digits. Like `Shadow`, it takes doubles or lanes.
template <class V>
ORTHANT_INLINE auto cancelsLittle(const V& left, const V& right) {
  using std::abs;
  return abs(left) <= abs(left - right) * everyLane<V>(256);
}

// a * b - c * d with the right sign, and a relative error below 2^-43.
ORTHANT_INLINE double productDifference(double a, double b, double c, double d) {
  const double left = a * b;
  const double right = c * d;
  if (cancelsLittle(left, right)) return left - right;
  return left - right + (productError(a, b, left) - productError(c, d, right));
}

// A triangle as it is seen along a ray.
template <class V>
struct Shadow {
  V x[3], y[3], z[3];
  // A bound on the error of the weight of a corner.
  V error;

  // `offset(corner, axis)` is from the ray's origin.
  template <class Offset>
  ORTHANT_INLINE Shadow(Offset offset, const V* shear) {
    using std::abs;
    V width = all(0);
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      z[i] = offset(i, 2);
      x[i] = offset(i, 0) * shear[2] - z[i] * shear[0];
      y[i] = offset(i, 1) * shear[2] - z[i] * shear[1];
      width = width + (abs(x[i]) + abs(y[i]));
    }
    const V length = abs(z[0]) + abs(z[1]) + abs(z[2]);
    const V drift = (width + all(2) * length * abs(shear[2])) * all(0x1p-51);
    error = all(2) * drift * (width + drift) + all(1e-290);
  }

  struct Estimate {
    V depth;
    // Otherwise only exact arithmetic can tell.
    uint32_t isSure;
  };

  // Where the ray crosses, from the weights of the corners.
  ORTHANT_INLINE Estimate estimate(const V& a, const V& b, const V& c) const {
    using std::abs, std::max, std::min;
    const V whole = a + b + c;
    const V moment = a * z[0] + b * z[1] + c * z[2];
    const V nearest = min(z[0], min(z[1], z[2]));
    const V farthest = max(z[0], max(z[1], z[2]));
    const V doubt =
        (all(3) * error + all(0x1p-41) * abs(whole)) * (farthest - nearest) + all(1e-290);
    const uint32_t positive = error < min(a, min(b, c));
    const uint32_t negative = max(a, max(b, c)) < all(0) - error;
    const uint32_t accurate = doubt < all(0x1p-34) * abs(moment);
    return {min(max(moment / whole, nearest), farthest), (positive | negative) & accurate};
  }

  static ORTHANT_INLINE V all(double value) { return everyLane<V>(value); }
};

// In proportion to the barycentric coordinates of a hit.
using Weights = Triple;

// The test that decides whether a ray hits a triangle. lib/indexes/mesh/ray-frame.ts explains it,
// and takes the same steps.
struct RayFrame {
  // The last is the axis along which the ray moves fastest. The other arrays are in this order.
  int axes[3];
  Triple origin;
  Triple shear;
  double speed;
  // No vertex is further than this from the origin, on any axis.
  double reach;

  // False for a ray that goes nowhere.
  template <class T>
  ORTHANT_INLINE bool aim(const T* ray, const T* bounds) {
    const T* direction = ray + 3;
    const T x = std::abs(direction[0]), y = std::abs(direction[1]), z = std::abs(direction[2]);
    const int main = static_cast<int>(y > x) | static_cast<int>(z > std::max(x, y)) << 1;
    axes[0] = 0b00'00'10'01 >> 2 * main & 3;
    axes[1] = 0b01'01'00'10 >> 2 * main & 3;
    axes[2] = 0b10'10'01'00 >> 2 * main & 3;
    speed = direction[axes[2]];
    reach = 1e-150;
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double from = ray[axis];
      reach = std::max(reach, std::max(from - bounds[2 * axis], bounds[2 * axis + 1] - from));
    }
    const double unit = inverseScale(speed);
    const double zoom = inverseScale(reach) * 0x1p200;
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      origin[i] = ray[axes[i]];
      shear[i] = direction[axes[i]] * unit * zoom;
    }
    return std::abs(speed) >= 1e-300;
  }

  // The time of the hit, or NaN. `corners` points at the triangle's lane of its leaf.
  template <class T>
  ORTHANT_INLINE T timeOf(const T* corners, Weights& weights) const {
    const auto offset = [&](int corner, int axis) {
      return corners[(3 * corner + axes[axis]) * kWidth] - origin[axis];
    };
    const Shadow<double> shadow(offset, shear.data());
    const auto& [x, y, z, error] = shadow;
    const double a = productDifference(x[1], y[2], y[1], x[2]);
    const double b = productDifference(x[2], y[0], y[2], x[0]);
    const double c = productDifference(x[0], y[1], y[0], x[1]);
    const double least = std::min(a, std::min(b, c));
    const double greatest = std::max(a, std::max(b, c));
    if (!(least >= -error || greatest <= error)) return std::numeric_limits<T>::quiet_NaN();

    weights = {a, b, c};
    const auto [estimate, isSure] = shadow.estimate(a, b, c);
    const double depth = isSure != 0 ? estimate : exactDepth(corners, weights);
    return static_cast<T>(depth / speed) + T{0};
  }

  template <class T>
  ORTHANT_NOINLINE double exactDepth(const T* corners, Weights& weights) const {
    Corners own;
    for (int i = 0; i < 3; ++i) {
      for (int axis = 0; axis < 3; ++axis) own[i][axis] = corners[(3 * i + axes[axis]) * kWidth];
    }
    return depthOfCrossing(own, origin, shear, weights);
  }
};

// The times that `RayFrame::timeOf` gives, before they are rounded, for one ray and triangle in
// each lane. `corner(lane, i, axis)` and `ray(lane, i)` follow the axes of the frames. The rays
// must be those of a `Beam`, whose scale then changes no digit. Gives the lanes that it settles.
template <class Corner, class RayValue>
ORTHANT_INLINE uint32_t timesInLanes(Corner corner, RayValue ray, double* times) {
  using V = Wide<double, Vec<double>::kLanes>;
  const auto gather = [](auto valueOf) ORTHANT_INLINE_LAMBDA { return V{{eachLane(valueOf)}}; };
  V origin[3], direction[3], shear[3];
  ORTHANT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    origin[axis] = gather([&](int lane) { return ray(lane, axis); });
    direction[axis] = gather([&](int lane) { return ray(lane, 3 + axis); });
    shear[axis] = direction[axis] * V::broadcast(0x1p200);
  }
  const auto offset = [&](int i, int axis) ORTHANT_INLINE_LAMBDA {
    return gather([&](int lane) { return corner(lane, i, axis); }) - origin[axis];
  };
  const Shadow<V> shadow(offset, shear);
  uint32_t settled = V::broadcast(1e-50) < shadow.error;
  V weights[3];
  ORTHANT_UNROLL
  for (int i = 0; i < 3; ++i) {
    const V left = shadow.x[(i + 1) % 3] * shadow.y[(i + 2) % 3];
    const V right = shadow.y[(i + 1) % 3] * shadow.x[(i + 2) % 3];
    settled &= cancelsLittle(left, right);
    weights[i] = left - right;
  }
  const auto [depth, isSure] = shadow.estimate(weights[0], weights[1], weights[2]);
  (depth / direction[2]).store(times);
  // Smaller numbers might underflow at one scale and not at another.
  return settled & isSure & (V::broadcast(1e-50) < abs(depth));
}

}  // namespace orthant::ORTHANT_ISA::mesh
