#pragma once

#include "indexes/features/containment.hpp"
#include "indexes/features/crossing.hpp"
#include "indexes/features/distance/projection.hpp"
#include "indexes/rtree/curve.hpp"

namespace orthant::ORTHANT_ISA::features {

// One feature that asks, with its parts under a tree of boxes of their own. The tree of its block
// would not do, since that has the parts of every other feature too.
class QueryShape {
 public:
  struct Member {
    uint32_t index, order;
    Part part;
    Box box;
  };

  QueryShape(const Layout& layout, Ground ground) : layout_(layout), ground_(ground) {}

  // Turns to the feature whose parts start at `first`.
  ORTHANT_NOINLINE void open(uint32_t first) {
    members_.clear();
    hasRings_ = false;
    for (uint32_t index = first; index < layout_.partCount(); ++index) {
      const Part part = layout_.part(index);
      if (index > first && part.startsFeature()) break;
      if (!part.isVisible()) continue;
      Box box = layout_.chain(part).bounds();
      if (part.holdsNorthPole()) box.maxY = std::max(box.maxY, 90.0F);
      if (part.holdsSouthPole()) box.minY = std::min(box.minY, -90.0F);
      hasRings_ |= part.role() == Role::kShell;
      members_.push({index, 0, part, box});
    }
    height_ = 0;
    if (members_.size() == 1) box_ = members_[0].box;
    if (members_.size() > 1) buildTree();
  }

  std::span<const Member> members() const { return {members_.data(), members_.size()}; }
  const Box& box() const { return box_; }
  const Layout& layout() const { return layout_; }

  // Calls `visit(member)` for each whose key is within `reach`, which it may lower.
  template <class Visit>
  void forEachNear(const BoxProbe& probe, const float& reach, Visit visit) const {
    descend(probe, reach, visit, height_, 0);
  }

  // Whether one of its polygons holds the point.
  bool holds(Position point) {
    return hasRings_ && box_.overlaps(Box::at(point)) && testRings(point);
  }

  // Improves the keys of a node that were taken from the shape's box, most of which may be empty.
  ORTHANT_NOINLINE void refine(Layout::TreeBoxes boxes, float reach, float* keys) {
    const float grain = sizeOf(boxes.around()) / 4;
    if (!(sizeOf(box_) > 2 * grain)) return;
    for (int lane = 0; lane < rtree::kFanout; ++lane) {
      const Box box = boxes[lane];
      if (!(keys[lane] <= reach && box.minX <= box.maxX)) continue;
      // A box that no edge meets is wholly inside or outside.
      const double x = (double{box.minX} + box.maxX) / 2, y = (double{box.minY} + box.maxY) / 2;
      if (keys[lane] == 0 && holds({ground_ == Ground::kPlane ? x : onTheMap(x), y})) continue;
      keys[lane] = std::max(keys[lane], leastKey({{box, ground_}, grain, reach}));
    }
  }

 private:
  static constexpr size_t kMostLevels = 12;
  static constexpr double kShortestPiece = 1e-6;

  // The search for a bound on the key between a box and the edges.
  struct Bound {
    BoxProbe probe;
    // Boxes of this size are taken for what they hold.
    float grain;
    float reach;
    float least = kInfinity<float>;
  };

  static double onTheMap(double x) { return x - 360 * std::floor((x + 180) / 360); }

  void buildTree() {
    Member* const members = members_.data();
    const size_t count = members_.size();
    if (count > kFanout) {
      Buffer<float> corners(2 * count);
      Buffer<uint32_t> places(count);
      for (size_t at = 0; at < count; ++at) {
        corners[2 * at] = members[at].box.minX;
        corners[2 * at + 1] = members[at].box.minY;
      }
      rtree::Curve(2, 2).locateAll(corners.data(), count, places.data());
      for (size_t at = 0; at < count; ++at) members[at].order = places[at];
      std::sort(members, members + count, [](const Member& a, const Member& b) {
        return a.order != b.order ? a.order < b.order : a.index < b.index;
      });
    }
    nodes_.clear();
    for (widths_[0] = count; widths_[height_] > 1; ++height_) {
      const size_t width = widths_[height_];
      starts_[height_] = nodes_.size();
      widths_[height_ + 1] = (width - 1) / kFanout + 1;
      for (size_t first = 0; first < width; first += kFanout) {
        LooseBoxes node;
        for (int lane = 0; lane < kFanout; ++lane)
          node.set(lane, boxAt(height_, std::min(first + lane, width - 1)));
        nodes_.push(node);
      }
    }
    box_ = boxAt(height_, 0);
  }

  Box boxAt(size_t level, size_t index) const {
    if (level == 0) return members_[index].box;
    return Boxes<kFanout>(nodes_[starts_[level - 1] + index]).around();
  }

  template <class Visit>
  void descend(const BoxProbe& probe, const float& reach, Visit& visit, size_t level,
               size_t index) const {
    if (level == 0) return visit(members_[index]);
    const size_t lanes = std::min<size_t>(widths_[level - 1] - index * kFanout, kFanout);
    nearestFirst(
        nodes_[starts_[level - 1] + index].leastKeys(probe, reach), lowBits(lanes), reach,
        [&](int lane) { descend(probe, reach, visit, level - 1, index * kFanout + lane); });
  }

  ORTHANT_NOINLINE bool testRings(Position point) {
    shells_.clear();
    pierced_.clear();
    forEachNear({Box::at(point), Ground::kPlane}, 0.0F, [&](const Member& member) {
      const Part& part = member.part;
      if (part.role() == Role::kLine) return;
      const RingTest ring(part, layout_.chain(part), point);
      if (part.role() == Role::kShell && ring.holds()) shells_.push(member.index);
      if (part.role() == Role::kHole && ring.surrounds())
        pierced_.push(member.index - part.afterShell);
    });
    uint32_t* const end = pierced_.data() + pierced_.size();
    return std::any_of(shells_.data(), shells_.data() + shells_.size(), [&](uint32_t shell) {
      return std::find(pierced_.data(), end, shell) == end;
    });
  }

  float leastKey(Bound bound) const {
    forEachNear(bound.probe, bound.reach, [&](const Member& member) {
      const Chain chain = layout_.chain(member.part);
      boundStretch(bound, {chain, member.box});
    });
    return bound.least;
  }

  // Calls `open(lane)` for the boxes that are too large to stand for what they hold.
  template <class Open>
  void boundBoxes(Bound& bound, Boxes<kFanout> boxes, uint32_t lanes, Open open) const {
    const auto keys = bound.probe.leastKeys(boxes, bound.reach);
    float byLane[kFanout];
    keys.store(byLane);
    // One that is small beside its distance makes little difference either.
    const auto share =
        static_cast<float>(ground_ == Ground::kPlane ? 1 : 1 / kRadiansPerDegree) / 16;
    nearestFirst(keys, lanes, bound.reach, [&](int lane) {
      const float key = byLane[lane], size = sizeOf(boxes[lane]);
      if (size > bound.grain && size > share * std::sqrt(key) && open(lane)) return;
      bound.least = key;
      bound.reach = std::nextafter(key, -1.0F);
    });
  }

  void boundStretch(Bound& bound, const Stretch& stretch) const {
    if (stretch.level > 0) {
      return boundBoxes(bound, stretch.boxes(), stretch.lanes(), [&](int lane) {
        boundStretch(bound, stretch.child(lane));
        return true;
      });
    }
    const Leaf leaf = stretch.leaf();
    boundBoxes(bound, LooseBoxes::ofEdges(leaf), leaf.lanes(),
               [&](int lane) { return boundEdge(bound, leaf[lane], 0, 1); });
  }

  // False if the stretch of the edge is too short to be cut.
  bool boundEdge(Bound& bound, const Edge& edge, double start, double span) const {
    const double magnitude = std::abs(edge.from.x) + std::abs(edge.from.y) + extentOf(edge);
    if (!(extentOf(edge) * span > kShortestPiece * magnitude && magnitude < kBoxLimit))
      return false;
    const Pieces pieces(edge, start, span);
    boundBoxes(bound, pieces.boxes(), lowBits(kFanout), [&](int lane) {
      return boundEdge(bound, edge, pieces.startOf(lane), pieces.each());
    });
    return true;
  }

  const Layout& layout_;
  Ground ground_;
  Buffer<Member> members_;
  Box box_{};
  bool hasRings_ = false;
  // Level 0 has the members.
  size_t height_ = 0;
  size_t widths_[kMostLevels] = {}, starts_[kMostLevels] = {};
  Buffer<LooseBoxes> nodes_;
  Buffer<uint32_t> shells_, pierced_;
};

}  // namespace orthant::ORTHANT_ISA::features
