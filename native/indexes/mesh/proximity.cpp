#include "indexes/mesh/proximity.hpp"

#include "core/coordinates.hpp"
#include "indexes/mesh/separation.hpp"
#include "indexes/mesh/traversal_stack.hpp"

namespace orthant::ORTHANT_ISA::mesh {
namespace {

// A node or a leaf with its box. A primitive is one leaf.
struct Branch {
  uint32_t child;
  Box box;

  bool isLeaf() const { return child >= kLeaf; }
  double size() const { return dot(box.half, box.half); }
};

Branch rootOf(const Body& body) { return {body.isMesh() ? 0 : kLeaf, body.box}; }

// Descends two hierarchies at once, always in the larger box and to the nearest child first
// (Larsen, Gottschalk, Lin and Manocha, "Fast Proximity Queries with Swept Sphere Volumes", 1999).
class PairSearch {
 public:
  ClosestPair best;

  PairSearch(const Body& a, const Body& b, const Placement& placement, double maxDistance,
             bool anyWillDo)
      : bodies_{&a, &b},
        placements_{placement, placement.inverse()},
        limit_(maxDistance),
        anyWillDo_(anyWillDo),
        slack_(0x1p-22 * (a.box.half.largest() + b.box.half.largest()) +
               0x1p-40 *
                   (a.box.center.largest() + b.box.center.largest() + placement.origin.largest())),
        stepsLeft_(2 * stepsOf(a) * stepsOf(b)) {
    tighten(maxDistance);
  }

  void visit(const Branch& a, const Branch& b, int depth) {
    requireIntact(depth <= 2 * kMaxDepth + 2 && stepsLeft_-- > 0);
    if (a.isLeaf() && bodies_[0]->isMesh() && contenders(a) == 0) return;
    if (a.isLeaf() && b.isLeaf())
      return bodies_[0]->isMesh() ? visitLeaves(a, b) : visitPrimitive(b);
    const int side = a.isLeaf() || (!b.isLeaf() && b.size() > a.size()) ? 1 : 0;
    const Body& body = *bodies_[side];
    const size_t node = side == 0 ? a.child : b.child;
    requireIntact(node < body.counts.nodes);
    const auto row = [&](size_t at) ORTHANT_INLINE_LAMBDA {
      return loadRow(body.boxes, 6 * node + at, body.single) * all(0.5);
    };
    const Points low{row(0), row(2), row(4)};
    const Points high{row(1), row(3), row(5)};
    const Boxes boxes{{low.x + high.x, low.y + high.y, low.z + high.z}, high - low};
    Doubles spans;
    const Doubles keys = boxes.squaredGaps(side == 0 ? b.box : a.box, placements_[side], spans);
    // Among boxes that overlap, the nearest centres are the likeliest to hold a contact.
    const Doubles order = multiplyAdd(spans, all(0x1p-6), keys);
    uint32_t left = (low.x <= high.x) & equal(order, order);
    while ((left &= keys <= all(bound_)) != 0) {
      const int slot = leastLane(order, left);
      left &= ~(1U << slot);
      const Branch child{body.children[node * kWidth + slot],
                         {laneOf(boxes.centers, slot), laneOf(boxes.halves, slot)}};
      visit(side == 0 ? child : a, side == 0 ? b : child, depth + 1);
    }
  }

  template <class A, class B>
  ORTHANT_NOINLINE void measure(const A& a, const B& b, uint32_t id, uint32_t otherId) {
    const bool comesFirst = id < best.id || (id == best.id && otherId < best.otherId);
    if (best.gap.distance == 0 && !comesFirst) return;
    Point way = a.center() - b.center();
    const Gap gap = gapBetween(a, b, way, limit_ + slack_, anyWillDo_ ? limit_ : 0);
    if (!(gap.distance < limit_ || (gap.distance == limit_ && comesFirst))) return;
    best = {gap, id, otherId};
    way_ = way;
    tighten(gap.distance);
    if (anyWillDo_) bound_ = -1;
  }

 private:
  static double stepsOf(const Body& body) { return 1.0 + body.counts.nodes + body.counts.leaves; }

  void tighten(double distance) {
    limit_ = distance;
    bound_ = (distance + slack_) * (distance + slack_) + kTiny<double>;
  }

  ORTHANT_INLINE Triangles trianglesOf(int side, const Branch& leaf) const {
    const Body& body = *bodies_[side];
    const size_t number = leaf.child & ~kLeaf;
    requireIntact(number < body.counts.leaves);
    const auto corner = [&](size_t first) ORTHANT_INLINE_LAMBDA -> Points {
      const auto row = [&](size_t at) ORTHANT_INLINE_LAMBDA {
        return loadRow(body.corners, 9 * number + first + at, body.single);
      };
      return {row(0), row(1), row(2)};
    };
    return {corner(0), corner(3), corner(6)};
  }

  uint32_t idOf(int side, const Branch& leaf, int lane) const {
    return bodies_[side]->ids[size_t{leaf.child & ~kLeaf} * kWidth + lane];
  }

  // Rounded as on every backend, which the lanes of `seenFrom` are not.
  Triangle placed(const Triangles& triangles, int lane) const {
    Triangle triangle = laneOf(triangles, lane);
    for (Point& corner : triangle.corners) corner = placements_[0].move(corner);
    return triangle;
  }

  ORTHANT_NOINLINE void visitPrimitive(const Branch& leaf) {
    const Body& body = *bodies_[0];
    const Triangles given = trianglesOf(1, leaf);
    const Triangles theirs = given.seenFrom(placements_[1]);
    const Doubles keys = theirs.squaredGaps(body.box);
    uint32_t left = equal(given.a.x, given.a.x) & (keys <= all(bound_));
    if (left == 0) return;
    const Points normals = theirs.normals();
    const Doubles reach = dot(absolute(normals), all(body.box.half));
    left &= ~beyond(theirs.along(normals).gapsTo({all(0.0) - reach, reach}), normals, bound_);
    while ((left &= keys <= all(bound_)) != 0) {
      const int lane = leastLane(keys, left);
      left &= ~(1U << lane);
      measure(body.primitive, placed(given, lane), 0, idOf(1, leaf, lane));
    }
  }

  // The lanes of a leaf of the first body that could still give a better pair. Once two triangles
  // touch, only a lower id can.
  uint32_t contenders(const Branch& leaf) const {
    if (best.gap.distance > 0) return lowBits(kWidth);
    requireIntact((leaf.child & ~kLeaf) < bodies_[0]->counts.leaves);
    uint32_t lanes = 0;
    for (int lane = 0; lane < kWidth; ++lane)
      lanes |= uint32_t{idOf(0, leaf, lane) <= best.id} << lane;
    return lanes;
  }

  ORTHANT_NOINLINE void visitLeaves(const Branch& a, const Branch& b) {
    const Triangles given = trianglesOf(1, b);
    const Triangles theirs = given.seenFrom(placements_[1]);
    uint32_t theirsLeft = equal(given.a.x, given.a.x) & (theirs.squaredGaps(a.box) <= all(bound_));
    if (theirsLeft == 0) return;
    const Triangles ours = trianglesOf(0, a);
    uint32_t oursLeft = equal(ours.a.x, ours.a.x) & contenders(a);

    // The direction of the best pair so far parts most others that are nearly as close.
    const Points way = all(best.gap.distance > 0 && best.id != kNoId
                               ? way_
                               : a.box.center - placements_[0].move(b.box.center));
    const Doubles lows = ours.along(way).low;
    const Doubles highs = theirs.along(way).high;
    const double highest = select(theirsLeft, highs, all(-kInfinity<double>)).greatest();
    oursLeft &= ~beyond(lows - all(highest), way, bound_);
    if (oursLeft == 0) return;
    const Doubles keys = ours.seenFrom(placements_[0]).squaredGaps(b.box);
    oursLeft &= keys <= all(bound_);
    if (oursLeft == 0) return;

    const Points normals = theirs.normals();
    const Shadows planes = theirs.along(normals);
    while ((oursLeft &= keys <= all(bound_)) != 0) {
      const int lane = leastLane(keys, oursLeft);
      oursLeft &= ~(1U << lane);
      uint32_t left = theirsLeft & ~beyond(all(laneOf(lows, lane)) - highs, way, bound_);
      if (left == 0) continue;
      const Triangle one = laneOf(ours, lane);
      const auto& [p, q, r] = one.corners;
      const Triangles spread{all(p), all(q), all(r)};
      left &= ~beyond(spread.along(normals).gapsTo(planes), normals, bound_);
      const auto keepNearAlong = [&](const Points& axis) ORTHANT_INLINE_LAMBDA {
        left &= ~beyond(spread.along(axis).gapsTo(theirs.along(axis)), axis, bound_);
      };
      if (left != 0) keepNearAlong(all(cross(q - p, r - p)));
      if (left != 0 && limit_ > 0) keepNearAlong(roughWays(spread, theirs));
      if (left != 0) left = nearAcrossEdges(one, theirs, left, bound_);
      for (; left != 0 && bound_ >= 0; left &= left - 1) {
        const int other = std::countr_zero(left);
        measure(one, placed(given, other), idOf(0, a, lane), idOf(1, b, other));
      }
    }
  }

  const Body* bodies_[2];
  // For each body, where the other stands in its coordinates.
  Placement placements_[2];
  double limit_;
  bool anyWillDo_;
  // More than a bound or a distance can be wrong by.
  double slack_;
  double stepsLeft_;
  // The square of the farthest gap that still matters; negative once the search is over.
  double bound_ = 0;
  Point way_{};
};

}  // namespace

Body::Body(const Block& block) {
  withScalar(block, [&]<class T>(T) {
    const Mesh<T> mesh(block);
    const Point low{mesh.bounds[0], mesh.bounds[2], mesh.bounds[4]};
    const Point high{mesh.bounds[1], mesh.bounds[3], mesh.bounds[5]};
    box = {(low + high) * 0.5, (high - low) * 0.5};
    counts = mesh.counts;
    single = sizeof(T) == sizeof(float);
    children = mesh.children;
    ids = mesh.ids;
    boxes = mesh.boxes;
    corners = mesh.corners;
  });
}

ClosestPair findClosestPair(const Body& a, const Body& b, const Placement& placement,
                            double maxDistance, bool anyWillDo) {
  if (!(a.box.half.x >= 0 && b.box.half.x >= 0)) return {};
  PairSearch search(a, b, placement, maxDistance, anyWillDo);
  if (b.isMesh()) {
    search.visit(rootOf(a), rootOf(b), 0);
  } else {
    search.measure(a.primitive, Placed<Primitive>{b.primitive, placement}, 0, 0);
  }
  return search.best;
}

}  // namespace orthant::ORTHANT_ISA::mesh
