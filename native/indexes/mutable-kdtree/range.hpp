#pragma once

#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "search/leaves/range.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// Appends the ids of the points in a closed box.
template <class T>
class RangeSearch {
 public:
  RangeSearch(const Block& block, const double* box, Buffer<uint32_t>& ids)
      : tree_(block), query_(box, tree_.dimensions(), ids), budget_(tree_.nodeCapacity()) {}

  void run() {
    query_.scanLeaf(tree_.points(kInbox, tree_.dimensions()));
    visit(0, 0);
  }

 private:
  void visit(size_t node, int depth) {
    requireIntact(depth < kMaxDepth);
    budget_.spend(1);
    const size_t axes = tree_.dimensions();
    for (uint32_t open = query_.meeting(tree_.boxes(node, axes)); open != 0; open &= open - 1) {
      const uint32_t child = tree_.children(node)[std::countr_zero(open)];
      if (Layout<T>::isLeaf(child)) {
        query_.scanLeaf(tree_.points(tree_.leafOf(child), axes));
      } else {
        visit(tree_.nodeOf(child), depth + 1);
      }
    }
  }

  Layout<T> tree_;
  RangeQuery<T> query_;
  VisitBudget budget_;
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
