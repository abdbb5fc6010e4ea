#pragma once

#include "core/buffer.hpp"
#include "indexes/rtree/probes.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Appends the ids that a probe matches. It takes the nodes of a level several at a time, so that
// their cache misses overlap, and no branch depends on a single box.
template <class Tree, class Probe>
class ProbeSearch {
 public:
  // Stops soon after `ids` holds `enough`.
  ProbeSearch(const Tree& tree, const Probe& probe, Buffer<uint32_t>& ids, size_t enough = SIZE_MAX)
      : tree_(tree), probe_(probe), ids_(ids), enough_(enough), budget_(tree.used()) {}

  void run() {
    const uint32_t root = tree_.root();
    visit(tree_.rootLevel(), &root, 1);
  }

 private:
  static constexpr size_t kGroup = 8;

  bool done() const { return ids_.size() >= enough_; }

  ORTHANT_NOINLINE void visit(uint32_t level, const uint32_t* nodes, size_t count) {
    budget_.spend(count);
    if (level == 0) return scanLeaves(nodes, count);
    uint32_t children[kGroup * kFanout];
    size_t found = 0;
    for (size_t i = 0; i < count && !done(); ++i) {
      const auto* boxes = tree_.boxes(nodes[i]);
      const uint32_t* entries = tree_.entries(nodes[i]);
      const uint32_t open = probe_.opens(boxes);
      const uint32_t whole = open & probe_.covers(boxes);
      found += Entries::load(entries).storeSelected(children + found, open & ~whole);
      if (whole != 0) takeSubtrees(level - 1, entries, whole);
    }
    for (size_t at = 0; at < found && !done(); at += kGroup) {
      const size_t group = std::min(kGroup, found - at);
      for (size_t i = 0; i < group; ++i) tree_.prefetchNode(tree_.checked(children[at + i]));
      visit(level - 1, children + at, group);
    }
  }

  ORTHANT_INLINE void scanLeaves(const uint32_t* leaves, size_t count) {
    uint32_t* to = ids_.room(count * kFanout);
    size_t found = 0;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t matches = probe_.accepts(tree_.boxes(leaves[i]));
      found += Entries::load(tree_.entries(leaves[i])).storeSelected(to + found, matches);
    }
    ids_.advance(found);
  }

  // Takes everything under the given lanes of `entries`, and reads no box.
  ORTHANT_NOINLINE void takeSubtrees(uint32_t level, const uint32_t* entries, uint32_t lanes) {
    budget_.spend(std::popcount(lanes));
    for (; lanes != 0 && !done(); lanes &= lanes - 1) {
      const uint32_t* below = tree_.entries(tree_.checked(entries[std::countr_zero(lanes)]));
      uint32_t count = 0;
      for (int lane = 0; lane < kFanout; ++lane) count += below[lane] != kNoId ? 1 : 0;
      if (level > 0) {
        takeSubtrees(level - 1, below, lowBits(count));
      } else {
        Entries::load(below).store(ids_.room(kFanout));
        ids_.advance(count);
      }
    }
  }

  const Tree& tree_;
  const Probe& probe_;
  Buffer<uint32_t>& ids_;
  size_t enough_;
  VisitBudget budget_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
