#pragma once

#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "search/leaves/validate.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

template <class T>
class Validator {
 public:
  explicit Validator(const Block& block)
      : header_(block.header()),
        tree_(block),
        axes_(tree_.dimensions()),
        fields_(*block.fields<Fields>()),
        ids_(idsBelowNext(block)),
        leaves_(fields_.leaves.end, tree_.leafCapacity()),
        nodes_(fields_.nodes.end, tree_.nodeCapacity()),
        budget_(tree_.nodeCapacity()) {}

  void run() {
    visitLeaf(kInbox);
    visitNode(0, 0);
    ids_.finish(header_.size);
    finishPool(fields_.leaves, leafCount_, leaves_, tree_.leafParents());
    finishPool(fields_.nodes, nodeCount_, nodes_, tree_.nodeParents());
  }

 private:
  static void finishPool(Pool pool, size_t reached, OnceEach& records,
                         std::span<const uint32_t> parents) {
    requireIntact(reached == pool.live && pool.live <= pool.end && pool.end <= parents.size());
    for (uint32_t free = pool.firstFree; reached++ < pool.end; free = parents[free])
      records.see(free);
    records.finish(pool.end);
  }

  size_t visitLeaf(size_t leaf) {
    const size_t length = tree_.length(leaf);
    leaves_.see(leaf);
    ++leafCount_;
    validateLeaf(tree_.points(leaf, axes_), axes_, length, header_.precision == Precision::kInt32,
                 ids_);
    return length;
  }

  void validateSplits(size_t node) const {
    const uint32_t* children = tree_.children(node);
    requireIntact(children[0] != 0);
    for (size_t split = 1; split < kFanout; ++split) {
      const size_t lanes = kFanout / std::bit_floor(split);
      const size_t left = split * lanes - kFanout;
      requireIntact(tree_.splitAxes(node)[split] < axes_ &&
                    (children[left + lanes / 2] == 0 ? tree_.splits(node)[split] == kInfinity<T>
                                                     : children[left] != 0));
    }
  }

  void visitNode(size_t node, int depth) {
    requireIntact(depth < kMaxDepth);
    budget_.spend(1);
    nodes_.see(node);
    ++nodeCount_;
    validateSplits(node);
    for (size_t lane = 0; lane < kFanout; ++lane) {
      const ChildBounds<T> bounds{tree_.boxes(node, axes_) + lane, tree_.lowestIds(node)[lane]};
      const uint32_t child = tree_.children(node)[lane];
      if (child == 0) {
        bounds.requireEmpty(axes_);
      } else if (Layout<T>::isLeaf(child)) {
        const size_t leaf = tree_.leafOf(child);
        requireIntact(tree_.leafParents()[leaf] == node * kFanout + lane);
        bounds.requireTightOnLeaf(axes_, tree_.points(leaf, axes_), visitLeaf(leaf));
      } else {
        const size_t below = tree_.nodeOf(child);
        requireIntact(tree_.linkTo(below) == node * kFanout + lane);
        visitNode(below, depth + 1);
        bounds.requireTightOnNode(axes_, tree_.boxes(below, axes_), tree_.lowestIds(below));
      }
    }
  }

  Header header_;
  Layout<T> tree_;
  size_t axes_;
  Fields fields_;
  OnceEach ids_;
  OnceEach leaves_;
  OnceEach nodes_;
  size_t leafCount_ = 0;
  size_t nodeCount_ = 0;
  VisitBudget budget_;
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
