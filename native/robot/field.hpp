#pragma once

#include <array>

#include "core/buffer.hpp"
#include "robot/lanes.hpp"
#include "robot/scene.hpp"

// Lower bounds on the distance to a cloud; lib/robot/field.ts describes them.
namespace orthant::ORTHANT_ISA::robot {

class FieldBuilder {
 public:
  FieldBuilder(const Grid& grid, std::span<uint8_t> cells) : grid_(grid), cells_(cells) {
    for (const float high : grid.high) requireArgument(high >= 0 && high < 0x1p20F);
    const auto [layer, row] = grid.strides;
    requireArgument(row >= 1 && row <= layer && layer <= static_cast<float>(cells.size()));
    strides_ = {static_cast<size_t>(layer), static_cast<size_t>(row), 1};
    std::fill(cells.begin(), cells.end(), kRange * kRange);
  }

  // Takes points whose axes lie `stride` apart.
  template <class T>
  void mark(const T* points, size_t count, size_t stride) {
    for (size_t at = 0; at < count; ++at) {
      size_t cell = 0;
      for (size_t axis = 0; axis < 3; ++axis) {
        const double units = (double{points[axis * stride + at]} - grid_.low[axis]) * grid_.scale;
        const double within = units > 0 ? std::min<double>(units, grid_.high[axis]) : 0;
        cell += static_cast<uint32_t>(within) * strides_[axis];
      }
      cells_[std::min(cell, cells_.size() - 1)] = 0;
    }
  }

  // Squares are sums of odd numbers, so each pass carries them one cell farther along an axis.
  void spread() {
    const size_t layer = strides_[0];

    const size_t length = cells_.size() + 2 * layer + kRun;
    const Buffer<uint8_t> both(2 * length);
    std::fill_n(both.data(), both.size(), kRange * kRange);
    uint8_t* from = both.data() + layer;
    uint8_t* to = from + length;
    std::copy(cells_.begin(), cells_.end(), from);
    for (const size_t stride : strides_) {
      for (int pass = 0; pass < kRange; ++pass, std::swap(from, to))
        relax(from, to, cells_.size(), stride, std::max(0, 2 * pass - 1));
    }
    std::copy_n(from, cells_.size(), cells_.data());
  }

 private:
  static constexpr int kRange = Grid::kRange;
  // A loop of a fixed length is one that compilers turn into vectors.
  static constexpr size_t kRun = 32;

  static ORTHANT_NOINLINE void relax(const uint8_t* __restrict from, uint8_t* __restrict to,
                                     size_t count, size_t stride, uint8_t cost) {
    const uint8_t* before = from - stride;
    for (size_t first = 0; first < count; first += kRun) {
      for (size_t lane = 0; lane < kRun; ++lane) {
        const size_t at = first + lane;
        const uint8_t own = from[at];
        const uint8_t low = before[at];
        const uint8_t high = from[at + stride];
        const uint8_t carried = (low < high ? low : high) + cost;
        to[at] = carried < own ? carried : own;
      }
    }
  }

  Grid grid_;
  std::array<size_t, 3> strides_;
  std::span<uint8_t> cells_;
};

class Field {
 public:
  Field(const Grid& grid, std::span<const uint8_t> cells)
      : grid_(grid),
        words_(reinterpret_cast<const uint32_t*>(cells.data())),
        lastWord_(cells.size() / 4 - 1) {
    requireArgument(cells.size() >= 4 && reinterpret_cast<uintptr_t>(words_) % 4 == 0);
  }

  // The lanes whose sphere holds no point. For a centre outside the grid, the squared distance is
  // at least that to the grid, plus that from there on.
  ORTHANT_INLINE uint32_t clearOf(const Floats (&center)[3], Floats reach) const {
    using words::Words;
    const Floats scale = Floats::broadcast(grid_.scale);
    Floats gaps[3];
    Words place = Words::broadcast(0);
    ORTHANT_UNROLL
    for (size_t axis = 0; axis < 3; ++axis) {
      const Floats at = (center[axis] - Floats::broadcast(grid_.low[axis])) * scale;
      const Floats within = min(max(at, Floats::broadcast(0)), Floats::broadcast(grid_.high[axis]));
      gaps[axis] = at - within;
      const Words own = Words::truncate(within);
      place = axis == 2 ? place + own
                        : place + own * Words::truncate(Floats::broadcast(grid_.strides[axis]));
    }
    const Words word =
        min(place >> Words::broadcast(2), Words::broadcast(lastWord_)).lookUp(words_);
    const Words shift = (place & Words::broadcast(3)) * Words::broadcast(8);
    const Floats inside = ((word >> shift) & Words::broadcast(255)).toFloats();
    reach = reach * scale;
    return (reach * reach < gaps[0] * gaps[0] + gaps[1] * gaps[1] + gaps[2] * gaps[2] + inside)
        .bits();
  }

 private:
  const Grid& grid_;
  const uint32_t* words_;
  uint32_t lastWord_;
};

}  // namespace orthant::ORTHANT_ISA::robot
