#pragma once

#include "indexes/collision/sphere_tile.hpp"
#include "indexes/collision/voxel_layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Spheres against a voxel table (after Chen and Yeh, ICRA 2026). A sphere looks up the bricks that
// its box meets, tests the eight tight boxes of each at once, and scans the voxels within reach.
template <class T, class Shape>
class VoxelSearch {
 public:
  using Scalar = T;

  explicit VoxelSearch(const Block& block) : table_(block), axes_(table_.dimensions) {}

  Shape axes() const { return axes_; }
  double pointRadius() const { return table_.fields.radii.point; }
  const VoxelLayout<T>& layout() const { return table_; }

  // Most spheres meet at most two bricks on each axis, and those are looked up here.
  void screen(Tile<T>& tile) {
    const Words zero = Words::broadcast(0);
    const Words one = Words::broadcast(1);
    for (size_t row = 0; row < tile.count; row += kLanes) {
      const uint32_t clear = tile.clearOf(table_.box, row, axes_);
      if (clear == lowBits(kLanes)) {
        tile.settle(row, 0, clear);
        continue;
      }
      Words first = zero;
      Words widths[Shape::kCapacity];
      Words widest = zero;
      ORTHANT_UNROLL
      for (size_t axis = 0; axis < Shape::kCapacity; ++axis) {
        const auto [low, width] =
            bricksAlong(axis, tile.column(row, axes_, axis), tile.roughReaches(row));
        first = first + low * Words::broadcast(table_.kHashSteps[axis]);
        widths[axis] = width;
        widest = widest | width;
      }
      // A bit for each corner with a brick, or every bit for a larger sphere.
      Words found = zero;
      ORTHANT_UNROLL
      for (int corner = (1 << Shape::kCapacity) - 1; corner >= 0; --corner) {
        uint32_t step = 0;
        Words met = one;
        forEachAxis(axes_, [&](size_t axis) {
          if ((corner >> axis & 1) == 0) return;
          step += table_.kHashSteps[axis];
          met = met & widths[axis];
        });
        const Words slot = (first + Words::broadcast(step)) >> Words::broadcast(table_.slotShift());
        const Words brick = min(slot.lookUp(table_.slots) & (zero - met),
                                Words::broadcast(table_.fields.brickCount));
        brick.store(bricks_[corner] + row);
        found = found + found + min(brick, one);
      }
      found = found | (zero - min(widest >> one, one));
      found.store(corners_ + row);
      tile.settle(row, 0, clear | (min(found, one) - one).topBit().bits());
    }
    tile.listOpen();
  }

  // For a sphere of any size.
  ORTHANT_NOINLINE bool collides(const T* center, double reach) const {
    const Sphere<T, Shape> sphere(center, axes_, reach);
    const size_t brickCount = table_.fields.brickCount;
    const auto& steps = table_.kHashSteps;
    uint32_t sides[3] = {1, 1, 1};
    uint32_t first = 0;
    forEachAxis(axes_, [&](size_t axis) {
      const auto [low, width] = bricksAlong(axis, Lanes::broadcast(center[axis]),
                                            Lanes::broadcast(static_cast<T>(reach)));
      sides[axis] = std::max(firstLane(width) + 1, 1U);
      first += firstLane(low) * steps[axis];
    });
    if (static_cast<double>(sides[0]) * sides[1] * sides[2] > 4.0 * brickCount) {
      for (size_t brick = 0; brick < brickCount; ++brick) {
        if (searchBrick(sphere, brick)) return true;
      }
      return false;
    }
    for (uint32_t z = 0; z < sides[2]; ++z) {
      for (uint32_t y = 0; y < sides[1]; ++y) {
        for (uint32_t x = 0; x < sides[0]; ++x) {
          const uint32_t hash = first + x * steps[0] + y * steps[1] + z * steps[2];
          const uint32_t brick = table_.slots[hash >> table_.slotShift()] - 1;
          if (brick < brickCount && searchBrick(sphere, brick)) return true;
        }
      }
    }
    return false;
  }

  ORTHANT_INLINE bool collides(const Tile<T>& tile, size_t row) const {
    uint32_t corners = corners_[row];
    if (corners > lowBits(kOctet)) return collides(tile.center(row), tile.reach(row));
    const Sphere<T, Shape> sphere(tile.center(row), axes_, tile.reach(row));
    // All the boxes first, so that one loop serves the voxels of every brick.
    uint64_t voxels = 0;
    for (; corners != 0; corners &= corners - 1) {
      const int corner = std::countr_zero(corners);
      voxels |= uint64_t{voxelsInReach(sphere, bricks_[corner][row] - 1)} << kOctet * corner;
    }
    for (; voxels != 0; voxels &= voxels - 1) {
      const int at = std::countr_zero(voxels);
      if (scan(sphere, bricks_[at / kOctet][row] - 1, at % kOctet)) return true;
    }
    return false;
  }

 private:
  using Lanes = Wide<T, kLanes>;

  static uint32_t firstLane(Words lanes) {
    uint32_t all[kLanes];
    lanes.store(all);
    return all[0];
  }

  // The first brick that each sphere's box meets on an axis, and how many more it does.
  ORTHANT_INLINE std::pair<Words, Words> bricksAlong(size_t axis, const Lanes& at,
                                                     const Lanes& reach) const {
    const Lanes extent = reach * Lanes::broadcast(Margins<T>::kWidening) +
                         Lanes::broadcast(std::sqrt(Margins<T>::kLeastKey));
    const Words bits = Words::broadcast(table_.brickBits(axes_.count(), axis));
    const Words low = table_.voxelsOf(at - extent, axis) >> bits;
    return {low, (table_.voxelsOf(at + extent, axis) >> bits) - low};
  }

  ORTHANT_INLINE uint32_t voxelsInReach(const Sphere<T, Shape>& sphere, size_t brick) const {
    return sphere.boxesInReach(table_.boxes + brick * axes_.count() * 2 * kOctet);
  }

  // The last run may go on into the next voxel, whose points are as real.
  ORTHANT_INLINE bool scan(const Sphere<T, Shape>& sphere, size_t brick, size_t voxel) const {
    const uint32_t* start = table_.starts + brick * kOctet + voxel;
    const size_t end = std::min<size_t>(start[1], table_.size);
    for (size_t at = start[0]; at < end; at += table_.kRun) {
      const T* points = table_.points + at;
      if (sphere.touchesAny(
              min(sphere.keys(points, table_.stride), sphere.keys(points + kOctet, table_.stride))))
        return true;
    }
    return false;
  }

  ORTHANT_NOINLINE bool searchBrick(const Sphere<T, Shape>& sphere, size_t brick) const {
    for (uint32_t voxels = voxelsInReach(sphere, brick); voxels != 0; voxels &= voxels - 1) {
      if (scan(sphere, brick, std::countr_zero(voxels))) return true;
    }
    return false;
  }

  VoxelLayout<T> table_;
  Shape axes_;

  // For each row of the tile.
  alignas(kCacheLine) uint32_t corners_[kTileRows];
  uint32_t bricks_[kOctet][kTileRows];
};

}  // namespace orthant::ORTHANT_ISA::collision
