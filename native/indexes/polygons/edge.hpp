#pragma once

#include <algorithm>
#include <cstdint>

#include "geometry/orientation.hpp"

// Twin of lib/indexes/polygons/fallback/edge.ts.
namespace orthant::ORTHANT_ISA::polygons {

struct Box {
  double minX, minY, maxX, maxY;
};

enum class Meeting : uint8_t { kMisses, kCrosses, kTouches };

struct Edge {
  Position a, b;

  Edge(const double* vertices, size_t first)
      : a{vertices[2 * first], vertices[2 * first + 1]},
        b{vertices[2 * first + 2], vertices[2 * first + 3]} {}

  Box box() const {
    return {std::min(a.x, b.x), std::min(a.y, b.y), std::max(a.x, b.x), std::max(a.y, b.y)};
  }

  // What the ray from `p` towards +x does. A vertex level with it counts as below it.
  Meeting meet(Position p) const {
    const Box own = box();
    if (p.y < own.minY || p.y > own.maxY || p.x > own.maxX) return Meeting::kMisses;
    const bool spans = (a.y > p.y) != (b.y > p.y);
    if (p.x < own.minX) return spans ? Meeting::kCrosses : Meeting::kMisses;
    const int side = orientation(a, b, p);
    if (side == 0) return Meeting::kTouches;
    return spans && (side > 0) == (b.y > p.y) ? Meeting::kCrosses : Meeting::kMisses;
  }

  // Whether just one end is both right of and above `corner`.
  bool hasOneEndBeyond(Position corner) const {
    return (a.x > corner.x && a.y > corner.y) != (b.x > corner.x && b.y > corner.y);
  }

  // Whether the edge's line, extended, meets a closed box.
  bool lineMeets(const Box& box) const {
    const bool rises = (b.x > a.x) == (b.y > a.y);
    const int first = orientation(a, b, {box.minX, rises ? box.maxY : box.minY});
    return first * orientation(a, b, {box.maxX, rises ? box.minY : box.maxY}) <= 0;
  }
};

}  // namespace orthant::ORTHANT_ISA::polygons
