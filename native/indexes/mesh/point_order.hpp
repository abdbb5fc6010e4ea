#pragma once

#include <algorithm>

#include "indexes/mesh/layout.hpp"
#include "search/neighbors/batch_order.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// Places points along a Morton curve through their own box, for `BatchOrder`.
struct MortonCurve {
  static constexpr int kBits = 7;

  static size_t places() { return size_t{1} << 3 * kBits; }

  template <class T>
  static void locateAll(const T* points, size_t count, uint32_t* places) {
    constexpr T kLastCell = (1 << kBits) - 1;
    std::fill_n(places, count, 0);
    for (size_t axis = 0; axis < 3; ++axis) {
      T low = kInfinity<T>, high = -kInfinity<T>;
      for (size_t row = 0; row < count; ++row) {
        low = std::min(low, points[3 * row + axis]);
        high = std::max(high, points[3 * row + axis]);
      }
      const T scale = kLastCell / (high - low + kTiny<T>);
      for (size_t row = 0; row < count; ++row) {
        const T cell = (points[3 * row + axis] - low) * scale;
        places[row] |= spread(cell > 0 ? static_cast<uint32_t>(std::min(cell, kLastCell)) : 0)
                       << axis;
      }
    }
  }

  // Puts two zeros after each bit.
  static uint32_t spread(uint32_t bits) {
    bits = (bits | bits << 8) & 0x00f00f;
    bits = (bits | bits << 4) & 0x0c30c3;
    return (bits | bits << 2) & 0x249249;
  }
};

// The points that a thread takes at a time: enough for neighbours on the curve to be near.
inline constexpr size_t kLongestSortedRun = 65536;

// Calls `visit(row, query)` for each point, in an order in which each finds its nodes in the cache.
template <class T, class Visit>
void forEachPoint(const Coordinates& queries, size_t begin, size_t end, const Visit& visit) {
  BatchOrder<T>(queries, 3, begin, end)
      .forEach(
          MortonCurve(), [](size_t, uint32_t) {},
          [&](size_t row, const T* query, uint32_t) { visit(row, query); });
}

}  // namespace orthant::ORTHANT_ISA::mesh
