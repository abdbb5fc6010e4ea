#pragma once

#include <array>

#include "search/hierarchy/split.hpp"

namespace orthant::ORTHANT_ISA::hierarchy {

// Turns the binary tree into the wide one whose nodes have the least total area (Ylitie, Karras and
// Laine, "Efficient Incoherent Ray Traversal on GPUs Through Compressed Wide BVHs", 2017).
class Collapse {
 public:
  struct Subtree {
    uint32_t begin, end, cut;
  };

  // `order` has the id of each item. Without `leafIds`, items are themselves children of nodes.
  Collapse(Fork* forks, const uint32_t* order, Buffer<uint32_t>& children,
           Buffer<uint32_t>* leafIds)
      : forks_(forks), order_(order), children_(children), leafIds_(leafIds) {}

  void run(Subtree root) {
    plan(root.cut);
    addNode(root);
  }

 private:
  // The least area of nodes with which a subtree fits each number of slots, from 1.
  using Costs = std::array<float, kWidth>;

  // Notes in four bits for each number of slots how many go to the lower half; 0 keeps it whole.
  Costs plan(uint32_t cut) {
    Costs costs{};
    if (cut == 0) return costs;
    Fork& fork = forks_[cut];
    if (fork.cuts[0] == 0 && fork.cuts[1] == 0) {
      fork.shares = 0x11111110;
      return {fork.area};
    }
    const Costs lower = plan(fork.cuts[0]);
    const Costs upper = plan(fork.cuts[1]);
    for (int slots = kWidth; slots > 1; --slots) {
      float least = slots == kWidth ? kInfinity<float> : costs[0];
      uint32_t best = slots == kWidth ? 1 : 0;
      for (int share = 1; share < slots; ++share) {
        const float cost = lower[share - 1] + upper[slots - share - 1];
        best += (share - best) & -static_cast<int>(cost < least);
        least = std::min(least, cost);
      }
      costs[slots - 1] = least;
      fork.shares |= best << 4 * (slots - 1);
      if (slots == kWidth) costs[0] = least + fork.area;
    }
    return costs;
  }

  Subtree* spread(Subtree tree, uint32_t slots, Subtree* to) const {
    const uint32_t share = tree.cut == 0 ? 0 : forks_[tree.cut].shares >> 4 * (slots - 1) & 15;
    if (share == 0) {
      *to = tree;
      return to + 1;
    }
    const uint32_t* cuts = forks_[tree.cut].cuts;
    to = spread({tree.begin, tree.cut, cuts[0]}, share, to);
    return spread({tree.cut, tree.end, cuts[1]}, slots - share, to);
  }

  // Appends a node or a leaf that holds the ids of `tree`, and gives its number.
  uint32_t addRow(Buffer<uint32_t>& rows, Subtree tree, uint32_t tag) const {
    uint32_t* row = rows.room(kWidth);
    for (uint32_t i = 0; i < kWidth; ++i)
      row[i] = tree.begin + i < tree.end ? order_[tree.begin + i] | tag : kEmpty;
    rows.advance(kWidth);
    return static_cast<uint32_t>(rows.size() / kWidth - 1);
  }

  uint32_t addChild(Subtree tree) {
    if (tree.cut != 0) return addNode(tree);
    if (leafIds_ != nullptr) return addRow(*leafIds_, tree, 0) | kLeaf;
    return tree.end - tree.begin == 1 ? order_[tree.begin] | kLeaf : addRow(children_, tree, kLeaf);
  }

  uint32_t addNode(Subtree tree) {
    const uint32_t node = addRow(children_, {}, 0);
    if (tree.begin == tree.end) return node;
    Subtree parts[kWidth];
    const ptrdiff_t count = spread(tree, kWidth, parts) - parts;
    for (ptrdiff_t slot = 0; slot < count; ++slot) {
      const uint32_t child = addChild(parts[slot]);
      children_[size_t{node} * kWidth + slot] = child;
    }
    return node;
  }

  Fork* forks_;
  const uint32_t* order_;
  Buffer<uint32_t>& children_;
  Buffer<uint32_t>* leafIds_;
};

}  // namespace orthant::ORTHANT_ISA::hierarchy
