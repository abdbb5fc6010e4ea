#pragma once

#include <limits>

#include "indexes/mesh/point.hpp"

// The distance between convex shapes. lib/indexes/mesh/fallback/convex.ts explains the arithmetic,
// and takes the same steps. A shape has a `center()`, and a `support(way)` that is its farthest
// point in a direction.
namespace orthant::ORTHANT_ISA::mesh {

struct Triangle {
  Point corners[3];

  Point center() const { return (corners[0] + corners[1] + corners[2]) * (1.0 / 3); }

  Point support(Point way) const {
    const double a = dot(corners[0], way);
    const double b = dot(corners[1], way);
    const double c = dot(corners[2], way);
    return corners[c > std::max(a, b) ? 2 : static_cast<int>(b > a)];
  }
};

// A box or an upright cylinder about the origin. A box may be a segment or a point.
struct Primitive {
  Point half;
  bool isCylinder;

  static Point center() { return {0, 0, 0}; }

  Point support(Point way) const {
    const double z = way.z < 0 ? -half.z : half.z;
    if (!isCylinder) return {way.x < 0 ? -half.x : half.x, way.y < 0 ? -half.y : half.y, z};
    const double length = std::sqrt(way.x * way.x + way.y * way.y);
    if (!(length > 0)) return {0, 0, z};
    return {way.x / length * half.x, way.y / length * half.x, z};
  }
};

template <class Shape>
struct Placed {
  const Shape& shape;
  const Placement& placement;

  Point center() const { return placement.move(shape.center()); }
  Point support(Point way) const { return placement.move(shape.support(placement.turnBack(way))); }
};

struct Gap {
  double distance = std::numeric_limits<double>::infinity();
  Point point{};
  Point otherPoint{};
};

// Up to four points of the difference of two shapes.
class Simplex {
 public:
  // The point of it that is nearest to the origin.
  Point nearest{};
  double squared = std::numeric_limits<double>::infinity();

  // Adds a point, and keeps only the face that is then nearest. False if that is no nearer.
  bool add(Point w, Point source, bool mayEnclose) {
    Point edges[3];
    double lengths[3];
    Face best{w, dot(w, w), {0, 0, 0}};
    const auto offer = [&](const Face& face) {
      if (face.squared < best.squared) best = face;
    };
    for (int i = 0; i < count_; ++i) {
      edges[i] = points_[i] - w;
      lengths[i] = dot(edges[i], edges[i]);
      const double along = -dot(w, edges[i]);
      if (along > 0 && along < lengths[i]) {
        Face face{w + edges[i] * (along / lengths[i]), 0, {0, 0, 0}};
        face.squared = dot(face.nearest, face.nearest);
        face.weights[i] = along / lengths[i];
        offer(face);
      }
      for (int j = 0; j < i; ++j) {
        const Point normal = cross(edges[j], edges[i]);
        const double area = dot(normal, normal);
        const Point across = cross(normal, w);
        const double first = -dot(across, edges[i]);
        const double second = dot(across, edges[j]);
        if (!(first > 0 && second > 0 && first + second < area &&
              area > 0x1p-60 * lengths[i] * lengths[j]))
          continue;
        Face face{normal * (dot(normal, w) / area), 0, {0, 0, 0}};
        face.squared = dot(face.nearest, face.nearest);
        face.weights[j] = first / area;
        face.weights[i] = second / area;
        offer(face);
      }
    }
    if (count_ == 3 && mayEnclose) {
      const double volume = dot(edges[0], cross(edges[1], edges[2]));
      Face face{{0, 0, 0}, 0, {0, 0, 0}};
      for (int i = 0; i < 3; ++i)
        face.weights[i] = -dot(w, cross(edges[(i + 1) % 3], edges[(i + 2) % 3])) / volume;
      const auto [a, b, c] = face.weights;
      if (a >= 0 && b >= 0 && c >= 0 && a + b + c <= 1 &&
          volume * volume > 0x1p-90 * lengths[0] * lengths[1] * lengths[2])
        offer(face);
    }
    if (!(best.squared < squared)) return false;
    keep(best, w, source);
    return true;
  }

  // The point of the first shape that `nearest` comes from.
  Point source() const {
    const Point last = sources_[count_ - 1];
    Point point = last;
    for (int i = 0; i < count_ - 1; ++i) point = point + (sources_[i] - last) * weights_[i];
    return point;
  }

  bool isEmpty() const { return count_ == 0; }

 private:
  struct Face {
    Point nearest;
    double squared;
    double weights[3];
  };

  void keep(const Face& face, Point w, Point source) {
    int kept = 0;
    for (int i = 0; i < count_; ++i) {
      if (!(face.weights[i] > 0)) continue;
      points_[kept] = points_[i];
      sources_[kept] = sources_[i];
      weights_[kept++] = face.weights[i];
    }
    points_[kept] = w;
    sources_[kept] = source;
    count_ = kept + 1;
    nearest = face.nearest;
    squared = face.squared;
  }

  int count_ = 0;
  Point points_[4];
  Point sources_[4];
  double weights_[3];
};

// The distance between two shapes, or infinity if it is surely beyond `limit`. It may stop at any
// that is within `enough`. `way` is a guess at the direction from `b` to `a`, and is improved.
template <class A, class B>
Gap gapBetween(const A& a, const B& b, Point& way, double limit, double enough) {
  constexpr int kMostSteps = 64;
  Simplex simplex;
  double scale = 1;
  double size = 0;
  bool isApart = false;
  Point v = way;
  for (int step = 0; step < kMostSteps; ++step) {
    const Point source = a.support(v * -1);
    const Point other = b.support(v);
    if (step == 0) {
      size = std::max(std::max((source - other).largest(), v.largest()),
                      (source - a.center()).largest() + (other - b.center()).largest());
      while (size * scale > 0x1p64 && scale > 0x1p-900) scale *= 0x1p-64;
      while (size * scale < 0x1p-64 && scale < 0x1p900) scale *= 0x1p64;
      v = v * scale;
      size *= scale;
      limit = limit * scale + 0x1p-40 * size;
      enough = std::max(enough * scale, 0x1p-44 * size);
    }
    const Point w = (source - other) * scale;
    const double along = dot(v, w);
    if (along > 0 && along * along > limit * limit * dot(v, v)) {
      way = v;
      return {};
    }
    isApart |= along > 0;
    if (step > 0 && simplex.squared - along <= 0x1p-44 * simplex.squared) break;
    if (!simplex.add(w, source, !isApart)) break;
    v = simplex.nearest;
    if (simplex.squared <= enough * enough) break;
  }
  if (simplex.isEmpty()) return {};
  const double distance = std::sqrt(simplex.squared);
  const Point point = simplex.source();
  if (distance <= (isApart ? 0x1p-44 : 0x1p-26) * size) return {0, point, point};
  way = v;
  return {distance / scale, point, point - v * (1 / scale)};
}

}  // namespace orthant::ORTHANT_ISA::mesh
