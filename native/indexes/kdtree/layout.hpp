#pragma once

#include <bit>
#include <cstdint>

#include "core/block.hpp"
#include "search/leaves/layout.hpp"

namespace orthant::kdtree {

inline constexpr int kFanout = kLeafFanout;

// A k-d tree with no pointers; lib/indexes/kdtree/layout.ts describes it. Every offset follows from
// the size and dimension alone, so damaged contents cannot lead a search out of the block.
template <class T>
struct Layout {
  // Enough for 2^32 points.
  static constexpr int kMaxLevels = 10;

  size_t size;
  size_t dimensions;
  size_t leafCount;
  int depth;
  int levels;
  // The first node of each level; level 0 holds the boxes of the leaves.
  uint32_t firstNode[kMaxLevels + 1];
  T* splits;
  uint16_t* splitAxes;
  uint32_t* lowestIds;
  T* boxes;
  uint8_t* leaves;

  ORTHANT_INLINE explicit Layout(const Block& block)
      : size(block.header().size),
        dimensions(block.header().dimensions),
        leafCount((size + kLeafSize - 1) / kLeafSize),
        depth(leafCount > 1 ? static_cast<int>(std::bit_width(leafCount - 1)) : 0),
        levels((depth + 2) / 3) {
    firstNode[0] = 0;
    for (int level = 0; level < levels; ++level) {
      firstNode[level + 1] = firstNode[level] + static_cast<uint32_t>(childCount(level + 1));
    }
    const uint64_t slots = uint64_t{firstNode[levels]} * kFanout;
    Sections sections(block);
    splits = sections.take<T>(uint64_t{1} << depth);
    splitAxes = sections.take<uint16_t>(uint64_t{1} << depth);
    lowestIds = sections.take<uint32_t>(slots);
    boxes = sections.take<T>(slots * 2 * dimensions);
    leaves = sections.take<uint8_t>(uint64_t{leafCount} * leafBytes(dimensions));
  }

  // How many children the nodes of `level` have between them.
  size_t childCount(int level) const { return ((leafCount - 1) >> (3 * level)) + 1; }

  // These take the dimension as an argument so that a constant one folds.
  static constexpr size_t leafBytes(size_t axes) { return bytesOfLeaf<T>(axes); }
  T* leafPoints(size_t leaf, size_t axes) const {
    return reinterpret_cast<T*>(leaves + leaf * leafBytes(axes));
  }
  uint32_t* leafIds(size_t leaf, size_t axes) const {
    return reinterpret_cast<uint32_t*>(leafPoints(leaf, axes) + axes * kLeafSize);
  }
  // For each axis, the minima of the children and then their maxima.
  T* nodeBoxes(int level, size_t node, size_t axes) const {
    return boxes + (firstNode[level] + node) * axes * 2 * kFanout;
  }
  uint32_t* nodeLowestIds(int level, size_t node) const {
    return lowestIds + (firstNode[level] + node) * kFanout;
  }
};

}  // namespace orthant::kdtree
