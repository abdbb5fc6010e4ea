#pragma once

#include <algorithm>
#include <cmath>

#include "geometry/triangle_predicates.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA::mesh {

struct Point {
  double x, y, z;

  friend Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Point operator*(Point a, double by) { return {a.x * by, a.y * by, a.z * by}; }
  friend double dot(Point a, Point b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend Point cross(Point a, Point b) {
    return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
  }
  Triple triple() const { return {x, y, z}; }
  Point absolute() const { return {std::abs(x), std::abs(y), std::abs(z)}; }
  double largest() const { return std::max(std::abs(x), std::max(std::abs(y), std::abs(z))); }
};

// A rigid motion: the images of the three axes, and of the origin.
struct Placement {
  Point axes[3];
  Point origin;

  Point turn(Point v) const { return axes[0] * v.x + axes[1] * v.y + axes[2] * v.z; }
  Point move(Point point) const { return turn(point) + origin; }
  Point turnBack(Point v) const { return {dot(axes[0], v), dot(axes[1], v), dot(axes[2], v)}; }
  Point moveBack(Point point) const { return turnBack(point - origin); }

  // Applies `first`, and then this.
  Placement compose(const Placement& first) const {
    return {{turn(first.axes[0]), turn(first.axes[1]), turn(first.axes[2])}, move(first.origin)};
  }

  // The other as seen from this one.
  Placement relate(const Placement& other) const {
    return {{turnBack(other.axes[0]), turnBack(other.axes[1]), turnBack(other.axes[2])},
            moveBack(other.origin)};
  }

  Placement inverse() const { return relate(identity()); }
  static Placement identity() { return {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {0, 0, 0}}; }
};

}  // namespace orthant::ORTHANT_ISA::mesh
