#pragma once

#include <algorithm>

#include "indexes/mesh/layout.hpp"
#include "search/hierarchy/fit.hpp"
#include "search/hierarchy/validate.hpp"

namespace orthant::ORTHANT_ISA::mesh {

template <class T>
void validateLeaf(const Mesh<T>& mesh, size_t leaf, const T* slot, OnceEach& ids) {
  uint32_t used = 0;
  for (size_t lane = 0; lane < kWidth; ++lane) {
    const uint32_t id = mesh.ids[leaf * kWidth + lane];
    if (id != kNoId) ids.see(id);
    used |= uint32_t{id != kNoId} << lane;
  }
  requireIntact(used != 0);
  for (size_t axis = 0; axis < 3; ++axis) {
    const auto low = Lanes<T>::broadcast(slot[2 * axis * kWidth]);
    const auto high = Lanes<T>::broadcast(slot[(2 * axis + 1) * kWidth]);
    for (size_t corner = 0; corner < 3; ++corner) {
      // The box is within the limit, and only NaN differs from itself.
      const auto values = Lanes<T>::load(mesh.cornersOf(leaf) + (3 * corner + axis) * kWidth);
      requireIntact(((low <= values) & (values <= high)) == used && equal(values, values) == used);
    }
  }
}

template <class T>
void validateMesh(const Mesh<T>& mesh) {
  const Counts& counts = mesh.counts;
  uint32_t greatest = 0;
  for (size_t at = 0; at < counts.indices; ++at) greatest = std::max(greatest, mesh.indices[at]);
  requireIntact(mesh.size > 0 && greatest < counts.vertices &&
                (counts.indices == 0 ? counts.vertices : counts.indices) == 3 * mesh.size &&
                mesh.size <= size_t{counts.leaves} * kWidth);
  OnceEach ids(mesh.size, mesh.size);
  validateNodes<T>(mesh, counts.leaves, false,
                   [&](size_t leaf, const T* slot) { validateLeaf(mesh, leaf, slot, ids); });
  ids.finish(mesh.size);
  T bounds[6];
  uniteSlots<T>(mesh, 0, bounds, 1);
  requireIntact(std::equal(bounds, bounds + 6, mesh.bounds));
}

}  // namespace orthant::ORTHANT_ISA::mesh
