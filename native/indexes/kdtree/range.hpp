#pragma once

#include <algorithm>
#include <bit>

#include "indexes/kdtree/layout.hpp"
#include "search/leaves/range.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// Appends the ids of the points in a closed box. A subtree wholly inside it is taken untested.
template <class T>
class RangeSearch {
 public:
  RangeSearch(const Block& block, const double* box, Buffer<uint32_t>& ids)
      : tree_(block), query_(box, tree_.dimensions, ids) {}

  void run() {
    if (tree_.levels > 0) {
      visit(tree_.levels - 1, 0);
    } else if (tree_.size > 0) {
      query_.scanLeaf(pointsOf(0));
    }
  }

 private:
  const T* pointsOf(size_t leaf) const { return tree_.leafPoints(leaf, tree_.dimensions); }

  void visit(int level, size_t node) {
    const size_t first = node * kFanout;
    const T* boxes = tree_.nodeBoxes(level, node, tree_.dimensions);

    uint32_t open =
        query_.meeting(boxes) & lowBits(std::min<size_t>(kFanout, tree_.childCount(level) - first));
    // A box that meets few children seldom holds one.
    const uint32_t inside = std::popcount(open) > 2 ? query_.holding(boxes) : 0;
    for (; open != 0; open &= open - 1) {
      const int lane = std::countr_zero(open);
      const size_t child = first + lane;
      if ((inside >> lane & 1) != 0) {
        const size_t end = std::min((child + 1) << (3 * level), tree_.leafCount);
        for (size_t leaf = child << (3 * level); leaf < end; ++leaf)
          query_.take(pointsOf(leaf),
                      lowBits(std::min<size_t>(kLeafSize, tree_.size - leaf * kLeafSize)));
      } else if (level == 0) {
        query_.scanLeaf(pointsOf(child));
      } else {
        visit(level - 1, child);
      }
    }
  }

  Layout<T> tree_;
  RangeQuery<T> query_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
