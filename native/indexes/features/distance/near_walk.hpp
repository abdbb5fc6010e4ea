#pragma once

#include "indexes/features/distance/bounds.hpp"

namespace orthant::ORTHANT_ISA::features {

// Calls `visit(index, part, box, key)` for each part that may be within `reach`, which it may
// lower. `leastKeys(boxes)` bounds the keys of a node, and about `wanted` parts will be of use. A
// node is passed over if `skips(node, level, key)`.
template <class LeastKeys, class Visit, class Skips>
class NearWalk {
 public:
  NearWalk(const Layout& layout, const Reach& reach, uint32_t wanted, LeastKeys leastKeys,
           Visit visit, Skips skips)
      : layout_(layout),
        reach_(reach),
        wanted_(wanted),
        leastKeys_(leastKeys),
        visit_(visit),
        skips_(skips),
        budget_(layout.tree().used()) {}

  void run() { descend(layout_.tree().root(), layout_.tree().rootLevel()); }

 private:
  using Lanes = Layout::TreeBoxes::Lanes;

  // A smaller index stays in the cache.
  static constexpr uint32_t kManyParts = 16384;

  void descend(uint32_t node, uint32_t level) {
    const Layout::Tree& tree = layout_.tree();
    budget_.spend(1);
    const uint32_t* entries = tree.entries(node);
    prefetch(entries);
    const Layout::TreeBoxes boxes{tree.boxes(node)};
    const Lanes keys = leastKeys_(boxes);
    const uint32_t lanes =
        (boxes.minX() <= boxes.maxX()) & (keys <= Lanes::broadcast(reach_.boxKey));
    if (level <= 1 && layout_.partCount() > kManyParts) expect(entries, level, keys, lanes);
    float byLane[rtree::kFanout];
    keys.store(byLane);
    nearestFirst(keys, lanes, reach_.boxKey, [&](int lane) {
      if (level > 0) {
        const uint32_t child = tree.checked(entries[lane]);
        if (!skips_(child, level - 1, byLane[lane])) descend(child, level - 1);
        return;
      }
      const uint32_t index = entries[lane];
      const Part part = layout_.part(index);
      if (part.isVisible()) visit_(index, part, boxes[lane], byLane[lane]);
    });
  }

  // Starts to fetch what the search is likely to enter, so that the cache misses overlap.
  ORTHANT_INLINE void expect(const uint32_t* entries, uint32_t level, const Lanes& keys,
                             uint32_t lanes) const {
    const uint32_t most = level > 0 ? 2 + wanted_ / 4 : wanted_;
    if (static_cast<uint32_t>(std::popcount(lanes)) > most) {
      uint32_t rest = lanes;
      for (uint32_t taken = 0; taken < most; ++taken)
        rest &= ~equal(keys, Lanes::broadcast(leastOf(keys, rest)));
      lanes &= ~rest;
    }
    for (; lanes != 0; lanes &= lanes - 1) {
      const uint32_t entry = entries[std::countr_zero(lanes)];
      if (level > 0) {
        layout_.tree().prefetchNode(layout_.tree().checked(entry));
      } else if (const Part part = layout_.part(entry); part.isVisible()) {
        layout_.prefetchChain(part);
      }
    }
  }

  const Layout& layout_;
  const Reach& reach_;
  uint32_t wanted_;
  LeastKeys leastKeys_;
  Visit visit_;
  Skips skips_;
  VisitBudget budget_;
};

}  // namespace orthant::ORTHANT_ISA::features
