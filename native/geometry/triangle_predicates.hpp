#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "geometry/expansion.hpp"
#include "simd/compiler.hpp"

// Exact tests on a 3-D triangle. lib/geometry/triangle-predicates.ts explains them, and takes the
// same steps.
namespace orthant::ORTHANT_ISA {

using Triple = std::array<double, 3>;
using Corners = std::array<Triple, 3>;

// A triangle as seen from one point.
class TriangleView {
 public:
  static constexpr double kZoom = 0x1p300;
  // Relative errors that give the sign of a volume, and its value.
  static constexpr double kSignOnly = 1;
  static constexpr double kAccurate = 0x1p-43;

  TriangleView(const Corners& corners, const Triple& origin) {
    double reach = 1e-150;
    for (const Triple& corner : corners) {
      for (int axis = 0; axis < 3; ++axis)
        reach = std::max(reach, std::abs(corner[axis] - origin[axis]));
    }
    unit_ = inverseScale(reach);
    for (int i = 0; i < 3; ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        const double offset = corners[i][axis] - origin[axis];
        corners_[i][0][axis] = offset * (unit_ * kZoom);
        corners_[i][1][axis] = sumError(corners[i][axis], -origin[axis], offset) * (unit_ * kZoom);
      }
    }
  }

  // The scale of the corners, but for `kZoom`.
  double unit() const { return unit_; }

  double volume(double tolerance) const {
    return determinant(corners_[0], corners_[1], corners_[2], tolerance);
  }

  // Gives how many of the two signs occur among the weights.
  int weigh(const Triple& direction, double tolerance, Triple& weights) const {
    for (int i = 0; i < 3; ++i)
      weights[i] =
          determinant(corners_[(i + 1) % 3], corners_[(i + 2) % 3], {direction, {}}, tolerance);
    const auto [least, greatest] = std::minmax({weights[0], weights[1], weights[2]});
    return static_cast<int>(least < 0) + static_cast<int>(greatest > 0);
  }

 private:
  // Three numbers, and what rounding took from them.
  using Vector = std::array<Triple, 2>;

  static double determinant(const Vector& u, const Vector& v, const Vector& w, double tolerance) {
    double rounded = 0;
    double magnitude = 0;
    for (int x = 0, y = 1, z = 2; x < 3; y = z, z = x++) {
      const double left = v[0][y] * w[0][z];
      const double right = v[0][z] * w[0][y];
      rounded += u[0][x] * (left - right);
      magnitude += std::abs(u[0][x]) * (std::abs(left) + std::abs(right));
    }
    if (std::abs(rounded) * tolerance > magnitude * 0x1p-49 + 1e-300) return rounded;

    Expansion exact;
    for (int x = 0, y = 1, z = 2; x < 3; y = z, z = x++) {
      for (int halves = 0; halves < 8; ++halves) {
        const double first = u[halves & 1][x];
        const Triple& second = v[halves >> 1 & 1];
        const Triple& third = w[halves >> 2];
        exact.addProduct(first, second[y], third[z]);
        exact.addProduct(-first, second[z], third[y]);
      }
    }
    return exact.estimate();
  }

  Vector corners_[3];
  double unit_;
};

// How far a line has moved on its last axis, which is its fastest, when it meets a triangle; or
// NaN.
ORTHANT_NOINLINE inline double depthOfCrossing(const Corners& corners, const Triple& origin,
                                               const Triple& direction, Triple& weights) {
  const TriangleView view(corners, origin);
  const double pace = inverseScale(direction[2]);
  Triple zoomed;
  for (int axis = 0; axis < 3; ++axis) zoomed[axis] = direction[axis] * pace * TriangleView::kZoom;
  if (view.weigh(zoomed, TriangleView::kSignOnly, weights) != 1)
    return std::numeric_limits<double>::quiet_NaN();
  view.weigh(zoomed, TriangleView::kAccurate, weights);
  const double whole = weights[0] + weights[1] + weights[2];
  const double depth =
      view.volume(TriangleView::kAccurate) * (direction[2] * pace) / whole / view.unit();
  const auto [nearest, farthest] = std::minmax({corners[0][2], corners[1][2], corners[2][2]});
  return std::min(std::max(depth, nearest - origin[2]), farthest - origin[2]);
}

ORTHANT_NOINLINE inline int sideOfPlane(const Corners& corners, const Triple& point) {
  const double volume = TriangleView(corners, point).volume(TriangleView::kSignOnly);
  return static_cast<int>(volume > 0) - static_cast<int>(volume < 0);
}

ORTHANT_NOINLINE inline bool liesOnTriangle(const Corners& corners, const Triple& point) {
  for (int axis = 0; axis < 3; ++axis) {
    const auto [low, high] = std::minmax({corners[0][axis], corners[1][axis], corners[2][axis]});
    if (!(low <= point[axis] && point[axis] <= high)) return false;
  }
  const TriangleView view(corners, point);
  if (view.volume(TriangleView::kSignOnly) != 0) return false;
  for (int axis = 0; axis < 3; ++axis) {
    Triple along{}, weights;
    along[axis] = TriangleView::kZoom;
    if (view.weigh(along, TriangleView::kSignOnly, weights) == 2) return false;
  }
  return true;
}

}  // namespace orthant::ORTHANT_ISA
