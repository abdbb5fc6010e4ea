#pragma once

#include <algorithm>
#include <cmath>

#include "core/coordinates.hpp"

// Which rays of a batch run side by side. All of this judges only speed.
namespace orthant::ORTHANT_ISA::mesh {

// Whether two rays stay near each other, all the way across a mesh.
template <class T>
ORTHANT_INLINE bool runTogether(const T* one, const T* other, const T* bounds) {
  constexpr T kNear = T{1} / 256;
  T extent = 0, apart = 0, turn = 0, speed = 0, reach = 0;
  ORTHANT_UNROLL
  for (int axis = 0; axis < 3; ++axis) {
    const T low = bounds[2 * axis], high = bounds[2 * axis + 1];
    extent += high - low;
    apart += std::abs(other[axis] - one[axis]);
    turn += std::abs(other[3 + axis] - one[3 + axis]);
    speed += std::abs(one[3 + axis]);
    reach += std::abs(one[axis] - (low + high) / 2);
  }
  return apart * speed + turn * std::max(reach, extent / 4) <= extent * speed * kNear;
}

// The order in which to trace a batch. Rays that come in the lines of an image are taken down the
// columns of a few lines, since a tile crosses fewer nodes than a strip.
class RayOrder {
 public:
  template <class T>
  RayOrder(const Coordinates& rays, const T* bounds) {
    const size_t count = rays.length / 6;
    const auto together = [&](size_t one, size_t other) {
      T pair[12];
      rays.copyTo(pair, 6 * one, 6);
      rays.copyTo(pair + 6, 6 * other, 6);
      return runTogether(pair, pair + 6, bounds);
    };
    const size_t longest = std::min(kLongestLine, count / kLines);
    const auto nextLine = [&](size_t row) {
      for (const size_t end = row + longest; ++row < end && together(row - 1, row);) continue;
      return row;
    };
    if (longest < kShortestLine) return;
    // The batch may start within a line.
    const size_t first = nextLine(0);
    const size_t second = nextLine(first);
    if (second - first < kShortestLine || !together(first, second)) return;
    width_ = second - first;
    tiled_ = count - count % (kLines * width_);
  }

  // Writes the rows that come at `count` places from `first` on.
  ORTHANT_INLINE void rowsAt(size_t first, size_t count, size_t* rows) const {
    size_t within = first < tiled_ ? first % (kLines * width_) : 0;
    for (size_t place = first; place < first + count; ++place, ++within) {
      if (within == kLines * width_) within = 0;
      *rows++ =
          place < tiled_ ? place - within + within % kLines * width_ + within / kLines : place;
    }
  }

 private:
  static constexpr size_t kLines = 4;
  static constexpr size_t kShortestLine = 16;
  static constexpr size_t kLongestLine = 8192;

  size_t width_ = 0;
  // The rays after these fill no whole band of lines.
  size_t tiled_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::mesh
