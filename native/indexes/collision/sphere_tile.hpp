#pragma once

#include <algorithm>
#include <cstring>
#include <utility>

#include "indexes/collision/sphere.hpp"
#include "simd/words.hpp"

namespace orthant::ORTHANT_ISA::collision {

using words::Floats;
using words::kLanes;
using words::Words;

// The lanes that surely collide, and those that surely do not.
struct Verdicts {
  uint32_t colliding;
  uint32_t free;
};

template <class T>
ORTHANT_INLINE Wide<T, kLanes> widen(Floats values) {
  if constexpr (sizeof(T) == sizeof(float)) {
    return {{values}};
  } else {
    float narrow[kLanes];
    values.store(narrow);
    T wide[kLanes];
    std::copy_n(narrow, kLanes, wide);
    return Wide<T, kLanes>::load(wide);
  }
}

// The caller's spheres, not yet checked.
struct Spheres {
  Coordinates centers;
  // Empty where all have `radius`.
  Coordinates radii;
  double radius;

  ORTHANT_INLINE double radiusOf(size_t row) const {
    if (radii.length == 0) return radius;
    return radii.visit([&](const auto* data) { return static_cast<double>(data[row]); });
  }
};

// Converts `length` items, and adds zeros up to `padded`.
template <class T>
void copyPadded(const Coordinates& from, size_t first, size_t length, T* to, size_t padded) {
  if (from.precision == (sizeof(T) == 4 ? Precision::kFloat32 : Precision::kFloat64)) {
    std::memcpy(to, static_cast<const T*>(from.data) + first, length * sizeof(T));
  } else {
    from.copyTo(to, first, length);
  }
  std::fill(to + length, to + padded, 0);
}

inline constexpr size_t kTileRows = 256;

// A run of spheres that stays in the first-level cache while a collider makes its passes. The
// first passes take a sphere in each lane, and leave `open` those that need a look at the points.
template <class T>
class Tile {
 public:
  using Lanes = Wide<T, kLanes>;

  size_t count = 0;
  size_t openCount = 0;
  uint32_t open[kTileRows + kLanes];
  uint8_t hits[kTileRows];

  Tile(const Spheres& spheres, size_t width, double pointRadius)
      : spheres_(spheres), width_(width), pointRadius_(pointRadius) {}

  // Takes as many rows as fit. False if one of them may be bad input, which is still safe to
  // search.
  bool load(size_t begin, size_t end) {
    first_ = begin;
    count = std::min({end - begin, kTileRows, kMaxDimensions / width_});
    const size_t padded = (count + kLanes - 1) / kLanes * kLanes;
    const size_t coordinates = std::min(padded * width_, kMaxDimensions);
    copyPadded(spheres_.centers, begin * width_, count * width_, centers_, coordinates);
    if (spheres_.radii.length == 0) {
      std::fill_n(radii_, padded, static_cast<T>(spheres_.radius));
    } else {
      copyPadded(spheres_.radii, begin, count, radii_, padded);
    }

    // At the limit of lib/core/base/limits.ts, rounding may have hidden an excess.
    const Lanes limit = Lanes::broadcast(static_cast<T>(sizeof(T) == 4 ? 1e17 : 1e150));
    uint32_t sound = lowBits(kLanes);
    for (size_t at = 0; at < coordinates; at += kLanes)
      sound &= abs(Lanes::load(centers_ + at)) < limit;
    for (size_t at = 0; at < padded; at += kLanes)
      sound &= Lanes::broadcast(0) <= Lanes::load(radii_ + at);
    return sound == lowBits(kLanes) && !hidesNegativeRadius();
  }

  const T* center(size_t row) const { return centers_ + row * width_; }
  ORTHANT_INLINE double reach(size_t row) const {
    return spheres_.radiusOf(first_ + row) + pointRadius_;
  }

  template <class Shape>
  ORTHANT_INLINE Lanes column(size_t row, Shape axes, size_t axis) const {
    return words::loadColumn(centers_ + row * axes.count(), axes.count(), axis);
  }

  // Within two roundings of `reach`.
  ORTHANT_INLINE Lanes roughReaches(size_t row) const {
    return Lanes::load(radii_ + row) + Lanes::broadcast(static_cast<T>(pointRadius_));
  }

  // The lanes that cannot touch a box, given as its minima and then its maxima.
  template <class Shape>
  ORTHANT_INLINE uint32_t clearOf(const T* box, size_t row, Shape axes) const {
    Lanes key = Lanes::broadcast(0);
    forEachAxis(axes, [&](size_t axis) {
      const Lanes at = column(row, axes, axis);
      const Lanes gap =
          max(min(at, Lanes::broadcast(box[axes.count() + axis])), Lanes::broadcast(box[axis])) -
          at;
      key = key + gap * gap;
    });
    return Margins<T>::ceiling(roughReaches(row)) < key;
  }

  // Records what a screen knows of the lanes from `row`.
  ORTHANT_INLINE void settle(size_t row, uint32_t colliding, uint32_t free) {
    const uint64_t spread = colliding * uint64_t{0x0101010101010101} & 0x8040201008040201;
    const uint64_t bytes = (spread + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101;
    std::memcpy(hits + row, &bytes, kLanes);
    unsettled_[row / kLanes] = ~(colliding | free) & lowBits(kLanes);
  }

  // A pass of its own: a store whose address waits for a look-up can hold up every later load.
  void listOpen() {
    static constexpr uint32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const size_t vectors = (count + kLanes - 1) / kLanes;
    unsettled_[vectors - 1] &= lowBits(count - (vectors - 1) * kLanes);
    Words rows = Words::load(kLaneNumbers);
    size_t listed = 0;
    for (size_t at = 0; at < vectors; ++at, rows = rows + Words::broadcast(kLanes))
      listed += Wide<uint32_t, kLanes>{{{rows.raw}}}.storeSelected(open + listed, unsettled_[at]);
    openCount = listed;
  }

 private:
  // A tiny negative float64 rounds to a float32 zero.
  bool hidesNegativeRadius() const {
    if (sizeof(T) == 8 || spheres_.radii.length == 0 ||
        spheres_.radii.precision != Precision::kFloat64)
      return false;
    const double* radii = static_cast<const double*>(spheres_.radii.data) + first_;
    return std::any_of(radii, radii + count, [](double radius) { return radius < 0; });
  }

  const Spheres& spheres_;
  size_t width_;
  double pointRadius_;
  size_t first_ = 0;
  alignas(kCacheLine) T centers_[kMaxDimensions];
  T radii_[kTileRows];
  uint32_t unsettled_[kTileRows / kLanes];
};

// Sets the flag of each group of rows from `begin` to `end`, and tells whether the input was sound.
// A collider has `pointRadius()`, `axes()`, and two steps:
//   screen(tile)         calls `settle` for every row, and then `listOpen`
//   collides(tile, row)  decides a row that was left open
template <class Collider>
bool flagGroups(Collider& collider, const Spheres& spheres, size_t groupSize, size_t begin,
                size_t end, uint8_t* flags) {
  Tile<typename Collider::Scalar> tile(spheres, collider.axes().count(), collider.pointRadius());
  bool sound = true;
  size_t group = begin;
  bool hit = false;
  for (size_t first = begin * groupSize; first < end * groupSize; first += tile.count) {
    sound &= tile.load(first, end * groupSize);
    if (hit && first + tile.count < (group + 1) * groupSize) continue;
    collider.screen(tile);
    if (groupSize == 1) {
      for (const size_t row : std::span(tile.open, tile.openCount))
        tile.hits[row] = collider.collides(tile, row);
      std::memcpy(flags + first, tile.hits, tile.count);
      continue;
    }
    // A group that the screen has caught needs no look at the points.
    for (size_t row = 0, i = 0; row < tile.count;) {
      const size_t groupEnd = (group + 1) * groupSize - first;
      const size_t stop = std::min(groupEnd, tile.count);
      hit = hit || std::memchr(tile.hits + row, 1, stop - row) != nullptr;
      for (; i < tile.openCount && tile.open[i] < stop; ++i)
        hit = hit || collider.collides(tile, tile.open[i]);
      if (stop == groupEnd) flags[group++] = std::exchange(hit, false);
      row = stop;
    }
  }
  return sound;
}

}  // namespace orthant::ORTHANT_ISA::collision
