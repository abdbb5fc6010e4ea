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
    return distance > 0 && windsAround(query) ? -distance : distance;
  }

 private:
  bool windsAround(const T* query) const {
    return boundary_.windsAround({query[0], query[1], query[2]},
                                 countCrossings(mesh_, query, copies_));
  }

  Mesh<T> mesh_;
  Copies copies_;
  Boundary boundary_;
  ClosestSearch<T> touching_, closest_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
