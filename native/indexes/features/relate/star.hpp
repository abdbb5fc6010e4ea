#pragma once

#include "indexes/features/containment.hpp"
#include "indexes/features/relate/node.hpp"
#include "indexes/features/relate/predicate.hpp"

namespace orthant::ORTHANT_ISA::features {

// An edge of a ring of A runs inside B's area with the same on both its sides, as where two of A's
// polygons adjoin or overlap. What it hides shows only where A's rings meet one another.
inline constexpr Facts kSeamInA = 64;
inline constexpr Facts kSeamInB = 128;

// All that lies around one node: the rays of the edges that leave it, and the sectors between them.
//
// A ray cast north tells which rings hold the sector just east of north. From there the rays are
// passed clockwise, and each one turns its own ring on or off. So winding does not matter, and a
// shape is the union of its parts.
class Star {
 public:
  Facts factsAt(const Node& node, const Operand& a, const Operand& b) {
    rays_.clear();
    gather(node, a, 0);
    gather(node, b, 1);
    const bool round = a.layout().isRound();
    const int pole = !round ? 0 : node.low().y == 90 ? 1 : node.high().y == -90 ? -1 : 0;
    Facts facts = 0;
    for (Shape& shape : shapes_) shape.isSurrounded = shape.inside = shape.holdsSector();
    if (rays_.size() == 0) facts = factsOfSector();
    for (size_t at = 0; at < rays_.size();) {
      const Ray& ray = rays_[at];
      facts |= passRays(at);
      if (!leavesTheMap(ray, rays_[at % rays_.size()], pole)) facts |= factsOfSector();
    }
    return facts | factsOf(shapes_[0].atNode(), shapes_[1].atNode(), kInteriorsMeet);
  }

  // Whether the position is in the shape or on it.
  bool isIn(Position position, const Operand& operand) {
    // Most shapes are one ring, whose own test takes eight edges at a time.
    if (const auto members = operand.members(); members.size() == 1) {
      const Part part = operand.layout().part(members[0].index);
      if (part.role() == Role::kShell)
        return RingTest(part, operand.layout().chain(part), position).holds();
    }
    rays_.clear();
    gather(Node(position), operand, 0);
    return shapes_[0].onRing || shapes_[0].onLine || shapes_[0].holdsSector();
  }

 private:
  enum class Location : uint8_t { kExterior, kBoundary, kInterior };

  static constexpr uint32_t kNoRing = kNoId;

  struct Ring {
    uint32_t shell;
    bool isHole, holds;
  };

  // The direction from `tail` to `head`, both on a line through the node.
  struct Ray {
    Position tail, head;
    uint32_t ring;
    uint8_t shape;
    // Whether it comes in the second half of the turn, after south and up to north.
    bool isLate;

    // Negative if the other comes later, and 0 if they coincide.
    int compare(const Ray& other) const {
      if (isLate != other.isLate) return isLate ? 1 : -1;
      return same(head, other.head) ? 0 : orientation(tail, head, other.head);
    }
  };

  // What one operand has at the node.
  struct Shape {
    // Those that pass through the node or around it.
    Buffer<Ring> rings;
    bool onRing = false, onLine = false;
    // By the rule of OGC, a point at which an odd number of lines end is their boundary.
    bool endsOddly = false;
    // Whether its area has the current sector, and all sectors so far.
    bool inside = false, isSurrounded = false;

    bool holdsSector() const {
      const std::span all(rings.data(), rings.size());
      return std::ranges::any_of(all, [&](const Ring& ring) {
        return ring.holds && !ring.isHole && std::ranges::none_of(all, [&](const Ring& hole) {
                 return hole.holds && hole.isHole && hole.shell == ring.shell;
               });
      });
    }

    Location atNode() const {
      if (isSurrounded) return Location::kInterior;
      if (onRing || endsOddly) return Location::kBoundary;
      return onLine ? Location::kInterior : Location::kExterior;
    }
  };

  // A part as it is searched for the node.
  struct Probe {
    const Node& node;
    const Chain chain;
    const Box box;
    const uint32_t ring;
    const uint8_t shape;
    bool holds;
    bool touches = false;
  };

  static Facts factsOf(Location a, Location b, Facts ofInteriors) {
    if (a == Location::kExterior) return b == Location::kExterior ? 0 : kBOutside;
    if (b == Location::kExterior) return kAOutside;
    return a == Location::kInterior && b == Location::kInterior ? kMeet | ofInteriors : kMeet;
  }

  Facts factsOfSector() const {
    const auto locate = [](const Shape& shape) {
      return shape.inside ? Location::kInterior : Location::kExterior;
    };
    return factsOf(locate(shapes_[0]), locate(shapes_[1]),
                   kInteriorsMeet | kInteriorsShareLength | kInteriorsShareArea);
  }

  // Whether the sector between two rays lies beyond the north (1) or south (-1) pole.
  static bool leavesTheMap(const Ray& from, const Ray& to, int pole) {
    return pole != 0 && from.tail.y == from.head.y && to.tail.y == to.head.y &&
           from.isLate == (pole > 0) && to.isLate != from.isLate;
  }

  // Moves to the next sector, over all the rays that coincide with the one `at`, and tells what
  // lies along them.
  Facts passRays(size_t& at) {
    bool onRing[2] = {}, onLine[2] = {};
    const Ray& first = rays_[at];
    do {
      const Ray& ray = rays_[at];
      (ray.ring == kNoRing ? onLine : onRing)[ray.shape] = true;
      if (ray.ring != kNoRing) shapes_[ray.shape].rings[ray.ring].holds ^= true;
    } while (++at < rays_.size() && first.compare(rays_[at]) == 0);

    Location along[2];
    bool inArea[2], isSeam[2];
    for (int side = 0; side < 2; ++side) {
      Shape& shape = shapes_[side];
      const bool before = shape.inside;
      if (onRing[side]) shape.inside = shape.holdsSector();
      shape.isSurrounded &= shape.inside;
      inArea[side] = before && shape.inside;
      isSeam[side] = onRing[side] && before == shape.inside;
      along[side] = inArea[side]   ? Location::kInterior
                    : onRing[side] ? Location::kBoundary
                    : onLine[side] ? Location::kInterior
                                   : Location::kExterior;
    }
    return factsOf(along[0], along[1], kInteriorsMeet | kInteriorsShareLength) |
           (isSeam[0] && inArea[1] ? kSeamInA : 0) | (isSeam[1] && inArea[0] ? kSeamInB : 0);
  }

  void gather(const Node& node, const Operand& operand, uint8_t side) {
    Shape& shape = shapes_[side];
    shape.rings.clear();
    shape.onRing = shape.onLine = shape.endsOddly = false;
    const Box low = Box::at(node.low()), high = Box::at(node.high());
    const Box around{low.minX, high.maxX, low.minY, high.maxY};
    const Box northward{low.minX, high.maxX, low.minY, kInfinity<float>};
    operand.forEachOverlapping(around, [&](const Member& member) {
      const Part part = operand.layout().part(member.index);
      const bool isRing = part.role() != Role::kLine;
      Probe probe{node,
                  operand.layout().chain(part),
                  isRing ? northward : around,
                  isRing ? static_cast<uint32_t>(shape.rings.size()) : kNoRing,
                  side,
                  part.holdsNorthPole()};
      descend(probe, probe.chain.height(), 0);
      (isRing ? shape.onRing : shape.onLine) |= probe.touches;
      if (isRing && (probe.holds || probe.touches))
        shape.rings.push({shellOf(member.index, part), part.role() == Role::kHole, probe.holds});
    });
  }

  void descend(Probe& probe, uint32_t level, uint32_t index) {
    const Chain& chain = probe.chain;
    if (level > 0) {
      uint32_t lanes = chain.boxes(level, index).overlapping(probe.box) & chain.lanes(level, index);
      for (; lanes != 0; lanes &= lanes - 1)
        descend(probe, level - 1, index * kFanout + std::countr_zero(lanes));
      return;
    }
    const Leaf leaf = chain.leaf(index);
    Position high = probe.node.high();
    if (probe.ring != kNoRing) high.y = kInfinity<double>;
    uint32_t lanes = leaf.lanes() & edgesAcross(leaf, probe.node.low(), high);
    for (; lanes != 0; lanes &= lanes - 1) examine(probe, leaf[std::countr_zero(lanes)]);
  }

  void examine(Probe& probe, const Edge& edge) {
    const Node& node = probe.node;
    const int fromX = node.compareX(edge.from.x), toX = node.compareX(edge.to.x);
    if (fromX * toX > 0) return;
    const int fromY = node.compareY(edge.from.y), toY = node.compareY(edge.to.y);
    if (fromY > 0 && toY > 0) return;
    // A vertex due north counts as west of the cast.
    const bool spans = (fromX >= 0) != (toX >= 0);
    if (fromY < 0 && toY < 0) {
      probe.holds ^= spans;
      return;
    }
    const bool atFrom = fromX == 0 && fromY == 0, atTo = toX == 0 && toY == 0;
    if (const int side = atFrom || atTo ? 0 : node.sideOf(edge); side != 0) {
      probe.holds ^= spans && (side < 0) == (edge.from.x < edge.to.x);
      return;
    }
    probe.touches = true;
    if (!atFrom) addRay(probe, edge.to, edge.from);
    if (!atTo) addRay(probe, edge.from, edge.to);
  }

  void addRay(const Probe& probe, Position tail, Position head) {
    const bool isLate = head.x == tail.x ? head.y > tail.y : head.x < tail.x;
    const Ray ray{tail, head, probe.ring, probe.shape, isLate};
    if (probe.ring == kNoRing) shapes_[probe.shape].endsOddly ^= true;
    size_t at = rays_.size();
    for (rays_.push(ray); at > 0 && ray.compare(rays_[at - 1]) < 0; --at) rays_[at] = rays_[at - 1];
    rays_[at] = ray;
  }

  Shape shapes_[2];
  // Clockwise from north.
  Buffer<Ray> rays_;
};

}  // namespace orthant::ORTHANT_ISA::features
