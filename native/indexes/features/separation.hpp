#pragma once

#include "indexes/features/crossing.hpp"
#include "indexes/features/projection.hpp"

namespace orthant::ORTHANT_ISA::features {

// The least distance between two chains that do not meet;
// lib/indexes/features/fallback/separation.ts gives the reasons.
class Separation {
 public:
  // Unless it is `measured`, any distance within the limit ends the search.
  Separation(const Stretch& a, const Stretch& b, bool round, double limit, bool measured)
      : round_(round), measured_(measured), reach_(limit) {
    approach(a, b);
  }

  // Infinite if it is beyond the limit.
  double distance() const { return least_; }

 private:
  static constexpr double kNegligibleSag = 1e-11;
  static constexpr double kGolden = 0.6180339887498949;
  static constexpr int kGoldenSteps = 20;

  static double sagOf(const Edge& edge) {
    const double u = std::abs(edge.to.y - edge.from.y) * kRadiansPerDegree;
    const double v = std::abs(edge.to.x - edge.from.x) * kRadiansPerDegree;
    return v * (v + 2 * u) / 8;
  }

  void approach(const Stretch& a, const Stretch& b) {
    if (a.level == 0 && b.level == 0) return betweenLeaves(a.leaf(), b.leaf());
    const bool first = a.level >= b.level;
    const Stretch& opened = first ? a : b;
    const BoxProbe probe((first ? b : a).box, round_);
    nearestFirst(probe.leastKeys(opened.boxes()), opened.lanes(), reach_.boxKey, [&](int lane) {
      const Stretch child = opened.child(lane);
      approach(first ? child : a, first ? b : child);
    });
  }

  void betweenLeaves(const Leaf& a, const Leaf& b) {
    float bounds[kNodeFloats];
    for (int lane = 0; lane < kFanout; ++lane) {
      const Box box = Box::around(lowOf(b[lane]), highOf(b[lane]));
      bounds[lane] = box.minX;
      bounds[kFanout + lane] = box.maxX;
      bounds[2 * kFanout + lane] = box.minY;
      bounds[3 * kFanout + lane] = box.maxY;
    }
    for (uint32_t lanes = a.lanes(); lanes != 0; lanes &= lanes - 1) {
      const Edge edge = a[std::countr_zero(lanes)];
      const BoxProbe probe(Box::around(lowOf(edge), highOf(edge)), round_);
      nearestFirst(probe.leastKeys(Boxes<kFanout>{bounds}), b.lanes(), reach_.boxKey,
                   [&](int lane) { betweenEdges(edge, b[lane]); });
    }
  }

  double measure(Position point, const Edge& edge, double limit) {
    const double distance = Projector(point, round_).project(edge, limit).distance;
    if (distance <= reach_.distance) {
      least_ = distance;
      reach_ = Reach(distance);
      if (!measured_) reach_.close();
    }
    return distance;
  }

  void betweenEdges(const Edge& a, const Edge& b) {
    const double sag = round_ ? sagOf(a) + sagOf(b) : 0;
    const double limit = reach_.distance + 2 * sag;
    const double ends = std::min({measure(a.from, b, limit), measure(a.to, b, limit),
                                  measure(b.from, a, limit), measure(b.to, a, limit)});
    if (!(sag > kNegligibleSag && reach_.distance >= 0 && ends <= reach_.distance + 2 * sag))
      return;
    const double extent = std::max(extentOf(a), extentOf(b));
    if (extent <= kShortDegrees) return betweenMiddles(a, b);
    requireIntact(extent <= 2000);
    const bool first = extentOf(a) == extent;
    const Edge& longer = first ? a : b;
    for (const Edge& half : {Edge{longer.from, longer.at(0.5)}, Edge{longer.at(0.5), longer.to}})
      betweenEdges(first ? half : a, first ? b : half);
  }

  void betweenMiddles(const Edge& a, const Edge& b) {
    double behind = 0, ahead = 1, inner = kGolden;
    double least = measure(a.at(inner), b, kInfinity<double>);
    for (int step = 0; step < kGoldenSteps; ++step) {
      const double trial = ahead + kGolden * (behind - ahead);
      const double distance = measure(a.at(trial), b, kInfinity<double>);
      if (distance < least) {
        ahead = std::exchange(inner, trial);
        least = distance;
      } else {
        behind = std::exchange(ahead, trial);
      }
    }
  }

  bool round_, measured_;
  Reach reach_;
  double least_ = kInfinity<double>;
};

}  // namespace orthant::ORTHANT_ISA::features
