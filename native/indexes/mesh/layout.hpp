#pragma once

#include "search/hierarchy/layout.hpp"

namespace orthant::ORTHANT_ISA::mesh {

using namespace hierarchy;

// The block of a MeshBvh; lib/indexes/mesh/layout.ts describes it.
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

}  // namespace orthant::ORTHANT_ISA::mesh
