#pragma once

#include "core/buffer.hpp"
#include "indexes/rtree/probes.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Finds the pairs of boxes that meet. A leaf of the left tree descends the right one as a whole,
// and enters only the subtrees that one of its items meets.
template <class Tree>
class Join {
 public:
  Join(const Tree& left, const Tree& right, Buffer<uint32_t>& pairs)
      : left_(left), right_(right), pairs_(pairs), bounds_(2 * left.dimensions()), budget_(0) {}

  // Does nothing unless the node is a leaf with items.
  void run(size_t node) {
    if (left_.links(node).level != 0 || left_.links(node).count == 0) return;
    items_ = left_.boxes(node);
    ids_ = left_.entries(node);
    for (size_t axis = 0; axis < left_.dimensions(); ++axis) {
      bounds_[2 * axis] = Lanes::load(Tree::lows(items_, axis)).least();
      bounds_[2 * axis + 1] = Lanes::load(Tree::highs(items_, axis)).greatest();
    }
    budget_ = VisitBudget(right_.used());
    visit(right_.rootLevel(), right_.root());
  }

 private:
  using T = typename Tree::Scalar;
  using Lanes = typename Tree::Lanes;

  ORTHANT_NOINLINE void visit(uint32_t level, uint32_t node) {
    budget_.spend(1);
    if (pairs_.size() > kMaxResults) throwTooManyResults();
    const T* boxes = right_.boxes(node);
    uint32_t near = meeting(boxes, left_.axes(), &bounds_[0], &bounds_[1], 2);
    for (; near != 0; near &= near - 1) {
      const int lane = std::countr_zero(near);
      const uint32_t entry = right_.entries(node)[lane];
      uint32_t met =
          meeting(items_, left_.axes(), boxes + lane, boxes + kFanout + lane, size_t{2} * kFanout);
      if (level > 0) {
        if (met != 0) visit(level - 1, right_.checked(entry));
        continue;
      }
      for (; met != 0; met &= met - 1) {
        pairs_.push(ids_[std::countr_zero(met)]);
        pairs_.push(entry);
      }
    }
  }

  const Tree& left_;
  const Tree& right_;
  Buffer<uint32_t>& pairs_;
  Buffer<T> bounds_;
  T* items_ = nullptr;
  const uint32_t* ids_ = nullptr;
  VisitBudget budget_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
