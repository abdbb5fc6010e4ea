#pragma once

#include "indexes/features/crossing.hpp"
#include "indexes/features/distance/projection.hpp"
#include "indexes/features/distance/ranking.hpp"

namespace orthant::ORTHANT_ISA::features {

// The nearest places of one part of a feature and the parts of a query; the twin in TypeScript
// gives the reasons.
class Separation {
 public:
  // Any distance within `enough` ends the search. Under `onlyMeeting`, none is rounded to 0.
  Separation(uint32_t index, const Part& part, const Reach& reach, Ground ground, double enough,
             bool onlyMeeting)
      : ground_(ground),
        enough_(enough),
        onlyMeeting_(onlyMeeting),
        reach_(reach),
        firstVertex_(part.firstVertex),
        best_{kInfinity<double>, part.id, {index, kNoId, 0}} {}

  const Reach& reach() const { return reach_; }
  // Its distance is infinite if nothing is within reach.
  const Hit& best() const { return best_; }

  void search(const Stretch& own, uint32_t queryIndex, const Part& queryPart,
              const Stretch& query) {
    queryIndex_ = queryIndex;
    queryFirstVertex_ = queryPart.firstVertex;
    approach(own, query);
  }

 private:
  static constexpr double kNegligibleSag = 1e-11;
  static constexpr double kGolden = 0.6180339887498949;
  static constexpr int kGoldenSteps = 20;

  // Part of the edge of that number in its chain.
  struct Piece {
    const Edge& whole;
    uint32_t number;
    double start, span;
    Edge edge;

    double fractionAt(double t) const { return start + t * span; }
  };

  // A leaf, and those of its edges that may be in reach of the other one.
  struct Side {
    Leaf leaf;
    uint32_t first, present;
    LooseBoxes boxes;
    Wide<float, kFanout> keys;

    Side(const Stretch& stretch, const Stretch& other, Ground ground, const Reach& reach)
        : leaf(stretch.leaf()),
          first(stretch.index * kFanout),
          present(leaf.lanes()),
          boxes(LooseBoxes::ofEdges(leaf)),
          keys(boxes.leastKeys({other.box, ground}, reach.boxKey)) {}

    uint32_t within(const Reach& reach) const {
      return present & (keys <= Wide<float, kFanout>::broadcast(reach.boxKey));
    }
  };

  void offer(double distance, uint32_t edge, double t, uint32_t queryEdge, double queryT) {
    if (!(distance <= reach_.distance) || distance == kInfinity<double>) return;
    const Hit hit{distance,
                  best_.id,
                  {best_.place.part, firstVertex_ + edge, t},
                  {queryIndex_, queryFirstVertex_ + queryEdge, queryT}};
    if (!(hit < best_)) return;
    best_ = hit;
    reach_ = Reach(distance <= enough_ ? -1 : distance, ground_);
  }

  void approach(const Stretch& own, const Stretch& query) {
    const uint64_t firstEdge = uint64_t{own.index} << (3 * own.level + 3);
    if (best_.distance == 0 && firstVertex_ + firstEdge > best_.place.vertex) return;
    if (own.level == 0 && query.level == 0) return betweenLeaves(own, query);
    const bool opensOwn =
        query.level == 0 || (own.level > 0 && sizeOf(own.box) >= sizeOf(query.box));
    const Stretch& opened = opensOwn ? own : query;
    const BoxProbe probe((opensOwn ? query : own).box, ground_);
    nearestFirst(probe.leastKeys(opened.boxes(), reach_.boxKey), opened.lanes(), reach_.boxKey,
                 [&](int lane) {
                   const Stretch child = opened.child(lane);
                   approach(opensOwn ? child : own, opensOwn ? query : child);
                 });
  }

  ORTHANT_NOINLINE void betweenLeaves(const Stretch& ownLeaf, const Stretch& queryLeaf) {
    const Side own(ownLeaf, queryLeaf, ground_, reach_);
    if (own.within(reach_) == 0) return;
    const Side query(queryLeaf, ownLeaf, ground_, reach_);
    const bool ownIsPoint = own.leaf.step == 0, queryIsPoint = query.leaf.step == 0;
    if (!ownIsPoint && !queryIsPoint && ownLeaf.box.overlaps(queryLeaf.box)) cross(own, query);
    if (queryIsPoint || !ownIsPoint) fromVertices(query, own, false);
    if (!queryIsPoint) fromVertices(own, query, true);
    if (ground_ == Ground::kPlane || ownIsPoint || queryIsPoint || onlyMeeting_) return;
    const double size = std::max(sizeOf(ownLeaf.box), sizeOf(queryLeaf.box));
    if (2 * sagOf({{0, 0}, {size, size}}) > kNegligibleSag) betweenEdges(own, query);
  }

  void cross(const Side& own, const Side& query) {
    const auto separates = [](const Edge& line, const Edge& ends) {
      return orientation(line.from, line.to, ends.from) * orientation(line.from, line.to, ends.to) <
             0;
    };
    for (uint32_t lanes = own.within(reach_); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Edge a = own.leaf[lane];
      uint32_t others = query.present & edgesAcross(query.leaf, lowOf(a), highOf(a));
      for (; others != 0; others &= others - 1) {
        const int other = std::countr_zero(others);
        const Edge b = query.leaf[other];
        if (!separates(a, b) || !separates(b, a)) continue;
        const double t = crossingOf(a, b);
        offer(0, own.first + lane, t, query.first + other, fractionNear(b, a.at(t)));
      }
    }
  }

  static double withinEdge(double t) { return t > 0 ? std::min(t, 1.0) : 0; }

  static double crossingOf(const Edge& a, const Edge& b) {
    const double dx = b.to.x - b.from.x, dy = b.to.y - b.from.y;
    return withinEdge(((b.from.x - a.from.x) * dy - (b.from.y - a.from.y) * dx) /
                      ((a.to.x - a.from.x) * dy - (a.to.y - a.from.y) * dx));
  }

  static double fractionNear(const Edge& edge, Position point) {
    const double dx = edge.to.x - edge.from.x, dy = edge.to.y - edge.from.y;
    return withinEdge(((point.x - edge.from.x) * dx + (point.y - edge.from.y) * dy) /
                      (dx * dx + dy * dy));
  }

  // Measures from the vertices of one leaf to the edges of the other.
  ORTHANT_NOINLINE void fromVertices(const Side& from, const Side& to, bool fromOwn) {
    uint32_t done = 0;
    nearestFirst(from.keys, from.present, reach_.boxKey, [&](int edge) {
      for (uint32_t vertex = edge; vertex <= edge + from.leaf.step; ++vertex) {
        if ((done >> vertex & 1) != 0) continue;
        done |= 1U << vertex;
        const uint32_t endsEdge = from.present << 1 >> vertex & 1;
        const uint32_t number = from.first + vertex - endsEdge;
        const Projector projector({from.leaf.xs[vertex], from.leaf.ys[vertex]}, ground_);
        nearestFirst(projector.leastKeys(to.leaf, reach_.key), to.present, reach_.key,
                     [&](int lane) {
                       if (onlyMeeting_ && !projector.liesOn(to.leaf[lane])) return;
                       const auto [distance, t] = projector.project(to.leaf[lane], reach_.distance);
                       if (fromOwn) return offer(distance, number, endsEdge, to.first + lane, t);
                       offer(distance, to.first + lane, t, number, endsEdge);
                     });
      }
    });
  }

  static double sagOf(const Edge& edge) {
    const double u = std::abs(edge.to.y - edge.from.y) * kRadiansPerDegree;
    const double v = std::abs(edge.to.x - edge.from.x) * kRadiansPerDegree;
    return v * (v + 2 * u) / 8;
  }

  ORTHANT_NOINLINE void betweenEdges(const Side& own, const Side& query) {
    for (uint32_t lanes = own.within(reach_); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Edge a = own.leaf[lane];
      const auto keys = query.boxes.leastKeys({own.boxes[lane], ground_}, reach_.boxKey);
      nearestFirst(keys, query.present, reach_.boxKey, [&](int other) {
        const Edge b = query.leaf[other];
        if (!(sagOf(a) + sagOf(b) > kNegligibleSag)) return;
        requireIntact(extentOf(a) <= 2000 && extentOf(b) <= 2000);
        betweenPieces({a, own.first + lane, 0, 1, a}, {b, query.first + other, 0, 1, b});
      });
    }
  }

  // Bounds on the square of Clairaut's constant, for the geodesics at right angles to an edge.
  std::pair<double, double> clairautOf(const Edge& edge) const {
    const double u = edge.to.y - edge.from.y, v = edge.to.x - edge.from.x;
    const Angle<double> middle = turn(edge.from.y + u / 2);
    const double half = std::abs(u) * (kRadiansPerDegree / 2);
    const double change = 1.01 * half * (std::abs(middle.sine) + half) + 1e-12;
    double fromAxis = middle.cosine, meridian = 1, stretch = 1e-12;
    if (ground_ == Ground::kEllipsoid) {
      const auto [sine, cosine, scale] = wgs84::parallelAt(middle);
      fromAxis = cosine;
      meridian = scale * scale * scale / (1 - wgs84::kFlattening);
      stretch += 0.011 * half;
    }
    const auto at = [&](double sign) {
      const double radius = std::max(fromAxis + sign * change, 0.0);
      const double north = (meridian + sign * stretch) * u, east = radius * v;
      return radius * radius * north * north / (north * north + east * east + 1e-300);
    };
    return {at(-1), at(1)};
  }

  void betweenPieces(const Piece& own, const Piece& query) {
    if (own.edge.from.y == own.edge.to.y || query.edge.from.y == query.edge.to.y) return;
    const auto [ownLeast, ownMost] = clairautOf(own.edge);
    const auto [queryLeast, queryMost] = clairautOf(query.edge);
    if (!(ownLeast <= queryMost && queryLeast <= ownMost)) return;
    const double ownExtent = extentOf(own.whole) * own.span;
    const double queryExtent = extentOf(query.whole) * query.span;
    if (std::max(ownExtent, queryExtent) <= kShortDegrees) return betweenMiddles(own, query);
    const bool cutsOwn = ownExtent >= queryExtent;
    const Piece& longer = cutsOwn ? own : query;
    const Edge& other = (cutsOwn ? query : own).edge;
    const Pieces pieces(longer.whole, longer.start, longer.span);
    const auto keys = pieces.boxes().leastKeys({Box::around(lowOf(other), highOf(other)), ground_},
                                               reach_.boxKey);
    nearestFirst(keys, lowBits(kFanout), reach_.boxKey, [&](int lane) {
      const Piece piece{longer.whole, longer.number, pieces.startOf(lane), pieces.each(),
                        pieces.leaf()[lane]};
      betweenPieces(cutsOwn ? piece : own, cutsOwn ? query : piece);
    });
  }

  ORTHANT_NOINLINE void betweenMiddles(const Piece& own, const Piece& query) {
    const auto from = [&](Position point, const Edge& edge) {
      return Projector(point, ground_).project(edge, kInfinity<double>);
    };
    const Edge &a = query.edge, &b = own.edge;
    const double ends = std::min({from(a.from, b).distance, from(a.to, b).distance,
                                  from(b.from, a).distance, from(b.to, a).distance});
    const double unit = ground_ == Ground::kEllipsoid ? kPolarCurvature : 1;
    if (!(ends <= reach_.distance + 2 * (sagOf(a) + sagOf(b)) * unit)) return;
    const auto measure = [&](double t) {
      const Foot foot = from(a.at(t), b);
      offer(foot.distance, own.number, own.fractionAt(foot.t), query.number, query.fractionAt(t));
      return foot.distance;
    };
    double behind = 0, ahead = 1, inner = kGolden;
    double least = measure(inner);
    for (int step = 0; step < kGoldenSteps; ++step) {
      const double trial = ahead + kGolden * (behind - ahead);
      const double distance = measure(trial);
      if (distance < least) {
        ahead = std::exchange(inner, trial);
        least = distance;
      } else {
        behind = std::exchange(ahead, trial);
      }
    }
  }

  Ground ground_;
  double enough_;
  bool onlyMeeting_;
  Reach reach_;
  uint32_t firstVertex_, queryIndex_ = 0, queryFirstVertex_ = 0;
  Hit best_;
};

}  // namespace orthant::ORTHANT_ISA::features
