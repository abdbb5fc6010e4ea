#pragma once

#include <cstdint>
#include <limits>

#include "core/block.hpp"
#include "simd/wide.hpp"

// The blocks of Bvh and MeshBvh; lib/search/hierarchy/layout.ts describes them.
namespace orthant::ORTHANT_ISA::bvh {

// The slots of a node, and the triangles of a leaf.
inline constexpr int kWidth = 8;
inline constexpr int kMaxDepth = 64;
// A child is a node, or this bit with a leaf of triangles or the id of a box, or `kEmpty`.
inline constexpr uint32_t kLeaf = 0x80000000;
inline constexpr uint32_t kEmpty = 0xffffffff;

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

template <class T>
struct Mesh : Nodes<T> {
  static constexpr size_t kNodeValues = 6 * kWidth;
  static constexpr size_t kLeafValues = 9 * kWidth;

  size_t size;
  T* bounds;
  uint32_t* ids;
  // For each leaf, corner and axis, the values of its triangles.
  T* corners;
  uint32_t* indices;

  Mesh(const Block& block, Sections&& sections)
      : Nodes<T>(block, sections),
        size(block.header().size),
        bounds(sections.take<T>(6)),
        ids(sections.take<uint32_t>(uint64_t{this->counts.leaves} * kWidth)),
        corners(sections.take<T>(uint64_t{this->counts.leaves} * kLeafValues)),
        indices(sections.take<uint32_t>(this->counts.indices)) {
    requireIntact(this->axes == 3);
  }
  explicit Mesh(const Block& block) : Mesh(block, Sections(block)) {}

  T* boxesOf(size_t node) const { return this->boxes + node * kNodeValues; }
  T* cornersOf(size_t leaf) const { return corners + leaf * kLeafValues; }
  // No search of a sound tree takes more.
  size_t mostSteps() const { return size_t{this->counts.nodes} + this->counts.leaves; }
};

}  // namespace orthant::ORTHANT_ISA::bvh
