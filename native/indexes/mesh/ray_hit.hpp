#pragma once

#include <bit>

#include "core/lists.hpp"
#include "indexes/mesh/ray_frame.hpp"

namespace orthant::ORTHANT_ISA::mesh {

enum class Wanted : uint8_t { kFirst, kAny, kAll };

struct RayQuery {
  Wanted wanted;
  double near;
  double far;
  Hits* all = nullptr;
};

// The best hit of a ray so far. Where any hit will do, only its place is known.
template <class T>
struct RayHit {
  // Its lane among all leaves, or `kNoId`.
  uint32_t place;
  double time;
  Weights weights;

  void reset(const RayQuery& query) {
    place = kNoId;
    time = std::min<double>(query.far, std::numeric_limits<T>::max());
  }

  // Takes an exact time, and tells whether it is that of a better hit.
  ORTHANT_INLINE bool offer(const Mesh<T>& mesh, const RayQuery& query, uint32_t found,
                            double when) {
    if (!(when >= query.near && when <= time)) return false;
    if (query.wanted == Wanted::kAll) {
      query.all->ids.push(found);
      return false;
    }
    if (when == time && place != kNoId && mesh.ids[place] < mesh.ids[found]) return false;
    place = found;
    time = when;
    return true;
  }

  // Tests some lanes of a leaf exactly, and tells whether one is a better hit.
  ORTHANT_INLINE bool improve(const Mesh<T>& mesh, const RayQuery& query, const RayFrame& frame,
                              uint32_t leaf, uint32_t lanes) {
    const uint32_t before = place;
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const uint32_t found = leaf * kWidth + lane;
      Weights own;
      const double when = frame.timeOf(mesh.cornersOf(leaf) + lane, own);
      if (!offer(mesh, query, found, when)) continue;
      weights = own;
      if (query.wanted == Wanted::kAny) break;
    }
    return place != before;
  }
};

}  // namespace orthant::ORTHANT_ISA::mesh
