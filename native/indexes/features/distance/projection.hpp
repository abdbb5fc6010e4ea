#pragma once

#include "indexes/features/distance/bounds.hpp"

// The nearest point of an edge; the twin in TypeScript gives the reasons.
namespace orthant::ORTHANT_ISA::features {

inline constexpr double kShortDegrees = 1;

inline double extentOf(const Edge& edge) {
  return std::max(std::abs(edge.to.x - edge.from.x), std::abs(edge.to.y - edge.from.y));
}

// The stretch of an edge that starts at a fraction of it and spans another, in eight equal pieces.
class Pieces {
 public:
  Pieces(const Edge& edge, double start, double span) : start_(start), each_(span / kFanout) {
    for (int at = 0; at <= kFanout; ++at) {
      const Position vertex = edge.at(startOf(at));
      xs_[at] = vertex.x;
      ys_[at] = vertex.y;
    }
    const auto& [from, to] = edge;
    rounding_ = 1e-15 * (std::abs(from.x) + std::abs(from.y) + std::abs(to.x) + std::abs(to.y));
  }

  double startOf(int lane) const { return start_ + lane * each_; }
  double each() const { return each_; }
  Leaf leaf() const { return {xs_, ys_, 1, kFanout}; }
  LooseBoxes boxes() const { return LooseBoxes::ofEdges(leaf(), rounding_); }

 private:
  double start_, each_, rounding_;
  double xs_[kFanout + 1], ys_[kFanout + 1];
};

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
  Projector(Position point, Ground ground) : point_(point), ground_(ground) {
    if (ground == Ground::kPlane) return;
    const Angle<double> latitude = turn(point.y);
    parallel_ = {latitude.sine, latitude.cosine, 1};
    if (ground == Ground::kEllipsoid) parallel_ = wgs84::parallelAt(latitude);
  }

  // Bounds on the keys of a leaf's edges. No care is taken over those that are beyond `reach`.
  ORTHANT_NOINLINE Doubles leastKeys(const Leaf& leaf, double reach) const {
    const auto all = [](double value) ORTHANT_INLINE_LAMBDA { return Doubles::broadcast(value); };
    Doubles x = leaf.fromX() - all(point_.x);
    const Doubles y = leaf.fromY() - all(point_.y);
    const Doubles dx = leaf.toX() - leaf.fromX(), dy = leaf.toY() - leaf.fromY();
    Doubles weightX = all(1), weightY = all(1), slack = all(1e-22);
    const bool round = ground_ != Ground::kPlane;
    if (round) {
      x = x - all(360) * nearestWhole((x + all(0.5) * dx) * all(1.0 / 360));
      const auto weight = [&](const Doubles& start, const Doubles& run) ORTHANT_INLINE_LAMBDA {
        const Doubles widest = max(abs(start), abs(start + run));
        const Doubles scale =
            leastSinc(widest * all(kRadiansPerDegree / 2)) * all(kRadiansPerDegree);
        return scale * scale;
      };
      weightX =
          weight(x, dx) * all(parallel_.cosine) * leastFromAxis(leaf.fromY(), leaf.toY(), ground_);
      weightY = weight(y, dy);
      if (ground_ == Ground::kEllipsoid) {
        const Doubles low = min(y, y + dy), high = max(y, y + dy), own = all(2 * point_.y);
        const Doubles scale = leastMeridianScale(own + low, own + high, max(high, all(0) - low));
        weightY = weightY * scale * scale;
      }
    }
    const Doubles squared = weightX * dx * dx + weightY * dy * dy + all(1e-300);
    if (!round) slack = slack * (x * x + y * y + squared);
    const Doubles back = min(max((weightX * x * dx + weightY * y * dy) / squared, all(-1)), all(0));
    const Doubles east = x - back * dx, north = y - back * dy;
    const Doubles keys = weightX * east * east + weightY * north * north - slack;
    if (ground_ != Ground::kEllipsoid) return keys;
    // Even a slightly loose bound lets several edges pass, and eight cost little more than one.
    const uint32_t open = leaf.lanes() & (keys <= all(reach));
    if (std::popcount(open) < 2 || (open & looseBy(keys, max(abs(dx), abs(dy)) * all(0.002))) == 0)
      return keys;
    const Doubles halfX = dx * all(0.5), halfY = dy * all(0.5);
    return max(keys,
               farKeys({point_.x, point_.y, 0, 0},
                       {leaf.fromX() + halfX, leaf.fromY() + halfY, halfX, halfY}, open, true));
  }

  // Exact if it is within `limit`.
  ORTHANT_NOINLINE Foot project(const Edge& edge, double limit) const {
    if (liesOn(edge)) return {0, flatFraction(edge, edge.from.x - point_.x, 1)};
    if (ground_ == Ground::kPlane) return onPlane(edge);
    if (extentOf(edge) <= kShortDegrees) return onShort(edge);
    requireIntact(extentOf(edge) <= 2000);
    Foot best;
    Reach reach(limit, ground_);
    subdivide(edge, 0, 1, reach, best);
    return best;
  }

  bool liesOn(const Edge& edge) const {
    const auto& [from, to] = edge;
    return (from.x < point_.x) + (to.x < point_.x) < 2 &&
           (from.x > point_.x) + (to.x > point_.x) < 2 &&
           (from.y < point_.y) + (to.y < point_.y) < 2 &&
           (from.y > point_.y) + (to.y > point_.y) < 2 && orientation(from, to, point_) == 0;
  }

 private:
  // A measure that grows with the distance to a point of an edge, and its derivatives by `t`.
  struct Sample {
    double value, slope, curvature;
  };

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

  ORTHANT_NOINLINE Sample haversine(const Edge& edge, double t) const {
    const Position at = edge.at(t);
    const double u = (edge.to.y - edge.from.y) * kRadiansPerDegree;
    const double v = (edge.to.x - edge.from.x) * kRadiansPerDegree;
    const Angle<double> north = turn((at.y - point_.y) / 2), east = turn((at.x - point_.x) / 2);
    const double havY = north.sine * north.sine, sinY = 2 * north.sine * north.cosine;
    const double havX = east.sine * east.sine, sinX = 2 * east.sine * east.cosine;
    const double cosY = 1 - 2 * havY, cosX = 1 - 2 * havX;
    const double sine = parallel_.sine, cosine = parallel_.cosine;
    const double cosAt = cosine * std::max(cosine * cosY - sine * sinY, 0.0);
    const double sinAt = cosine * (sine * cosY + cosine * sinY);
    return {havY + cosAt * havX, u * (sinY / 2 - sinAt * havX) + v * cosAt * sinX / 2,
            u * u * (cosY / 2 - cosAt * havX) - u * v * sinAt * sinX + v * v * cosAt * cosX / 2};
  }

  ORTHANT_NOINLINE Sample squaredGeodesic(const Edge& edge, double t) const {
    const Position at = edge.at(t);
    const auto there = wgs84::parallelAt(turn(at.y));
    const auto way = wgs84::geodesic(parallel_, there, at.x - point_.x);
    const double meridian = there.scale * there.scale * there.scale * kPolarCurvature;
    const double u = (edge.to.y - edge.from.y) * kRadiansPerDegree * meridian;
    const double v = (edge.to.x - edge.from.x) * kRadiansPerDegree;
    const double east = v * wgs84::kRadius * there.cosine;
    const double ahead = east * way.east + u * way.north, aside = east * way.north - u * way.east;
    const double bend = v * there.sine * (east * way.north - 2 * u * way.east);
    return {
        way.metres * way.metres, 2 * way.metres * ahead,
        2 * (ahead * ahead + way.metres * (aside * aside * way.cotangent / wgs84::kRadius + bend))};
  }

  Foot onShort(const Edge& edge) const {
    const bool onSphere = ground_ == Ground::kSphere;
    const auto sample = [&](double t) {
      return onSphere ? haversine(edge, t) : squaredGeodesic(edge, t);
    };
    const double x = edge.from.x - point_.x, scale = parallel_.scale;
    const double aspect =
        onSphere ? parallel_.cosine
                 : parallel_.cosine * (1 - wgs84::kFlattening) / (scale * scale * scale);
    double t = flatFraction(edge, x - 360 * nearestWhole(x / 360), aspect * aspect);
    Foot best;
    for (int steps = 0; steps < 8; ++steps) {
      const auto [value, slope, curvature] = sample(t);
      best.offer({value, t});
      if (!(curvature > 0)) {
        for (const double end : {0.0, 1.0})
          if (end != t && value > 0 && extentOf(edge) > 0) best.offer({sample(end).value, end});
        break;
      }
      const double next = std::min(std::max(t - slope / curvature, 0.0), 1.0);
      if ((t - next) * slope <= 1e-13 * value + (onSphere ? 1e-28 : 1e-14)) break;
      t = next;
    }
    return {(onSphere ? 2 : 1) * std::sqrt(best.distance), best.t};
  }

  void subdivide(const Edge& edge, double start, double span, Reach& reach, Foot& best) const {
    const Pieces pieces(edge, start, span);
    const double each = pieces.each();
    nearestFirst(leastKeys(pieces.leaf(), reach.key), lowBits(kFanout), reach.key, [&](int lane) {
      const double from = pieces.startOf(lane);
      if (extentOf(edge) * each > kShortDegrees) return subdivide(edge, from, each, reach, best);
      const Foot foot = onShort(pieces.leaf()[lane]);
      best.offer({foot.distance, from + foot.t * each});
      if (best.distance < reach.distance) reach = Reach(best.distance, ground_);
    });
  }

  Position point_;
  Ground ground_;
  wgs84::Parallel<double> parallel_{0, 1, 1};
};

}  // namespace orthant::ORTHANT_ISA::features
