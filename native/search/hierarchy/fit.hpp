#pragma once

#include "core/parallel.hpp"
#include "search/hierarchy/layout.hpp"

namespace orthant::ORTHANT_ISA::hierarchy {

// Writes the union of the boxes of a node, with `stride` between each bound and the next.
template <class T>
void uniteSlots(const Nodes<T>& tree, size_t node, T* to, size_t stride) {
  const T* from = tree.boxesOf(node);
  for (size_t bound = 0; bound < 2 * tree.axes; bound += 2) {
    to[bound * stride] = Lanes<T>::load(from + bound * kWidth).least();
    to[(bound + 1) * stride] = Lanes<T>::load(from + (bound + 1) * kWidth).greatest();
  }
}

// Gives every slot its box. `fitLeaf(leaf, slot)` does so for leaves, in parallel.
template <class T, class FitLeaf>
void fitNodes(const Nodes<T>& tree, size_t threads, const FitLeaf& fitLeaf) {
  Chunks(tree.counts.nodes, threads, 1024).forEach([&](size_t, size_t begin, size_t end) {
    for (size_t at = begin * kWidth; at < end * kWidth; ++at) {
      const uint32_t child = tree.children[at];
      T* slot = tree.boxesOf(at / kWidth) + at % kWidth;
      if (child == kEmpty) {
        for (size_t bound = 0; bound < 2 * tree.axes; ++bound)
          slot[bound * kWidth] = bound % 2 == 0 ? kInfinity<T> : -kInfinity<T>;
      } else if (child >= kLeaf) {
        fitLeaf(child - kLeaf, slot);
      }
    }
  });
  // A node comes after its parent.
  for (size_t at = size_t{tree.counts.nodes} * kWidth; at-- > 0;) {
    const uint32_t child = tree.children[at];
    if (child >= kLeaf) continue;
    requireIntact(child < tree.counts.nodes);
    uniteSlots(tree, child, tree.boxesOf(at / kWidth) + at % kWidth, kWidth);
  }
}

}  // namespace orthant::ORTHANT_ISA::hierarchy
