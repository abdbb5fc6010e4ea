#pragma once

#include <utility>

#include "core/buffer.hpp"
#include "indexes/features/distance/projection.hpp"

// The true boundary of polygons on the globe; the twin in TypeScript gives the reasons.
namespace orthant::ORTHANT_ISA::features {

// Whether an edge of a part, which has this box, lies on the border of the map.
inline bool mayBeCut(const Part& part, const Box& box, const Edge& edge, Ground ground) {
  const auto& [from, to] = edge;
  return ((from.x == -180 && to.x == -180) || (std::abs(from.y) == 90 && to.y == from.y)) &&
         ground != Ground::kPlane && part.role() != Role::kLine && box.maxX - box.minX > 1e-4F &&
         box.maxY - box.minY > 1e-4F;
}

class Outline {
 public:
  // Two fractions of an edge.
  using Span = std::pair<double, double>;

  explicit Outline(const Layout& layout) : layout_(layout) {}

  // What is boundary of an edge that `mayBeCut`, in order. It starts at `vertex` of feature `id`.
  ORTHANT_NOINLINE std::span<const Span> spansOf(uint32_t id, uint32_t vertex, const Edge& edge) {
    spans_.clear();
    if (edge.from.y == edge.to.y) return {};
    covered_.clear();
    const auto [south, north] = std::minmax(edge.from.y, edge.to.y);
    const Box box = Box::around({-180, south}, {-180, north});
    layout_.forEachOverlapping(box, [&](uint32_t, const Part& part, const Box&) {
      if (part.id != id || part.role() == Role::kLine) return;
      const Chain chain = layout_.chain(part);
      cover({edge, box, chain, vertex - part.firstVertex}, chain.height(), 0);
    });
    std::sort(covered_.data(), covered_.data() + covered_.size());
    covered_.push({1, 1});
    double reached = 0;
    for (const auto& [start, end] : std::span(covered_.data(), covered_.size())) {
      if (start > reached) spans_.push({reached, start});
      reached = std::max(reached, end);
    }
    return {spans_.data(), spans_.size()};
  }

 private:
  struct Ring {
    const Edge& edge;
    const Box& box;
    const Chain& chain;
    // The number of the edge, if it is one of this ring.
    uint32_t own;
  };

  void cover(const Ring& ring, uint32_t level, uint32_t index) {
    if (level > 0) {
      uint32_t lanes = ring.chain.boxes(level, index).overlapping(ring.box);
      for (lanes &= ring.chain.lanes(level, index); lanes != 0; lanes &= lanes - 1)
        cover(ring, level - 1, index * kFanout + std::countr_zero(lanes));
      return;
    }
    const Leaf leaf = ring.chain.leaf(index);
    const auto fractionOf = [&](double y) {
      return std::clamp((y - ring.edge.from.y) / (ring.edge.to.y - ring.edge.from.y), 0.0, 1.0);
    };
    for (uint32_t lane = 0; lane < leaf.edges; ++lane) {
      const auto [from, to] = leaf[static_cast<int>(lane)];
      if (from.x != -180 || to.x != -180 || index * kFanout + lane == ring.own) continue;
      const Span span = std::minmax({fractionOf(from.y), fractionOf(to.y)});
      if (span.first < span.second) covered_.push(span);
    }
  }

  const Layout& layout_;
  Buffer<Span> covered_, spans_;
};

}  // namespace orthant::ORTHANT_ISA::features
