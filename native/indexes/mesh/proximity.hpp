#pragma once

#include "core/limits.hpp"
#include "indexes/mesh/convex.hpp"
#include "indexes/mesh/layout.hpp"

namespace orthant::ORTHANT_ISA::mesh {

struct Box {
  Point center;
  Point half;
};

// The triangles of a mesh in either precision, or one solid primitive.
struct Body {
  Box box{};
  Primitive primitive{};
  Counts counts{};
  bool single = false;
  const uint32_t* children = nullptr;
  const uint32_t* ids = nullptr;
  const void* boxes = nullptr;
  const void* corners = nullptr;

  explicit Body(const Block& block);
  explicit Body(const Primitive& shape) : box{{0, 0, 0}, shape.half}, primitive(shape) {}

  bool isMesh() const { return children != nullptr; }
};

struct ClosestPair {
  // In the coordinates of the first body.
  Gap gap;
  // `kNoId` if nothing is within reach. A primitive has the id 0.
  uint32_t id = kNoId;
  uint32_t otherId = kNoId;
};

// Where two bodies come nearest, with `b` placed in the coordinates of `a`. With `anyWillDo`, the
// search ends at the first pair within `maxDistance`. Of a primitive and a mesh, the primitive
// must be `a`.
ClosestPair findClosestPair(const Body& a, const Body& b, const Placement& placement,
                            double maxDistance, bool anyWillDo);

}  // namespace orthant::ORTHANT_ISA::mesh
