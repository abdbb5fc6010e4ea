#pragma once

#include <algorithm>
#include <cmath>

#include "indexes/mesh/crossings.hpp"
#include "indexes/mesh/trace.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// The even-odd rule; lib/indexes/mesh/fallback/even-odd.ts explains it, and casts the same rays.
template <class T>
bool isEnclosed(const Mesh<T>& mesh, Copies copies, const T* query, Hits& hits) {
  constexpr double kPlastic = 1.324717957244746;
  constexpr int kMostRays = 32;
  for (size_t axis = 0; axis < 3; ++axis) {
    if (query[axis] < mesh.bounds[2 * axis] || query[axis] > mesh.bounds[2 * axis + 1])
      return false;
  }
  const auto slope = [](double turns) { return static_cast<float>(std::fmod(turns, 1) - 0.5) / 4; };
  int votes[2] = {0, 0};
  for (int i = 1; i <= kMostRays && std::max(votes[0], votes[1]) < 2; ++i) {
    const T ray[6] = {
        query[0], query[1], query[2], slope(i / kPlastic), slope(i / (kPlastic * kPlastic)), 1};
    hits.clear();
    double unused[4];
    traceOne(mesh, ray, {Wanted::kAll, 0, kInfinity<double>, &hits}, unused);
    RayFrame frame{};
    frame.aim(ray, mesh.bounds);
    int64_t count = 0;
    bool grazes = false;
    for (size_t at = 0; at < hits.ids.size(); ++at) {
      const uint32_t place = hits.ids[at];
      Weights weights{};
      frame.timeOf(mesh.cornersOf(place / kWidth) + place % kWidth, weights);
      grazes |= std::ranges::count(weights, 0.0) > 0;
      count += timesAt(copies, place);
    }
    if (!grazes) ++votes[count % 2];
  }
  return votes[1] > votes[0];
}

}  // namespace orthant::ORTHANT_ISA::mesh
