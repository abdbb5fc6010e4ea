#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "geometry/orientation.hpp"
#include "geometry/triangle_predicates.hpp"
#include "indexes/mesh/traversal_stack.hpp"

// lib/indexes/mesh/fallback/crossings.ts explains these.
namespace orthant::ORTHANT_ISA::mesh {

// By place, how many equal triangles were left out of the tree. Empty if none were.
using Copies = std::span<const uint32_t>;

inline int64_t timesAt(Copies copies, size_t place) {
  return 1 + int64_t{place < copies.size() ? copies[place] : 0};
}

inline int sideOfEdge(const Triple& a, const Triple& b, const Triple& query) {
  const int side = orientation({a[0], a[1]}, {b[0], b[1]}, {query[0], query[1]});
  if (side != 0) return side;
  if (a[1] != b[1]) return a[1] > b[1] ? 1 : -1;
  return static_cast<int>(b[0] > a[0]) - static_cast<int>(b[0] < a[0]);
}

inline int crossingOf(const Corners& corners, const Triple& query) {
  const auto& [a, b, c] = corners;
  const int turn = sideOfEdge(a, b, query);
  if (turn != sideOfEdge(b, c, query) || turn != sideOfEdge(c, a, query)) return 0;
  const bool above = std::min(a[2], std::min(b[2], c[2])) > query[2];
  return above || sideOfPlane(corners, query) == turn ? turn : 0;
}

// The lanes whose boxes hold a part of the ray up from the nudged query.
template <class T>
ORTHANT_INLINE uint32_t boxesOver(const T* query, const auto& low, const auto& high) {
  const auto x = Lanes<T>::broadcast(query[0]), y = Lanes<T>::broadcast(query[1]);
  return (low(0) <= x) & (x < high(0)) & (low(1) <= y) & (y < high(1)) &
         (Lanes<T>::broadcast(query[2]) <= high(2));
}

template <class T>
int64_t crossingsInLeaf(const Mesh<T>& mesh, size_t leaf, const T* query, Copies copies) {
  const T* corners = mesh.cornersOf(leaf);
  const auto row = [&](size_t at) { return Lanes<T>::load(corners + at * kWidth); };
  const auto low = [&](size_t axis) { return min(row(axis), min(row(3 + axis), row(6 + axis))); };
  const auto high = [&](size_t axis) { return max(row(axis), max(row(3 + axis), row(6 + axis))); };
  int64_t count = 0;
  for (uint32_t left = boxesOver(query, low, high); left != 0; left &= left - 1) {
    const int lane = std::countr_zero(left);
    Corners own;
    ORTHANT_UNROLL
    for (size_t at = 0; at < 9; ++at) own[at / 3][at % 3] = corners[at * kWidth + lane];
    count +=
        crossingOf(own, {query[0], query[1], query[2]}) * timesAt(copies, leaf * kWidth + lane);
  }
  return count;
}

// The exact signed count of the triangles straight above a query that is not on the surface. For a
// closed mesh, that is its winding number.
template <class T>
int64_t countCrossings(const Mesh<T>& mesh, const T* query, Copies copies = {}) {
  constexpr size_t kCapacity = size_t{kMaxDepth + 1} * kWidth;
  uint32_t stack[kCapacity];
  stack[0] = 0;
  int64_t count = 0;
  for (size_t top = 1, steps = mesh.mostSteps(); top > 0;) {
    const uint32_t next = stack[--top];
    const uint32_t number = next & ~kLeaf;
    requireIntact(number < (next < kLeaf ? mesh.counts.nodes : mesh.counts.leaves) && steps-- > 0 &&
                  top <= kCapacity - kWidth);
    if (next >= kLeaf) {
      count += crossingsInLeaf(mesh, number, query, copies);
      continue;
    }
    const T* boxes = mesh.boxesOf(number);
    const auto low = [&](size_t axis) { return Lanes<T>::load(boxes + 2 * axis * kWidth); };
    const auto high = [&](size_t axis) { return Lanes<T>::load(boxes + (2 * axis + 1) * kWidth); };
    top += Lanes<uint32_t>::load(mesh.childrenOf(number))
               .storeSelected(stack + top, boxesOver(query, low, high));
  }
  return count;
}

}  // namespace orthant::ORTHANT_ISA::mesh
