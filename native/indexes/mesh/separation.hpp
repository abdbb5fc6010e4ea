#pragma once

#include "indexes/mesh/proximity.hpp"
#include "indexes/mesh/triangle_bounds.hpp"
#include "simd/widen.hpp"

// Lower bounds on distances, for eight boxes or triangles at once. Each is the gap between the
// shadows of two shapes on an axis. They only prune, so backends need not round them alike.
namespace orthant::ORTHANT_ISA::mesh {

using Doubles = Lanes<double>;
using Points = Vectors<double>;

ORTHANT_INLINE Doubles all(double value) { return Doubles::broadcast(value); }
ORTHANT_INLINE Points all(Point point) { return {all(point.x), all(point.y), all(point.z)}; }

// Row `row` of an array of either precision.
ORTHANT_INLINE Doubles loadRow(const void* values, size_t row, bool single) {
  if (!single) return Doubles::load(static_cast<const double*>(values) + row * kWidth);
  return widen<kWidth>(static_cast<const float*>(values) + row * kWidth);
}

ORTHANT_INLINE Points moveBack(const Placement& placement, const Points& points) {
  const Points offsets = points - all(placement.origin);
  const auto& [x, y, z] = placement.axes;
  return {dot(all(x), offsets), dot(all(y), offsets), dot(all(z), offsets)};
}

ORTHANT_INLINE Points cross(const Points& a, const Points& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

ORTHANT_INLINE Points absolute(const Points& v) { return {abs(v.x), abs(v.y), abs(v.z)}; }

ORTHANT_INLINE Doubles squaredExcess(const Points& v) {
  const Points positive{max(v.x, all(0.0)), max(v.y, all(0.0)), max(v.z, all(0.0))};
  return dot(positive, positive);
}

struct Boxes {
  Points centers;
  Points halves;

  // The squared gaps to a box that is placed in their coordinates: along their axes, along its
  // axes, and along the line between the centres. `spans` gets the squared lengths of those lines.
  ORTHANT_INLINE Doubles squaredGaps(const Box& box, const Placement& placement,
                                     Doubles& spans) const {
    const auto& [x, y, z] = placement.axes;
    const Points offsets = centers - all(placement.move(box.center));
    const Point reach =
        x.absolute() * box.half.x + y.absolute() * box.half.y + z.absolute() * box.half.z;
    const Points ours = absolute(offsets);
    const Points theirs =
        absolute({dot(all(x), offsets), dot(all(y), offsets), dot(all(z), offsets)});
    const Points shadows{dot(all(x.absolute()), halves), dot(all(y.absolute()), halves),
                         dot(all(z.absolute()), halves)};
    spans = dot(offsets, offsets);
    const Doubles along = max(spans - dot(ours, halves) - dot(theirs, all(box.half)), all(0.0));
    return max(along * (along / (spans + all(kTiny<double>))),
               max(squaredExcess(ours - halves - all(reach)),
                   squaredExcess(theirs - shadows - all(box.half))));
  }
};

struct Shadows {
  Doubles low;
  Doubles high;

  static ORTHANT_INLINE Shadows of(const Doubles& a, const Doubles& b, const Doubles& c) {
    return {min(a, min(b, c)), max(a, max(b, c))};
  }

  ORTHANT_INLINE Doubles gapsTo(const Shadows& other) const {
    return max(low - other.high, other.low - high);
  }
};

struct Triangles {
  Points a, b, c;

  ORTHANT_INLINE Shadows along(const Points& axis) const {
    return Shadows::of(dot(a, axis), dot(b, axis), dot(c, axis));
  }

  ORTHANT_INLINE Points normals() const { return cross(b - a, c - a); }

  ORTHANT_INLINE Triangles seenFrom(const Placement& placement) const {
    return {moveBack(placement, a), moveBack(placement, b), moveBack(placement, c)};
  }

  // To a box with their own axes.
  ORTHANT_INLINE Doubles squaredGaps(Point low, Point high) const {
    return squaredExcess({Shadows::of(a.x, b.x, c.x).gapsTo({all(low.x), all(high.x)}),
                          Shadows::of(a.y, b.y, c.y).gapsTo({all(low.y), all(high.y)}),
                          Shadows::of(a.z, b.z, c.z).gapsTo({all(low.z), all(high.z)})});
  }
  ORTHANT_INLINE Doubles squaredGaps(const Box& box) const {
    return squaredGaps(box.center - box.half, box.center + box.half);
  }
};

// Roughly the directions in which pairs of triangles are nearest, by a few steps of Gilbert's
// method (1966) from the line between their centroids.
ORTHANT_INLINE Points roughWays(const Triangles& ours, const Triangles& theirs) {
  const auto extreme = [](const Triangles& of, const Points& way) ORTHANT_INLINE_LAMBDA {
    const Doubles a = dot(of.a, way), b = dot(of.b, way), c = dot(of.c, way);
    const uint32_t second = a < b;
    const uint32_t third = max(a, b) < c;
    const auto pick = [&](Doubles Points::*axis) ORTHANT_INLINE_LAMBDA {
      return select(third, of.c.*axis, select(second, of.b.*axis, of.a.*axis));
    };
    return Points{pick(&Points::x), pick(&Points::y), pick(&Points::z)};
  };
  const Points zero = all(Point{0, 0, 0});
  const Doubles third = all(1.0 / 3);
  Points way = zero.moved(ours.a - theirs.a, third)
                   .moved(ours.b - theirs.b, third)
                   .moved(ours.c - theirs.c, third);
  for (int step = 0; step < 2; ++step) {
    const Points back = extreme(ours, zero - way) - extreme(theirs, way) - way;
    const Doubles share = dot(way, back) / (all(-kTiny<double>) - dot(back, back));
    way = way.moved(back, min(max(share, all(0.0)), all(1.0)));
  }
  return way;
}

// The lanes whose gap along an axis of any length is surely beyond a distance.
ORTHANT_INLINE uint32_t beyond(const Doubles& gaps, const Points& axis, double squared) {
  const Doubles positive = max(gaps, all(0.0));
  return multiplyAdd(dot(axis, axis), all(squared), all(kTiny<double>)) < positive * positive;
}

// Those of `lanes` whose triangle no axis across an edge of each parts from `one`. With the two
// normals, these axes part all triangles that do not cross and are not in one plane.
ORTHANT_INLINE uint32_t nearAcrossEdges(const Triangle& one, const Triangles& theirs,
                                        uint32_t lanes, double squared) {
  const Points* corners[] = {&theirs.a, &theirs.b, &theirs.c, &theirs.a};
  for (int own = 0; own < 3 && lanes != 0; ++own) {
    const Point start = one.corners[own];
    const Points edge = all(one.corners[(own + 1) % 3] - start);
    const Points apex = all(one.corners[(own + 2) % 3] - start);
    const Points offsets[] = {theirs.a - all(start), theirs.b - all(start), theirs.c - all(start)};
    ORTHANT_UNROLL
    for (int other = 0; other < 3; ++other) {
      const Points axis = cross(edge, *corners[other + 1] - *corners[other]);
      const Shadows ours = Shadows::of(all(0.0), dot(edge, axis), dot(apex, axis));
      const Shadows shadows =
          Shadows::of(dot(offsets[0], axis), dot(offsets[1], axis), dot(offsets[2], axis));
      lanes &= ~beyond(ours.gapsTo(shadows), axis, squared);
    }
  }
  return lanes;
}

ORTHANT_INLINE double laneOf(const Doubles& values, int lane) {
  double value = 0;
  std::memcpy(&value, reinterpret_cast<const char*>(&values) + lane * sizeof value, sizeof value);
  return value;
}

ORTHANT_INLINE Point laneOf(const Points& points, int lane) {
  return {laneOf(points.x, lane), laneOf(points.y, lane), laneOf(points.z, lane)};
}

ORTHANT_INLINE Triangle laneOf(const Triangles& triangles, int lane) {
  return {{laneOf(triangles.a, lane), laneOf(triangles.b, lane), laneOf(triangles.c, lane)}};
}

}  // namespace orthant::ORTHANT_ISA::mesh
