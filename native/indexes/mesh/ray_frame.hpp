#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "geometry/triangle_predicates.hpp"
#include "indexes/mesh/layout.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// a * b - c * d with the right sign, and a relative error below 2^-43.
ORTHANT_INLINE double productDifference(double a, double b, double c, double d) {
  const double left = a * b;
  const double right = c * d;
  const double difference = left - right;
  if (std::abs(difference) * 256 >= std::abs(left)) return difference;
  return difference + (productError(a, b, left) - productError(c, d, right));
}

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
    double x[3], y[3], z[3];
    double width = 0;
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      const T* corner = corners + 3 * kWidth * i;
      z[i] = corner[axes[2] * kWidth] - origin[2];
      x[i] = (corner[axes[0] * kWidth] - origin[0]) * shear[2] - z[i] * shear[0];
      y[i] = (corner[axes[1] * kWidth] - origin[1]) * shear[2] - z[i] * shear[1];
      width += std::abs(x[i]) + std::abs(y[i]);
    }
    const double length = std::abs(z[0]) + std::abs(z[1]) + std::abs(z[2]);
    const double drift = (width + 2 * length * std::abs(shear[2])) * 0x1p-51;
    const double error = 2 * drift * (width + drift) + 1e-290;
    const double a = productDifference(x[1], y[2], y[1], x[2]);
    const double b = productDifference(x[2], y[0], y[2], x[0]);
    const double c = productDifference(x[0], y[1], y[0], x[1]);
    const double least = std::min(a, std::min(b, c));
    const double greatest = std::max(a, std::max(b, c));
    if (!(least >= -error || greatest <= error)) return std::numeric_limits<T>::quiet_NaN();

    weights = {a, b, c};
    const double whole = a + b + c;
    const double moment = a * z[0] + b * z[1] + c * z[2];
    const double nearest = std::min(z[0], std::min(z[1], z[2]));
    const double farthest = std::max(z[0], std::max(z[1], z[2]));
    const double doubt = (3 * error + 0x1p-41 * std::abs(whole)) * (farthest - nearest) + 1e-290;
    const bool sure = (least > error || greatest < -error) && doubt < 0x1p-34 * std::abs(moment);
    const double depth =
        sure ? std::min(std::max(moment / whole, nearest), farthest) : exactDepth(corners, weights);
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

}  // namespace orthant::ORTHANT_ISA::mesh
