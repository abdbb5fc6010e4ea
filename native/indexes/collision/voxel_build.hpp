#pragma once

#include <numeric>
#include <span>

#include "core/parallel.hpp"
#include "indexes/collision/sphere_tile.hpp"
#include "indexes/collision/voxel_layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

// A counting sort by voxel, in two steps: the block's size is known only after the first.
template <class T, class Shape>
class VoxelBuilder {
 public:
  // `voxels` has an item for each point, which the first step writes and the second reads.
  VoxelBuilder(const Block& block, const Coordinates& points, std::span<uint32_t> voxels,
               size_t threads)
      : table_(block),
        axes_(table_.dimensions),
        points_(points),
        voxels_(voxels),
        threads_(threads) {
    requireArgument(points.length == voxels.size() * axes_.count());
  }

  // Fills the slots, and gives the number of bricks.
  uint32_t assign() {
    Chunks(voxels_.size(), threads_, size_t{1} << 16)
        .forEach([&](size_t, size_t begin, size_t end) {
          for (size_t row = begin; row < end; row += kTileRows)
            hash(row, std::min(kTileRows, end - row));
        });
    uint32_t* slots = table_.slots;
    uint32_t bricks = 0;
    for (uint32_t& voxel : voxels_) {
      uint32_t& slot = slots[voxel / kOctet];
      if (slot == 0) slot = ++bricks;
      voxel = (slot - 1) * kOctet + voxel % kOctet;
    }
    return bricks;
  }

  void fill() {
    requireArgument(voxels_.size() == table_.size);
    const size_t voxelCount = size_t{kOctet} * table_.fields.brickCount;
    // Each voxel counts one place late, so that its cursor ends as the start of the next.
    uint32_t* cursors = table_.starts + 1;
    for (const uint32_t voxel : voxels_) ++cursors[voxel];
    std::exclusive_scan(cursors, cursors + voxelCount, cursors, 0U);
    points_.visit([&](const auto* rows) { scatter(rows, cursors); });
    forEachAxis(axes_, [&](size_t axis) {
      std::fill_n(table_.points + axis * table_.stride + table_.size, table_.kRun, kInfinity<T>);
    });
    parallelFor(axes_.count(), threads_, [&](size_t axis) { bound(axis, voxelCount); });
  }

 private:
  // Gives each point its slot, and its voxel within the brick.
  void hash(size_t first, size_t count) {
    T rows[kTileRows * 3];
    uint32_t found[kTileRows];
    copyPadded(points_, first * axes_.count(), count * axes_.count(), rows,
               kTileRows * axes_.count());
    for (size_t row = 0; row < count; row += kLanes) {
      Words sum = Words::broadcast(0);
      Words corner = Words::broadcast(0);
      forEachAxis(axes_, [&](size_t axis) {
        const uint32_t bits = table_.brickBits(axes_.count(), axis);
        const Words voxel = table_.voxelsOf(
            words::loadColumn(rows + row * axes_.count(), axes_.count(), axis), axis);
        sum = sum + (voxel >> Words::broadcast(bits)) * Words::broadcast(table_.kHashSteps[axis]);
        corner = corner + corner + (voxel & Words::broadcast(lowBits(bits)));
      });
      const Words slot = sum >> Words::broadcast(table_.slotShift());
      (slot * Words::broadcast(kOctet) + corner).store(found + row);
    }
    std::copy_n(found, count, voxels_.data() + first);
  }

  template <class Source>
  void scatter(const Source* rows, uint32_t* cursors) const {
    T* const points = table_.points;
    const size_t stride = table_.stride;
    for (const uint32_t voxel : voxels_) {
      T* to = points + cursors[voxel]++;
      forEachAxis(axes_, [&](size_t axis) { to[axis * stride] = static_cast<T>(*rows++); });
    }
  }

  void bound(size_t axis, size_t voxelCount) const {
    using Lanes = Octet<T>;
    const T* values = table_.points + axis * table_.stride;
    T least = kInfinity<T>;
    T greatest = -kInfinity<T>;
    for (size_t voxel = 0; voxel < voxelCount; ++voxel) {
      Lanes lows = Lanes::broadcast(kInfinity<T>);
      Lanes highs = Lanes::broadcast(-kInfinity<T>);
      size_t at = table_.starts[voxel];
      const size_t end = table_.starts[voxel + 1];
      for (; at + kOctet < end; at += kOctet) {
        lows = min(lows, Lanes::load(values + at));
        highs = max(highs, Lanes::load(values + at));
      }
      const Lanes rest = Lanes::load(values + at);
      T* bounds = table_.boxes + (voxel / kOctet * axes_.count() + axis) * 2 * kOctet;
      const T low = select(lowBits(end - at), min(lows, rest), lows).least();
      const T high = select(lowBits(end - at), max(highs, rest), highs).greatest();
      bounds[voxel % kOctet] = low;
      bounds[voxel % kOctet + kOctet] = high;
      least = std::min(least, low);
      greatest = std::max(greatest, high);
    }
    table_.box[axis] = least;
    table_.box[axes_.count() + axis] = greatest;
  }

  VoxelLayout<T> table_;
  Shape axes_;
  Coordinates points_;
  std::span<uint32_t> voxels_;
  size_t threads_;
};

}  // namespace orthant::ORTHANT_ISA::collision
