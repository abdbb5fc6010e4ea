#pragma once

#include <memory>
#include <span>

#include "indexes/mesh/layout.hpp"
#include "search/hierarchy/arrange.hpp"
#include "search/hierarchy/fit.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// A caller's mesh. Without indices, each three vertices are a triangle.
struct Triangles {
  Coordinates positions;
  std::span<const uint32_t> indices;

  template <class T>
  ORTHANT_INLINE void read(size_t id, T (&corners)[3][3]) const {
    requireIntact(indices.empty() || 3 * id + 3 <= indices.size());
    positions.visit([&](const auto* values) {
      ORTHANT_UNROLL
      for (size_t corner = 0; corner < 3; ++corner) {
        const size_t vertex = indices.empty() ? 3 * id + corner : indices[3 * id + corner];
        requireIntact(3 * vertex + 3 <= positions.length);
        ORTHANT_UNROLL
        for (size_t axis = 0; axis < 3; ++axis)
          corners[corner][axis] = static_cast<T>(values[3 * vertex + axis]);
      }
    });
  }
};

template <class T>
std::unique_ptr<Lists> arrangeTriangles(const Triangles& mesh, size_t count, size_t threads) {
  return arrange<T>(count, 3, true, threads, [&](size_t id, Item<T>& item) {
    T corners[3][3];
    mesh.read(id, corners);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const T a = corners[0][axis], b = corners[1][axis], c = corners[2][axis];
      item.setAxis(axis, std::min(a, std::min(b, c)), std::max(a, std::max(b, c)));
    }
  });
}

// Leaves are fitted in about the order of their numbers, but their triangles lie anywhere.
template <class T>
ORTHANT_INLINE void prefetchAhead(const Mesh<T>& mesh, const Triangles& triangles, size_t leaf) {
  constexpr size_t kAhead = 4;
  if (leaf + kAhead >= mesh.counts.leaves) return;
  for (const uint32_t id : std::span(mesh.ids + (leaf + kAhead) * kWidth, kWidth)) {
    if (3 * size_t{id} < triangles.indices.size()) prefetch(&triangles.indices[3 * size_t{id}]);
  }
}

template <class T>
void fitMesh(const Mesh<T>& mesh, const Coordinates& positions, size_t threads) {
  const Triangles triangles{positions, {mesh.indices, mesh.counts.indices}};
  fitNodes<T>(mesh, threads, [&](size_t leaf, T* slot) {
    requireIntact(leaf < mesh.counts.leaves);
    T* stored = mesh.cornersOf(leaf);
    prefetchAhead(mesh, triangles, leaf);
    T low[3] = {kInfinity<T>, kInfinity<T>, kInfinity<T>};
    T high[3] = {-kInfinity<T>, -kInfinity<T>, -kInfinity<T>};
    for (size_t row = 0; row < 9; ++row)
      Lanes<T>::broadcast(std::numeric_limits<T>::quiet_NaN()).store(stored + row * kWidth);
    for (size_t lane = 0; lane < kWidth; ++lane) {
      const uint32_t id = mesh.ids[leaf * kWidth + lane];
      if (id == kNoId) continue;
      T corners[3][3];
      triangles.read(id, corners);
      ORTHANT_UNROLL
      for (size_t axis = 0; axis < 3; ++axis) {
        ORTHANT_UNROLL
        for (size_t corner = 0; corner < 3; ++corner) {
          const T value = corners[corner][axis];
          stored[(3 * corner + axis) * kWidth + lane] = value;
          low[axis] = std::min(low[axis], value);
          high[axis] = std::max(high[axis], value);
        }
      }
    }
    for (size_t axis = 0; axis < 3; ++axis) {
      slot[2 * axis * kWidth] = low[axis];
      slot[(2 * axis + 1) * kWidth] = high[axis];
    }
  });
  uniteSlots<T>(mesh, 0, mesh.bounds, 1);
}

}  // namespace orthant::ORTHANT_ISA::mesh
