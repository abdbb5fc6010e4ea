#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "indexes/mesh/point.hpp"
#include "indexes/mesh/traversal_stack.hpp"
#include "indexes/mesh/triangle_bounds.hpp"

// lib/indexes/mesh/fallback/projection.ts explains the arithmetic here, and takes the same steps.
namespace orthant::ORTHANT_ISA::mesh {

struct Projection {
  Point point;
  double squared;
};

inline Projection projectOnTriangle(Point query, const std::array<Point, 3>& corners) {
  const auto& [a, b, c] = corners;
  Projection best{a, kInfinity<double>};
  const auto within = [](double value, double p, double q, double r) {
    return std::min(std::max(value, std::min(p, std::min(q, r))), std::max(p, std::max(q, r)));
  };
  const auto offer = [&](Point point) {
    const auto& [p, q, r] = corners;
    point = {within(point.x, p.x, q.x, r.x), within(point.y, p.y, q.y, r.y),
             within(point.z, p.z, q.z, r.z)};
    const double squared = dot(query - point, query - point);
    if (squared < best.squared) best = {point, squared};
  };
  Point normal = cross(b - a, c - a);
  const double area = normal.largest();
  const bool flat = !(area > 0x1p-26 * (b - a).largest() * (c - a).largest() + kTiny<double>);
  normal = {normal.x / area, normal.y / area, normal.z / area};
  bool inside = true;
  for (size_t edge = 0; edge < 3; ++edge) {
    const Point from = corners[edge];
    const Point to = corners[(edge + 1) % 3];
    if (!flat && dot(normal, cross(to - from, query - from)) >= 0) continue;
    inside = false;
    const double along = dot(query - from, to - from);
    const double length = dot(to - from, to - from);
    offer(along <= 0 ? from : along >= length ? to : from - (from - to) * (along / length));
  }
  if (inside) offer(query - normal * (dot(normal, query - a) / dot(normal, normal)));

  const double noise = 0x1p-20 * ((b - a).largest() + (c - a).largest()) +
                       0x1p-48 * (std::abs(query.x) + std::abs(query.y) + std::abs(query.z));
  if (best.squared > 0 && best.squared <= noise * noise &&
      liesOnTriangle({a.triple(), b.triple(), c.triple()}, query.triple()))
    return {query, 0};
  return best;
}

// Finds the point of a mesh that is nearest to a query.
template <class T>
class ClosestSearch {
 public:
  uint32_t id;
  Projection best;

  // With `anyWillDo`, the search ends at the first triangle within `maxDistance`.
  ClosestSearch(const Block& block, double maxDistance, bool anyWillDo)
      : mesh_(block), maxDistance_(maxDistance), anyWillDo_(anyWillDo) {}

  static double distanceOf(double squared) { return static_cast<T>(std::sqrt(squared)); }

  void run(const T* query) {
    id = kNoId;
    best = {{}, kInfinity<double>};
    tighten(maxDistance_ * maxDistance_);
    stack_.clear();
    size_t steps = mesh_.mostSteps();
    for (uint32_t next = 0; next != kEmpty; next = stack_.pop()) {
      const uint32_t number = next & ~kLeaf;
      requireIntact(number < (next < kLeaf ? mesh_.counts.nodes : mesh_.counts.leaves) &&
                    steps-- > 0);
      prefetchChild(mesh_, next);
      if (next < kLeaf) {
        visitNode(number, query);
      } else {
        visitLeaf(number, query);
      }
    }
  }

 private:
  // Boxes are measured in T and triangles in double, so the bound leaves room for rounding.
  void tighten(double squared) {
    bound_ = static_cast<T>(
        std::min<double>(squared * (1 + 8 * kEpsilon<T>)+kTiny<T>, std::numeric_limits<T>::max()));
  }

  static ORTHANT_INLINE Lanes<T> squaredGap(const Lanes<T>& low, const Lanes<T>& high, T value) {
    const auto at = Lanes<T>::broadcast(value);
    const auto gap = max(Lanes<T>::broadcast(0), max(low - at, at - high));
    return gap * gap;
  }

  void visitNode(size_t node, const T* query) {
    auto keys = Lanes<T>::broadcast(0);
    for (size_t axis = 0; axis < 3; ++axis) {
      const T* row = mesh_.boxesOf(node) + 2 * axis * kWidth;
      keys = keys + squaredGap(Lanes<T>::load(row), Lanes<T>::load(row + kWidth), query[axis]);
    }
    stack_.push(keys, mesh_.childrenOf(node), keys <= Lanes<T>::broadcast(bound_));
  }

  void visitLeaf(size_t leaf, const T* query) {
    const T* corners = mesh_.cornersOf(leaf);
    prefetch(mesh_.ids + leaf * kWidth);
    auto keys = Lanes<T>::broadcast(0);
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto a = Lanes<T>::load(corners + axis * kWidth);
      const auto b = Lanes<T>::load(corners + (3 + axis) * kWidth);
      const auto c = Lanes<T>::load(corners + (6 + axis) * kWidth);
      keys = keys + squaredGap(min(a, min(b, c)), max(a, max(b, c)), query[axis]);
    }
    const auto used = Lanes<T>::load(corners);
    uint32_t left = equal(used, used) & (keys <= Lanes<T>::broadcast(bound_));
    if (left == 0) return;
    keys = max(keys, squaredFloors(corners, query));
    while ((left &= keys <= Lanes<T>::broadcast(bound_)) != 0) {
      const int lane = leastLane(keys, left);
      left &= ~(1U << lane);
      const auto corner = [&](int i) {
        const T* values = corners + 3 * kWidth * i + lane;
        return Point{values[0], values[kWidth], values[2 * kWidth]};
      };
      const Projection found =
          projectOnTriangle({query[0], query[1], query[2]}, {corner(0), corner(1), corner(2)});
      if (!(found.squared <= best.squared)) continue;
      const uint32_t own = mesh_.ids[leaf * kWidth + lane];
      if ((found.squared == best.squared && own > id) || distanceOf(found.squared) > maxDistance_)
        continue;
      id = own;
      best = found;
      if (anyWillDo_) return stack_.clear();
      tighten(found.squared);
      stack_.dropBeyond(bound_);
    }
  }

  Mesh<T> mesh_;
  double maxDistance_;
  bool anyWillDo_;
  T bound_;
  TraversalStack<T> stack_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
