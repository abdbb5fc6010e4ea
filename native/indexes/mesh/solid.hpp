#pragma once

#include "indexes/mesh/closest.hpp"
#include "indexes/mesh/even_odd.hpp"
#include "indexes/mesh/winding.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// A mesh as the surface of a solid, which includes that surface.
template <class T>
class Solid {
 public:
  Solid(const Block& block, Copies copies, std::span<const double> boundary)
      : mesh_(block),
        copies_(copies),
        boundary_(boundary),
        touching_(block, 0, true),
        closest_(block, kInfinity<double>, false) {}

  // `hits` is room to work in.
  bool contains(const T* query, bool winding, Hits& hits) {
    if (winding ? windsAround(query) : isEnclosed(mesh_, copies_, query, hits)) return true;
    touching_.run(query);
    return touching_.id != kNoId;
  }

  double signedDistance(const T* query) {
    closest_.run(query);
    const double distance = closest_.distanceOf(closest_.best.squared);
    const Point point{query[0], query[1], query[2]};
    const Point step = point - last_.center;
    const double clear = boundary_.empty() ? distance - roundingAt(point) : 0;
    // No triangle parts two points whose empty balls overlap, so a closed mesh winds alike at both.
    const bool linked =
        std::min(clear, last_.radius) > 0 && std::sqrt(dot(step, step)) < clear + last_.radius;
    last_ = {point, clear, linked ? last_.inside : distance > 0 && windsAround(query)};
    return last_.inside ? -distance : distance;
  }

 private:
  struct EmptyBall {
    Point center;
    double radius;
    bool inside;
  };

  // More than a distance from this point can be wrong by.
  double roundingAt(Point point) const {
    const T* bounds = mesh_.bounds;
    const double reach = std::max((point - Point{bounds[0], bounds[2], bounds[4]}).largest(),
                                  (point - Point{bounds[1], bounds[3], bounds[5]}).largest());
    return 0x1p-17 * reach + 0x1p-46 * point.largest() + std::sqrt(kTiny<T>);
  }

  bool windsAround(const T* query) const {
    return boundary_.windsAround({query[0], query[1], query[2]},
                                 countCrossings(mesh_, query, copies_));
  }

  Mesh<T> mesh_;
  Copies copies_;
  Boundary boundary_;
  ClosestSearch<T> touching_, closest_;
  EmptyBall last_{};
};

}  // namespace orthant::ORTHANT_ISA::mesh
