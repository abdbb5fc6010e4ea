#pragma once

#include <optional>

#include "indexes/features/distance/near_walk.hpp"
#include "indexes/features/distance/outline.hpp"
#include "indexes/features/distance/ranking.hpp"

namespace orthant::ORTHANT_ISA::features {

// Finds the places at which the distance along a part has a local minimum; the twin in TypeScript
// gives the reasons.
class SnapSearch {
 public:
  SnapSearch(const Layout& layout, const Limits& limits)
      : layout_(layout), limits_(limits), reach_(limits.reach, limits.ground), outline_(layout) {}

  // Nearest first.
  ORTHANT_NOINLINE std::span<const Hit> run(Position point) {
    hits_.clear();
    corners_.clear();
    const BoxProbe probe(Box::around(point, point), limits_.ground);
    const Projector projector(point, limits_.ground);
    NearWalk(
        layout_, reach_, limits_.k,
        [&](Layout::TreeBoxes boxes) { return probe.leastKeys(boxes, reach_.boxKey); },
        [&](uint32_t index, const Part& part, const Box& box, float) {
          if (!limits_.shows(part)) return;
          Walk walk{point, probe, projector, index, part, box, layout_.chain(part)};
          descend(walk, walk.chain.height(), 0);
          finish(walk);
        },
        [](uint32_t, uint32_t, float) { return false; })
        .run();
    pairCorners();
    std::sort(hits_.data(), hits_.data() + hits_.size());
    return {hits_.data(), hits_.size()};
  }

 private:
  // A foot so near to the end of its piece is taken to be there.
  static constexpr double kAtEnd = 1e-9;

  // The way along one part.
  struct Walk {
    Position point;
    const BoxProbe& probe;
    const Projector& projector;
    uint32_t index;
    const Part& part;
    const Box& box;
    Chain chain;
    bool hasBegun = false, isAfterCut = false;
    // The start of the part, if the distance grows from there.
    std::optional<Hit> opening{};
    // The end of the last piece, if the distance falls all the way to it.
    std::optional<Hit> falling{};
    // An edge of no length, which may be all that there is.
    std::optional<Hit> lone{};
  };

  void descend(Walk& walk, uint32_t level, uint32_t index) {
    if (level == 0) return scan(walk, index);
    const auto keys = walk.probe.leastKeys(walk.chain.boxes(level, index), reach_.boxKey);
    uint32_t lanes = walk.chain.lanes(level, index) & (keys <= keys.broadcast(reach_.boxKey));
    for (; lanes != 0; lanes &= lanes - 1)
      descend(walk, level - 1, index * kFanout + std::countr_zero(lanes));
  }

  uint32_t inReach(const Walk& walk, const Leaf& leaf) const {
    return leaf.lanes() &
           (walk.projector.leastKeys(leaf, reach_.key) <= Doubles::broadcast(reach_.key));
  }

  void scan(Walk& walk, uint32_t index) {
    const Leaf leaf = walk.chain.leaf(index);
    for (uint32_t lanes = inReach(walk, leaf); lanes != 0; lanes &= lanes - 1) {
      int lane = std::countr_zero(lanes);
      uint32_t number = index * kFanout + lane;
      if (number > 0 && std::isnan(leaf.xs[lane - 1])) continue;
      // An edge that leaves the map is stored again after a gap, and a point is on one of the two.
      if (number + 4 < walk.part.vertices && std::isnan(leaf.xs[lane + 2]) &&
          walk.projector.liesOn(leaf[lane + 3]) && !walk.projector.liesOn(leaf[lane])) {
        lane += 3;
        number += 3;
      }
      follow(walk, walk.part.firstVertex + number, leaf[lane]);
    }
  }

  void follow(Walk& walk, uint32_t vertex, const Edge& edge) {
    const auto& [from, to] = edge;
    const bool isPole = limits_.ground != Ground::kPlane && std::abs(from.y) == 90;
    if (from.y == to.y && (from.x == to.x || isPole)) {
      const double distance = walk.projector.project({from, from}, reach_.distance).distance;
      if (!walk.lone && distance <= reach_.distance &&
          !mayBeCut(walk.part, walk.box, edge, limits_.ground))
        walk.lone = {distance, walk.part.id, {walk.index, vertex, 0}};
      return;
    }
    if (!mayBeCut(walk.part, walk.box, edge, limits_.ground))
      return followSpan(walk, vertex, edge, 0, 1);
    double reached = 0;
    for (const auto& [start, end] : outline_.spansOf(walk.part.id, vertex, edge)) {
      if (start > reached) cut(walk);
      followSpan(walk, vertex, edge, start, end - start);
      reached = end;
    }
    if (reached < 1) cut(walk);
  }

  void followSpan(Walk& walk, uint32_t vertex, const Edge& edge, double start, double span) {
    if (limits_.ground != Ground::kPlane && extentOf(edge) * span > kShortDegrees) {
      requireIntact(extentOf(edge) <= 2000);
      const Pieces pieces(edge, start, span);
      for (uint32_t lanes = inReach(walk, pieces.leaf()); lanes != 0; lanes &= lanes - 1)
        followSpan(walk, vertex, edge, pieces.startOf(std::countr_zero(lanes)), pieces.each());
      return;
    }
    Foot foot = walk.projector.project({edge.at(start), edge.at(start + span)}, reach_.distance);
    double t = start + foot.t * span;
    if (span < 1 && walk.projector.liesOn(edge)) {
      const double exact = walk.projector.project(edge, 0).t;
      if (exact >= start && exact <= start + span) foot = {0, ((t = exact) - start) / span};
    }
    if (foot.distance <= reach_.distance)
      take(walk, {foot.distance, walk.part.id, {walk.index, vertex, t}}, foot.t);
  }

  // Takes the nearest place of the next piece, which is at fraction `t` of it.
  void take(Walk& walk, const Hit& hit, double t) {
    const std::optional<Hit> falling = std::exchange(walk.falling, std::nullopt);
    const bool isFirst = !std::exchange(walk.hasBegun, true);
    const bool isAfterCut = std::exchange(walk.isAfterCut, false);
    if (t >= 1 - kAtEnd) {
      walk.falling = hit;
    } else if (t > kAtEnd) {
      hits_.push(hit);
    } else if (falling) {
      hits_.push(std::min(*falling, hit));
    } else if (isAfterCut) {
      corners_.push(hit);
    } else if (isFirst) {
      walk.opening = hit;
    }
  }

  void cut(Walk& walk) {
    if (walk.falling) corners_.push(*walk.falling);
    walk.falling.reset();
    walk.isAfterCut = true;
  }

  void finish(Walk& walk) {
    const Position start = walk.chain.start();
    const Leaf last = walk.chain.leaf(walk.chain.leaves() - 1);
    const Position end = last[static_cast<int>(last.edges) - 1].to;
    if (!walk.hasBegun) {
      if (walk.lone && !walk.isAfterCut) hits_.push(*walk.lone);
    } else if (walk.part.role() == Role::kLine && (start.x != end.x || start.y != end.y)) {
      if (walk.opening) hits_.push(*walk.opening);
      if (walk.falling) hits_.push(*walk.falling);
    } else if (walk.opening && walk.falling) {
      hits_.push(std::min(*walk.opening, *walk.falling));
    } else if (walk.opening || walk.falling) {
      // The ring may start or end at a cut.
      corners_.push(walk.opening ? *walk.opening : *walk.falling);
    }
  }

  // An outline goes on across a cut, so a corner there counts if it is a minimum from both sides.
  void pairCorners() {
    if (corners_.size() < 2) return;
    const auto positionOf = [&](const Hit& hit) {
      return layout_.leafAt(hit.place.vertex, 1)[0].at(hit.place.t);
    };
    std::sort(corners_.data(), corners_.data() + corners_.size());
    for (size_t at = 0; at < corners_.size(); ++at) {
      const Hit& hit = corners_[at];
      const Position own = positionOf(hit);
      if (std::abs(own.x) != 180) continue;
      for (size_t next = at + 1; next < corners_.size(); ++next) {
        const Position other = positionOf(corners_[next]);
        if (corners_[next].id == hit.id && std::abs(other.x) == 180 &&
            std::abs(other.y - own.y) < kAtEnd) {
          hits_.push(hit);
          break;
        }
      }
    }
  }

  const Layout& layout_;
  Limits limits_;
  Reach reach_;
  Outline outline_;
  Buffer<Hit> hits_, corners_;
};

}  // namespace orthant::ORTHANT_ISA::features
