#pragma once

#include <cstdint>
#include <limits>

#include "core/block.hpp"
#include "simd/wide.hpp"

// The nodes of Bvh and MeshBvh; lib/search/hierarchy/layout.ts describes them.
namespace orthant::ORTHANT_ISA::hierarchy {

// The slots of a node, and the triangles of a leaf.
inline constexpr int kWidth = 8;
inline constexpr int kMaxDepth = 64;
// A child is a node, or this bit with a leaf of triangles or the id of a box, or `kEmpty`.
inline constexpr uint32_t kLeaf = 0x80000000;
inline constexpr uint32_t kEmpty = 0xffffffff;

// The queries that a thread takes at a time: few enough to share out those of uneven cost.
inline constexpr size_t kLongestRun = 4096;

template <class T>
using Lanes = Wide<T, kWidth>;

template <class T>
inline constexpr T kEpsilon = std::numeric_limits<T>::epsilon();
template <class T>
inline constexpr T kTiny = std::numeric_limits<T>::min();

struct Counts {
  uint32_t nodes;
  uint32_t leaves;
  uint32_t vertices;
  uint32_t indices;
};

template <class T>
struct Nodes {
  Counts counts;
  size_t axes;
  uint32_t* children;
  // For each node and axis, the minima of the slots and then their maxima.
  T* boxes;

  Nodes(const Block& block, Sections&& sections) : Nodes(block, sections) {}
  explicit Nodes(const Block& block) : Nodes(block, Sections(block)) {}
  Nodes(const Block& block, Sections& sections)
      : counts(*block.fields<Counts>()),
        axes(block.header().dimensions),
        children(sections.take<uint32_t>(uint64_t{counts.nodes} * kWidth)),
        boxes(sections.take<T>(uint64_t{counts.nodes} * 2 * kWidth * axes)) {
    requireIntact(counts.nodes > 0);
  }

  uint32_t* childrenOf(size_t node) const { return children + node * kWidth; }
  T* boxesOf(size_t node) const { return boxes + node * 2 * kWidth * axes; }
};

}  // namespace orthant::ORTHANT_ISA::hierarchy
