#pragma once

#include <algorithm>
#include <cstdint>

#include "core/limits.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Places the queries of a batch on a Z-order curve over their first axes, for `BatchOrder`. That
// costs less than a descent of the tree, and only speed depends on it.
class Curve {
 public:
  static constexpr int kBits = 18;

  // A query has `width` numbers, of which the first `dimensions` are a point.
  Curve(size_t dimensions, size_t width) : axes_(std::min<size_t>(dimensions, 3)), width_(width) {}

  size_t places() const { return size_t{1} << kBits; }

  template <class T>
  ORTHANT_NOINLINE void locateAll(const T* queries, size_t count, uint32_t* places) const {
    const uint32_t cells = 1U << (kBits / axes_);
    std::fill_n(places, count, 0);
    for (size_t axis = 0; axis < axes_; ++axis) {
      const T* values = queries + axis;
      T low = kInfinity<T>;
      T high = -kInfinity<T>;
      for (size_t row = 0; row < count; row += 1 + count / 1024) {
        low = std::min(low, values[row * width_]);
        high = std::max(high, values[row * width_]);
      }
      if (!(low < high)) continue;
      const T scale = static_cast<T>(cells) / (high - low);
      const auto last = static_cast<T>(cells - 1);
      for (size_t row = 0; row < count; ++row) {
        const T cell = (values[row * width_] - low) * scale;
        places[row] |= spread(static_cast<uint32_t>(cell > 0 ? std::min(cell, last) : 0)) << axis;
      }
    }
  }

 private:
  // Moves bit i to bit i * axes.
  uint32_t spread(uint32_t bits) const {
    if (axes_ == 2) {
      bits = (bits | bits << 8) & 0x00ff00ff;
      bits = (bits | bits << 4) & 0x0f0f0f0f;
      bits = (bits | bits << 2) & 0x33333333;
      bits = (bits | bits << 1) & 0x55555555;
    } else if (axes_ == 3) {
      bits = (bits | bits << 8) & 0x0000f00f;
      bits = (bits | bits << 4) & 0x000c30c3;
      bits = (bits | bits << 2) & 0x00249249;
    }
    return bits;
  }

  size_t axes_;
  size_t width_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
