#pragma once

#include <algorithm>

#include "indexes/kdtree/layout.hpp"
#include "search/leaves/validate.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

template <class T>
void validateSiblings(const T* boxes, size_t axes) {
  using Children = Wide<T, kFanout>;
  for (size_t lane = 1; lane < kFanout; ++lane) {
    uint32_t apart = 0;
    for (const T* lows = boxes; lows < boxes + axes * 2 * kFanout; lows += size_t{2} * kFanout) {
      const T* highs = lows + kFanout;
      apart |= (Children::broadcast(highs[lane]) <= Children::load(lows)) |
               (Children::load(highs) <= Children::broadcast(lows[lane]));
    }
    requireIntact((~apart & lowBits(lane)) == 0);
  }
}

template <class T>
void validateTree(const Block& block) {
  const Layout<T> tree(block);
  const size_t axes = tree.dimensions;
  const auto boundsOf = [&](int level, size_t child) {
    return ChildBounds<T>{tree.nodeBoxes(level, child / kFanout, axes) + child % kFanout,
                          tree.nodeLowestIds(level, child / kFanout)[child % kFanout]};
  };
  OnceEach ids(tree.size, tree.size);
  for (size_t leaf = 0; leaf < tree.leafCount; ++leaf) {
    const T* points = tree.leafPoints(leaf, axes);
    const size_t length = std::min<size_t>(kLeafSize, tree.size - leaf * kLeafSize);
    validateLeaf(points, axes, length, block.header().precision == Precision::kInt32, ids);
    if (tree.levels > 0) boundsOf(0, leaf).requireTightOnLeaf(axes, points, length);
  }
  ids.finish(tree.size);
  requireIntact(std::all_of(tree.splitAxes, tree.splitAxes + (size_t{1} << tree.depth),
                            [&](size_t axis) { return axis < axes; }));
  for (int level = 0; level < tree.levels; ++level) {
    const size_t children = tree.childCount(level);
    for (size_t child = 0; level > 0 && child < children; ++child) {
      boundsOf(level, child)
          .requireTightOnNode(axes, tree.nodeBoxes(level - 1, child, axes),
                              tree.nodeLowestIds(level - 1, child));
    }
    for (size_t child = children; child % kFanout != 0; ++child)
      boundsOf(level, child).requireEmpty(axes);
    for (size_t node = 0; node * kFanout < children; ++node)
      validateSiblings(tree.nodeBoxes(level, node, axes), axes);
  }
}

}  // namespace orthant::ORTHANT_ISA::kdtree
