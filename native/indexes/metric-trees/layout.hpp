#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>

#include "search/leaves/layout.hpp"

namespace orthant::metric_trees {

inline constexpr int kFanout = kLeafFanout;

// The tree of BallTree and VpTree; lib/indexes/metric-trees/layout.ts describes it. Every offset
// follows from the header alone, so damaged contents cannot lead a search out of the block.
template <class T>
struct Layout {
  static constexpr uint16_t kVpTreeKind = 7;
  // Enough for 2^32 leaves.
  static constexpr int kMaxLevels = 11;

  size_t size;
  size_t dimensions;
  size_t leafCount;
  // Whether each child lies in a shell around every pivot, and not in a ball around its own.
  bool shells;
  int levels;
  uint32_t firstNode[kMaxLevels + 1];
  uint8_t* uniform;
  uint32_t* lowestIds;
  T* pivots;
  T* radii;
  uint8_t* leaves;

  explicit Layout(const Block& block)
      : size(block.header().size),
        dimensions(block.header().dimensions),
        leafCount((size + kLeafSize - 1) / kLeafSize),
        shells(block.header().kind == kVpTreeKind) {
    uint32_t capacity = 0;
    std::memcpy(&capacity, block.fields<uint32_t>(), sizeof capacity);
    requireIntact(leafCount <= capacity);
    levels = capacity > 1 ? (static_cast<int>(std::bit_width(capacity - 1)) + 2) / 3 : 0;
    firstNode[0] = 0;
    for (int level = 0; level < levels; ++level) {
      const auto before = static_cast<uint32_t>(uint64_t{capacity - 1} >> (3 * level + 3));
      firstNode[level + 1] = firstNode[level] + before + 1;
    }
    const uint64_t nodes = firstNode[levels];
    Sections sections(block);
    uniform = sections.take<uint8_t>(nodes);
    lowestIds = sections.take<uint32_t>(nodes * kFanout);
    pivots = sections.take<T>(nodes * kFanout * dimensions);
    radii = sections.take<T>(nodes * radiiPerNode());
    leaves = sections.take<uint8_t>(uint64_t{capacity} * leafBytes());
  }

  // How many children the nodes of `level` have between them. The tree must not be empty.
  size_t childCount(int level) const { return ((leafCount - 1) >> (3 * level)) + 1; }
  size_t childrenOf(int level, size_t node) const {
    return std::min<size_t>(kFanout, childCount(level) - node * kFanout);
  }
  size_t leafLength(size_t leaf) const {
    return std::min<size_t>(kLeafSize, size - leaf * kLeafSize);
  }

  size_t leafBytes() const { return kLeafSize * (dimensions * sizeof(T) + sizeof(uint32_t)); }
  T* leafPoints(size_t leaf) const { return reinterpret_cast<T*>(leaves + leaf * leafBytes()); }
  uint32_t* leafIds(size_t leaf) const {
    return reinterpret_cast<uint32_t*>(leafPoints(leaf) + dimensions * kLeafSize);
  }

  // The rest take the number that this gives.
  size_t nodeAt(int level, size_t node) const { return firstNode[level] + node; }
  size_t radiiPerNode() const { return shells ? 2 * kFanout * kFanout : kFanout; }
  T* pivotsOf(size_t at) const { return pivots + at * kFanout * dimensions; }
  T* radiiOf(size_t at) const { return radii + at * radiiPerNode(); }
  uint32_t* lowestIdsOf(size_t at) const { return lowestIds + at * kFanout; }
};

}  // namespace orthant::metric_trees
