#pragma once

#include "indexes/features/layout.hpp"

// The nearest point of an edge; lib/indexes/features/fallback/projection.ts gives the reasons.
namespace orthant::ORTHANT_ISA::features {

inline constexpr double kShortDegrees = 1;

inline double extentOf(const Edge& edge) {
  return std::max(std::abs(edge.to.x - edge.from.x), std::abs(edge.to.y - edge.from.y));
}

// A point of an edge, as the fraction of the way along it, and how far it is.
struct Foot {
  double distance = kInfinity<double>;
  double t = 0;

  void offer(const Foot& other) {
    if (other.distance < distance || (other.distance == distance && other.t < t)) *this = other;
  }
};

class Projector {
 public:
  Projector(Position point, bool round)
      : point_(point), round_(round), latitude_(round ? turn(point.y) : Angle<double>{0, 1}) {}

  // Bounds on the keys of a leaf's edges.
  ORTHANT_INLINE Doubles leastKeys(const Leaf& leaf) const {
    const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return Doubles::broadcast(value); };
    Doubles x = leaf.fromX() - all(point_.x);
    const Doubles y = leaf.fromY() - all(point_.y);
    const Doubles dx = leaf.toX() - leaf.fromX(), dy = leaf.toY() - leaf.fromY();
    Doubles weightX = all(1), weightY = all(1), slack = all(1e-22);
    if (round_) {
      x = x - all(360) * nearestWhole((x + all(0.5) * dx) * all(1.0 / 360));
      const auto weight = [&](const Doubles& start, const Doubles& run) ORTHANT_INLINE_LAMBDA {
        const Doubles widest = max(abs(start), abs(start + run));
        const Doubles scale =
            leastSinc(widest * all(kRadiansPerDegree / 2)) * all(kRadiansPerDegree);
        return scale * scale;
      };
      weightX = weight(x, dx) * all(latitude_.cosine) * leastCosine(leaf.fromY(), leaf.toY());
      weightY = weight(y, dy);
    }
    const Doubles squared = weightX * dx * dx + weightY * dy * dy + all(1e-300);
    if (!round_) slack = slack * (x * x + y * y + squared);
    const Doubles back = min(max((weightX * x * dx + weightY * y * dy) / squared, all(-1)), all(0));
    const Doubles east = x - back * dx, north = y - back * dy;
    return weightX * east * east + weightY * north * north - slack;
  }

  // Exact if it is within `limit`.
  ORTHANT_NOINLINE Foot project(const Edge& edge, double limit) const {
    if (liesOn(edge)) return {0, flatFraction(edge, edge.from.x - point_.x, 1)};
    if (!round_) return onPlane(edge);
    if (extentOf(edge) <= kShortDegrees) return onShort(edge);
    requireIntact(extentOf(edge) <= 2000);
    Foot best;
    Reach reach(limit);
    subdivide(edge, 0, 1, reach, best);
    return best;
  }

 private:
  struct Haversine {
    double value, slope, curvature;
  };

  bool liesOn(const Edge& edge) const {
    const auto& [from, to] = edge;
    return (from.x < point_.x) + (to.x < point_.x) < 2 &&
           (from.x > point_.x) + (to.x > point_.x) < 2 &&
           (from.y < point_.y) + (to.y < point_.y) < 2 &&
           (from.y > point_.y) + (to.y > point_.y) < 2 && orientation(from, to, point_) == 0;
  }

  double flatFraction(const Edge& edge, double x, double weightX) const {
    const double dx = edge.to.x - edge.from.x, dy = edge.to.y - edge.from.y;
    const double t =
        -(weightX * x * dx + (edge.from.y - point_.y) * dy) / (weightX * dx * dx + dy * dy);
    return t > 0 ? std::min(t, 1.0) : 0;
  }

  Foot onPlane(const Edge& edge) const {
    const auto& [from, to] = edge;
    const double t = flatFraction(edge, from.x - point_.x, 1);
    const double x = t == 1 ? to.x - point_.x : from.x - point_.x + t * (to.x - from.x);
    const double y = t == 1 ? to.y - point_.y : from.y - point_.y + t * (to.y - from.y);
    return {std::sqrt(x * x + y * y), t};
  }

  ORTHANT_NOINLINE Haversine haversine(const Edge& edge, double t) const {
    const Position at = edge.at(t);
    const double u = (edge.to.y - edge.from.y) * kRadiansPerDegree;
    const double v = (edge.to.x - edge.from.x) * kRadiansPerDegree;
    const Angle<double> north = turn((at.y - point_.y) / 2), east = turn((at.x - point_.x) / 2);
    const double havY = north.sine * north.sine, sinY = 2 * north.sine * north.cosine;
    const double havX = east.sine * east.sine, sinX = 2 * east.sine * east.cosine;
    const double cosY = 1 - 2 * havY, cosX = 1 - 2 * havX;
    const auto [sine, cosine] = latitude_;
    const double cosAt = cosine * std::max(cosine * cosY - sine * sinY, 0.0);
    const double sinAt = cosine * (sine * cosY + cosine * sinY);
    return {havY + cosAt * havX, u * (sinY / 2 - sinAt * havX) + v * cosAt * sinX / 2,
            u * u * (cosY / 2 - cosAt * havX) - u * v * sinAt * sinX + v * v * cosAt * cosX / 2};
  }

  Foot onShort(const Edge& edge) const {
    const double x = edge.from.x - point_.x;
    double t =
        flatFraction(edge, x - 360 * nearestWhole(x / 360), latitude_.cosine * latitude_.cosine);
    Foot best;
    for (int steps = 0; steps < 8; ++steps) {
      const auto [value, slope, curvature] = haversine(edge, t);
      best.offer({value, t});
      if (!(curvature > 0)) {
        for (const double end : {0.0, 1.0})
          if (end != t) best.offer({haversine(edge, end).value, end});
        break;
      }
      const double next = std::min(std::max(t - slope / curvature, 0.0), 1.0);
      if ((next - t) * (next - t) * curvature <= 1e-13 * value + 1e-28) break;
      t = next;
    }
    return {2 * std::sqrt(best.distance), best.t};
  }

  void subdivide(const Edge& edge, double start, double span, Reach& reach, Foot& best) const {
    const double each = span / kFanout;
    double xs[kFanout + 1], ys[kFanout + 1];
    for (int at = 0; at <= kFanout; ++at) {
      const Position vertex = edge.at(start + at * each);
      xs[at] = vertex.x;
      ys[at] = vertex.y;
    }
    const Leaf pieces{xs, ys, 1, kFanout};
    nearestFirst(leastKeys(pieces), lowBits(kFanout), reach.key, [&](int lane) {
      const double from = start + lane * each;
      if (extentOf(edge) * each > kShortDegrees) return subdivide(edge, from, each, reach, best);
      const Foot foot = onShort(pieces[lane]);
      best.offer({foot.distance, from + foot.t * each});
      if (best.distance < reach.distance) reach = Reach(best.distance);
    });
  }

  Position point_;
  bool round_;
  Angle<double> latitude_;
};

}  // namespace orthant::ORTHANT_ISA::features
