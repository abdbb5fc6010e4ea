#pragma once

#include <cstddef>
#include <cstdint>

namespace orthant {

inline constexpr int kLeafSize = 32;
// The children of a node, in every tree over these leaves.
inline constexpr int kLeafFanout = 8;

// A leaf has its coordinates by axis, and then its ids; see lib/search/leaves/layout.ts.
template <class T>
constexpr size_t bytesOfLeaf(size_t axes) {
  return kLeafSize * (axes * sizeof(T) + sizeof(uint32_t));
}

}  // namespace orthant
