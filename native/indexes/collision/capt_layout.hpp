#pragma once

#include "indexes/collision/sphere.hpp"
#include "indexes/kdtree/layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

using orthant::kLeafSize;
using orthant::kdtree::kFanout;

// A cell has a child for each corner, so with more axes than this the tree does better alone.
inline constexpr size_t kMaxCellAxes = 6;
inline constexpr uint32_t kMaxCellDepth = 19;
// Marks a cell's link as the number of its first child, and not the place of a list.
inline constexpr uint32_t kBranch = 0x80000000;

struct CaptFields {
  Radii radii;
  double maxBytes;
  double scale;
  float slack;
  float detail;
  uint32_t depth;
  uint32_t cellCount;
  uint32_t listWords;
};

// A k-d tree, and cells over it; lib/indexes/collision/capt-layout.ts describes them.
template <class T>
struct CaptLayout {
  orthant::kdtree::Layout<T> tree;
  CaptFields fields;
  const T* box;
  const T* origin;
  const uint32_t* sides;
  const uint32_t* witnesses;
  const uint32_t* links;
  const uint32_t* lists;

  explicit CaptLayout(const Block& block) : tree(block), fields(*block.fields<CaptFields>()) {
    requireIntact(fields.depth <= kMaxCellDepth &&
                  (fields.cellCount == 0 ||
                   (tree.size > 0 && tree.dimensions <= kMaxCellAxes && fields.listWords > 0)));
    Sections sections(block);
    const uint8_t* treeEnd = tree.leaves + tree.leafCount * tree.leafBytes(tree.dimensions);
    sections.take<uint8_t>(treeEnd - block.bytes().data() - Block::kHeaderBytes);
    box = sections.take<T>(3 * tree.dimensions);
    origin = box + 2 * tree.dimensions;
    sides = sections.take<uint32_t>(tree.dimensions);
    witnesses = sections.take<uint32_t>(uint64_t{fields.cellCount} * (tree.dimensions + 2) +
                                        fields.listWords);
    links = witnesses + fields.cellCount * (tree.dimensions + 1);
    lists = links + fields.cellCount;
  }

  // Lists name an octet by the place of its first coordinate among these.
  const T* points() const { return reinterpret_cast<const T*>(tree.leaves); }
  size_t leafStride() const { return tree.leafBytes(tree.dimensions) / sizeof(T); }

  // The greatest reach for which a cell's list is complete.
  double greatestReach() const { return fields.radii.greatest + fields.radii.point; }

  // Calls `visit(leaf)` for the leaves that a sphere may touch, until it returns true.
  template <class Shape, class Visit>
  bool anyLeaf(const Sphere<T, Shape>& sphere, Visit visit) const {
    if (tree.levels == 0) return tree.size > 0 && visit(0);
    const auto childrenInReach = [&](int level, size_t node) {
      return sphere.boxesInReach(tree.nodeBoxes(level, node, tree.dimensions)) &
             lowBits(std::min<size_t>(kFanout, tree.childCount(level) - node * kFanout));
    };
    uint32_t waiting[decltype(tree)::kMaxLevels];
    int level = tree.levels - 1;
    size_t node = 0;
    for (uint32_t open = childrenInReach(level, node);;) {
      while (open == 0) {
        if (++level == tree.levels) return false;
        open = waiting[level];
        node /= kFanout;
      }
      const size_t child = node * kFanout + std::countr_zero(open);
      open &= open - 1;
      if (level > 0) {
        waiting[level--] = open;
        node = child;
        open = childrenInReach(level, node);
      } else if (visit(child)) {
        return true;
      }
    }
  }
};

}  // namespace orthant::ORTHANT_ISA::collision
