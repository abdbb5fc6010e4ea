#pragma once

#include <algorithm>
#include <span>

#include "core/buffer.hpp"
#include "indexes/features/layout.hpp"

namespace orthant::ORTHANT_ISA::features {

// As the block stores it: on the globe, with a longitude from -180 up to but not including 180.
inline Position stored(const Layout& layout, double x, double y) {
  if (layout.isRound()) x += x >= 180 ? -360 : x < -180 ? 360 : 0;
  return {x, y};
}

// Casts a ray north from a point, and counts the edges of one ring that it crosses.
class RingTest {
 public:
  RingTest(const Part& ring, const Chain& chain, Position point)
      : point_(point), odd_(ring.holdsNorthPole() ? 1 : 0) {
    if (chain.leaves() <= kFewLeaves) {
      for (uint32_t leaf = 0; leaf < chain.leaves(); ++leaf) cross(chain.leaf(leaf));
      return;
    }
    Box ray = Box::at(point);
    ray.maxY = kInfinity<float>;
    cast(chain, ray, chain.height(), 0);
  }

  bool holds() const { return touches_ || (odd_ & 1) != 0; }
  bool surrounds() const { return !touches_ && (odd_ & 1) != 0; }

 private:
  void cast(const Chain& chain, const Box& ray, uint32_t level, uint32_t index) {
    if (level == 0) return cross(chain.leaf(index));
    uint32_t lanes = chain.boxes(level, index).overlapping(ray) & chain.lanes(level, index);
    for (; lanes != 0; lanes &= lanes - 1)
      cast(chain, ray, level - 1, index * kFanout + std::countr_zero(lanes));
  }

  // A vertex due north counts as west of the ray. Every comparison fails at a gap.
  ORTHANT_INLINE void cross(const Leaf& leaf) {
    const Doubles x = Doubles::broadcast(point_.x), y = Doubles::broadcast(point_.y);
    const uint32_t fromWest = leaf.fromX() <= x, toWest = leaf.toX() <= x;
    const uint32_t met =
        lowBits(leaf.edges) & ((fromWest & (x <= leaf.toX())) | (toWest & (x <= leaf.fromX())));
    const uint32_t spans = met & (fromWest ^ toWest);
    const uint32_t above = y < min(leaf.fromY(), leaf.toY());
    odd_ += std::popcount(spans & above);
    uint32_t beside = met & ~above & (y <= max(leaf.fromY(), leaf.toY()));
    for (; beside != 0; beside &= beside - 1) {
      const int lane = std::countr_zero(beside);
      const Edge edge = leaf[lane];
      const int side = orientation(edge.from, edge.to, point_);
      touches_ |= side == 0;
      odd_ += (spans >> lane) & static_cast<uint32_t>((side < 0) == (edge.from.x < edge.to.x));
    }
  }

  Position point_;
  uint32_t odd_;
  bool touches_ = false;
};

// Finds the polygons that hold a point: in their shell, and in none of their holes.
class Containment {
 public:
  explicit Containment(const Layout& layout) : layout_(layout) {}

  // Calls `visit(index, part)` with the shell of each.
  template <class Visit>
  void forEachShell(Position point, Visit visit) {
    if (!layout_.hasRings()) return;
    findRings(point);
    uint32_t* const end = pierced_.data() + pierced_.size();
    if (pierced_.size() > 1) std::sort(pierced_.data(), end);
    for (size_t at = 0; at < shells_.size(); ++at) {
      if (!std::binary_search(pierced_.data(), end, shells_[at]))
        visit(shells_[at], layout_.part(shells_[at]));
    }
  }

  // Appends the ids of their features, ascending.
  void collect(Position point, Buffer<uint32_t>& ids) {
    const size_t start = ids.size();
    size_t count = 0;
    forEachShell(point, [&](uint32_t, const Part& shell) {
      ids.push(shell.id);
      ++count;
    });
    if (count < 2) return;
    uint32_t* const first = ids.data() + start;
    std::sort(first, first + count);
    const auto kept = static_cast<size_t>(std::unique(first, first + count) - ids.data());
    ids.clear();
    ids.advance(kept);
  }

 private:
  // Empties the list, which may then be filled with some of what it held, in order.
  std::span<const uint32_t> takeShells() {
    const std::span held(shells_.data(), shells_.size());
    shells_.clear();
    return held;
  }

  void findRings(Position point) {
    shells_.clear();
    pierced_.clear();
    // Each step is taken for all candidates before the next, so that their cache misses overlap.
    layout_.forEachEntryOverlapping(Box::at(point),
                                    [&](uint32_t index, const Box&) { shells_.push(index); });
    for (const uint32_t index : takeShells()) {
      const Part part = layout_.part(index);
      if (!part.isVisible() || part.role() == Role::kLine) continue;
      layout_.prefetchChain(part);
      shells_.push(index);
    }
    for (const uint32_t index : takeShells()) {
      const Part part = layout_.part(index);
      const RingTest ring(part, layout_.chain(part), point);
      if (part.role() == Role::kShell && ring.holds()) shells_.push(index);
      if (part.role() == Role::kHole && ring.surrounds()) pierced_.push(index - part.afterShell);
    }
  }

  const Layout& layout_;
  Buffer<uint32_t> shells_;
  // The shells that have a hole at the point.
  Buffer<uint32_t> pierced_;
};

}  // namespace orthant::ORTHANT_ISA::features
