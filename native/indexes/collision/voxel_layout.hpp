#pragma once

#include "indexes/collision/sphere.hpp"
#include "simd/words.hpp"

namespace orthant::ORTHANT_ISA::collision {

struct VoxelFields {
  Radii radii;
  double askedSize;
  double voxelSize;
  double scale;
  uint32_t slotBits;
  uint32_t brickCount;
};

// Points sorted by voxel, under a hash table of bricks; lib/indexes/collision/voxel-layout.ts
// describes it.
template <class T>
struct VoxelLayout {
  // Scans take this many points at a time, so each column ends in as many infinite ones.
  static constexpr int kRun = 16;
  // Odd multiples of 2^-32 near the powers of a root of x^4 = x + 1, which spread a compact set of
  // bricks more evenly than chance would.
  static constexpr uint32_t kHashSteps[] = {0xd1b54a33, 0xabc98389, 0x8cb92ba7};

  size_t size;
  size_t dimensions;
  size_t stride;
  VoxelFields fields;
  T* box;
  const T* origin;
  uint32_t* slots;
  uint32_t* starts;
  T* boxes;
  T* points;

  explicit VoxelLayout(const Block& block)
      : size(block.header().size),
        dimensions(block.header().dimensions),
        stride(size + kRun),
        fields(*block.fields<VoxelFields>()) {
    requireIntact((dimensions == 2 || dimensions == 3) && fields.slotBits >= 1 &&
                  fields.slotBits <= 28);
    Sections sections(block);
    box = sections.take<T>(3 * dimensions);
    origin = box + 2 * dimensions;
    slots = sections.take<uint32_t>(uint64_t{1} << fields.slotBits);
    starts = sections.take<uint32_t>(uint64_t{kOctet} * fields.brickCount + 1);
    boxes = sections.take<T>(uint64_t{2} * kOctet * dimensions * fields.brickCount);
    points = sections.take<T>(uint64_t{stride} * dimensions);
  }

  // A brick is 2 x 2 x 2 voxels, or 4 x 2.
  static constexpr uint32_t brickBits(size_t axes, size_t axis) {
    return axes == 2 && axis == 0 ? 2 : 1;
  }

  uint32_t slotShift() const { return 32 - fields.slotBits; }

  // It never decreases as a coordinate grows, which is all that exact answers ask of it.
  ORTHANT_INLINE words::Words voxelsOf(const Wide<T, words::kLanes>& at, size_t axis) const {
    using Lanes = Wide<T, words::kLanes>;
    const Lanes voxels =
        (at - Lanes::broadcast(origin[axis])) * Lanes::broadcast(static_cast<T>(fields.scale)) +
        Lanes::broadcast(0x1p20);
    return words::Words::truncate(
        words::narrow(min(max(voxels, Lanes::broadcast(0)), Lanes::broadcast(0x1p21))));
  }
};

}  // namespace orthant::ORTHANT_ISA::collision
