#pragma once

#include "indexes/features/layout.hpp"

// Whether two chains share a point, exactly.
namespace orthant::ORTHANT_ISA::features {

// A node or a leaf of a chain.
struct Stretch {
  const Chain* chain;
  uint32_t level, index;
  Box box;

  Stretch(const Chain& whole, const Box& bounds)
      : chain(&whole), level(whole.height()), index(0), box(bounds) {}

  Boxes<kFanout> boxes() const { return chain->boxes(level, index); }
  uint32_t lanes() const { return chain->lanes(level, index); }
  Leaf leaf() const { return chain->leaf(index); }

  Stretch child(int lane) const {
    Stretch below = *this;
    below.level = level - 1;
    below.index = index * kFanout + lane;
    below.box = boxes()[lane];
    return below;
  }
};

inline bool same(Position a, Position b) { return a.x == b.x && a.y == b.y; }

// For edges whose boxes meet.
inline bool edgesMeet(const Edge& a, const Edge& b) {
  const auto straddles = [](const Edge& line, const Edge& ends) {
    return orientation(line.from, line.to, ends.from) * orientation(line.from, line.to, ends.to) <=
           0;
  };
  return same(a.from, b.from) || same(a.from, b.to) || same(a.to, b.from) || same(a.to, b.to) ||
         (straddles(a, b) && straddles(b, a));
}

// The edges whose boxes meet the one from `low` to `high`.
ORTHANT_INLINE uint32_t edgesAcross(const Leaf& leaf, Position low, Position high) {
  return (min(leaf.fromX(), leaf.toX()) <= Doubles::broadcast(high.x)) &
         (Doubles::broadcast(low.x) <= max(leaf.fromX(), leaf.toX())) &
         (min(leaf.fromY(), leaf.toY()) <= Doubles::broadcast(high.y)) &
         (Doubles::broadcast(low.y) <= max(leaf.fromY(), leaf.toY()));
}

inline Position lowOf(const Edge& edge) {
  return {std::min(edge.from.x, edge.to.x), std::min(edge.from.y, edge.to.y)};
}

inline Position highOf(const Edge& edge) {
  return {std::max(edge.from.x, edge.to.x), std::max(edge.from.y, edge.to.y)};
}

// The corners of a box, with infinity for each bound that was clamped.
inline Position lowOf(const Box& box) {
  const auto low = [](float bound) { return bound > -kBoxLimit ? bound : -kInfinity<double>; };
  return {low(box.minX), low(box.minY)};
}

inline Position highOf(const Box& box) {
  const auto high = [](float bound) { return bound < kBoxLimit ? bound : kInfinity<double>; };
  return {high(box.maxX), high(box.maxY)};
}

inline bool leavesMeet(const Leaf& a, const Leaf& b, const Box& aroundB) {
  uint32_t lanes = a.lanes() & edgesAcross(a, lowOf(aroundB), highOf(aroundB));
  for (const uint32_t present = b.lanes(); lanes != 0; lanes &= lanes - 1) {
    const Edge edge = a[std::countr_zero(lanes)];
    uint32_t others = present & edgesAcross(b, lowOf(edge), highOf(edge));
    for (; others != 0; others &= others - 1)
      if (edgesMeet(edge, b[std::countr_zero(others)])) return true;
  }
  return false;
}

inline bool stretchesMeet(const Stretch& a, const Stretch& b) {
  if (a.level < b.level) return stretchesMeet(b, a);
  if (a.level == 0) return leavesMeet(a.leaf(), b.leaf(), b.box);
  for (uint32_t lanes = a.boxes().overlapping(b.box) & a.lanes(); lanes != 0; lanes &= lanes - 1)
    if (stretchesMeet(a.child(std::countr_zero(lanes)), b)) return true;
  return false;
}

}  // namespace orthant::ORTHANT_ISA::features
