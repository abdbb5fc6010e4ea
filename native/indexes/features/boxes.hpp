#pragma once

#include <algorithm>
#include <cmath>

#include "core/limits.hpp"
#include "geometry/orientation.hpp"
#include "simd/wide.hpp"

// Boxes in float32.
namespace orthant::ORTHANT_ISA::features {

// Boxes are clamped to this, which keeps their order and never widens a gap.
inline constexpr float kBoxLimit = 1e17F;

struct Box {
  float minX, maxX, minY, maxY;

  static Box around(Position low, Position high) {
    return {outward(low.x, -1), outward(high.x, 1), outward(low.y, -1), outward(high.y, 1)};
  }

  // Enough to test for overlap, since rounding keeps order.
  static Box at(Position point) {
    const float x = narrowed(point.x), y = narrowed(point.y);
    return {x, x, y, y};
  }

  bool overlaps(const Box& other) const {
    return minX <= other.maxX && other.minX <= maxX && minY <= other.maxY && other.minY <= maxY;
  }

 private:
  static float narrowed(double value) {
    return static_cast<float>(std::min<double>(std::max<double>(value, -kBoxLimit), kBoxLimit));
  }

  static float outward(double value, double direction) {
    return narrowed(value + direction * (std::abs(value) * 0x1p-23 + 1e-37));
  }
};

// The boxes of one node, as the minima and then the maxima of each axis.
template <int N>
struct Boxes {
  using Lanes = Wide<float, N>;
  const float* bounds;

  ORTHANT_INLINE Lanes minX() const { return Lanes::load(bounds); }
  ORTHANT_INLINE Lanes maxX() const { return Lanes::load(bounds + N); }
  ORTHANT_INLINE Lanes minY() const { return Lanes::load(bounds + ptrdiff_t{2} * N); }
  ORTHANT_INLINE Lanes maxY() const { return Lanes::load(bounds + ptrdiff_t{3} * N); }

  Box around() const {
    return {minX().least(), maxX().greatest(), minY().least(), maxY().greatest()};
  }

  Box operator[](int lane) const {
    return {bounds[lane], bounds[N + lane], bounds[2 * N + lane], bounds[3 * N + lane]};
  }

  ORTHANT_INLINE uint32_t overlapping(const Box& box) const {
    return (minX() <= Lanes::broadcast(box.maxX)) & (Lanes::broadcast(box.minX) <= maxX()) &
           (minY() <= Lanes::broadcast(box.maxY)) & (Lanes::broadcast(box.minY) <= maxY());
  }
};

}  // namespace orthant::ORTHANT_ISA::features
