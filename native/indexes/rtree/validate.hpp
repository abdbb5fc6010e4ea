#pragma once

#include <algorithm>

#include "core/vouch.hpp"
#include "indexes/rtree/layout.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Calls `visitItem(id, box)` for each item, whose box is a lane of its leaf.
template <class Tree, class VisitItem>
class Validator {
 public:
  Validator(const Tree& tree, bool integers, VisitItem visitItem)
      : tree_(tree),
        integers_(integers),
        visitItem_(visitItem),
        nodes_(tree.used(), tree.used()),
        budget_(tree.used()) {}

  void run() {
    visit(tree_.root(), tree_.rootLevel(), kNoId);
    uint32_t node = tree_.firstFree();
    for (uint32_t left = tree_.freeCount(); left > 0; --left) {
      claim(node);
      requireIntact(tree_.links(node).count == 0);
      node = tree_.links(node).parent;
    }
    nodes_.finish(tree_.used());
  }

 private:
  using T = typename Tree::Scalar;
  using Lanes = typename Tree::Lanes;

  void claim(uint32_t node) {
    budget_.spend(1);
    nodes_.see(node);
  }

  void validateLanes(uint32_t node, size_t count) const {
    const Lanes limit = Lanes::broadcast(kMaxCoordinate<T>);
    for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
      const T* bounds = tree_.lows(tree_.boxes(node), axis);
      const Lanes lows = Lanes::load(bounds);
      const Lanes highs = Lanes::load(bounds + kFanout);
      const uint32_t sound = (lows <= highs) & (abs(lows) <= limit) & (abs(highs) <= limit);
      const uint32_t empty = equal(lows, Lanes::broadcast(kInfinity<T>)) &
                             equal(highs, Lanes::broadcast(-kInfinity<T>));
      requireIntact(sound == lowBits(count) && (sound | empty) == lowBits(kFanout));
      if (!integers_) continue;
      requireIntegers(bounds, count);
      requireIntegers(bounds + kFanout, count);
    }
  }

  void requireTight(uint32_t node, size_t lane, uint32_t child) const {
    T* own = tree_.boxes(node) + lane;
    T* below = tree_.boxes(child);
    for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
      requireIntact(*tree_.lows(own, axis) == Lanes::load(tree_.lows(below, axis)).least() &&
                    *tree_.highs(own, axis) == Lanes::load(tree_.highs(below, axis)).greatest());
    }
  }

  // Gives the lowest id below the node.
  uint32_t visit(uint32_t node, uint32_t level, uint32_t parent) {
    claim(node);
    const Links links = tree_.links(node);
    const uint32_t rootFewest = level > 0 ? 2 : 0;
    requireIntact(links.count >= (parent == kNoId ? rootFewest : 1) && links.count <= kFanout &&
                  links.level == level && links.parent == parent);
    validateLanes(node, links.count);
    uint32_t lowest = kNoId;
    for (size_t lane = 0; lane < kFanout; ++lane) {
      const uint32_t entry = tree_.entries(node)[lane];
      if (lane >= links.count) {
        requireIntact(entry == kNoId);
      } else if (level == 0) {
        visitItem_(entry, tree_.boxes(node) + lane);
        lowest = std::min(lowest, entry);
      } else {
        lowest = std::min(lowest, visit(entry, level - 1, node));
        requireTight(node, lane, entry);
      }
    }
    requireIntact(links.lowestId == lowest);
    return lowest;
  }

  const Tree& tree_;
  bool integers_;
  VisitItem visitItem_;
  OnceEach nodes_;
  VisitBudget budget_;
};

template <class T>
void validateTree(const Block& block) {
  const Layout<T> tree(block);
  OnceEach ids = idsBelowNext(block);
  const auto seeId = [&](uint32_t id, const T* /*box*/) { ids.see(id); };
  Validator(tree, block.header().precision == Precision::kInt32, seeId).run();
  ids.finish(block.header().size);
}

}  // namespace orthant::ORTHANT_ISA::rtree
