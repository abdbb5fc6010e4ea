#pragma once

#include <atomic>

#include "indexes/features/crossing.hpp"
#include "indexes/features/distance/ranking.hpp"

namespace orthant::ORTHANT_ISA::features {

// Passes over the nodes of the tree that boxes cannot rule out; the twin in TypeScript gives the
// reasons. Several threads may fill the memo at once, since each entry is one word.
class Shortcuts {
 public:
  Shortcuts(const Layout& layout, const Limits& limits, const Ranking& ranking)
      : layout_(layout), limits_(limits), ranking_(ranking) {}

  void open() { wasted_ = 0; }
  // Counts a part that was met in vain.
  void noteWaste() { ++wasted_; }

  // Points that their boxes cannot rule out, and that are no nearer, may all be one.
  void noteDistance(const Part& part, double distance) {
    if (part.vertices == 1 && distance >= ranking_.reach().distance) noteWaste();
  }

  // `distanceTo(index, part)` measures a part that is a point, exactly if that is within reach.
  template <class Measure>
  ORTHANT_INLINE bool skips(uint32_t node, uint32_t level, float key, double enough,
                            const Measure& distanceTo) const {
    return wasted_ > kPatience && !limits_.memo.empty() &&
           isUseless(node, level, key, enough, distanceTo);
  }

 private:
  static constexpr uint32_t kPatience = 12;
  static constexpr uint32_t kOneFeature = 1, kOnePoint = 2, kKnown = 4, kStampShift = 3;

  struct Summary {
    // The first by id and then by vertex, or `kNoId` if there is none.
    uint32_t part;
    uint32_t traits;
  };

  template <class Measure>
  ORTHANT_NOINLINE bool isUseless(uint32_t node, uint32_t level, float key, double enough,
                                  const Measure& distanceTo) const {
    VisitBudget budget(layout_.tree().used());
    const auto [index, traits] = summaryOf(node, level, budget);
    if (traits == 0 || index == kNoId) return index == kNoId;
    const Part part = layout_.part(index);
    if ((traits & kOneFeature) != 0 &&
        (!limits_.shows(part) || !(key <= ranking_.reachFor(part, enough).boxKey)))
      return true;
    return (traits & kOnePoint) != 0 && ranking_.rejects(distanceTo(index, part), part);
  }

  Summary summaryOf(uint32_t node, uint32_t level, VisitBudget& budget) const {
    const std::span<double> memo = limits_.memo;
    requireIntact(uint64_t{node} + layout_.vertexCount() < memo.size());
    auto& cell = *reinterpret_cast<std::atomic<uint64_t>*>(&memo[memo.size() - 1 - node]);
    const uint32_t stamp = limits_.revision << kStampShift | kKnown;
    const uint64_t kept = cell.load(std::memory_order_relaxed);
    if (const uint32_t traits = static_cast<uint32_t>(kept >> 32) ^ stamp; traits < kKnown)
      return {static_cast<uint32_t>(kept), traits};

    budget.spend(1);
    const Layout::Tree& tree = layout_.tree();
    const Layout::TreeBoxes boxes{tree.boxes(node)};
    Summary all{kNoId, kOneFeature | kOnePoint};
    for (uint32_t lanes = boxes.minX() <= boxes.maxX(); lanes != 0 && all.traits != 0;
         lanes &= lanes - 1) {
      const uint32_t entry = tree.entries(node)[std::countr_zero(lanes)];
      merge(all, level > 0 ? summaryOf(tree.checked(entry), level - 1, budget) : ofPart(entry));
    }
    cell.store(uint64_t{stamp | all.traits} << 32 | all.part, std::memory_order_relaxed);
    return all;
  }

  Summary ofPart(uint32_t index) const {
    const Part part = layout_.part(index);
    const bool isPoint = part.vertices == 1 && part.role() == Role::kLine;
    return {part.isVisible() ? index : kNoId, kOneFeature | (isPoint ? kOnePoint : 0)};
  }

  void merge(Summary& all, const Summary& next) const {
    if (next.part == kNoId) return;
    all.traits &= next.traits;
    if (all.part == kNoId) all.part = next.part;
    const Part a = layout_.part(all.part), b = layout_.part(next.part);
    if (a.id != b.id) all.traits &= ~kOneFeature;
    if ((all.traits & kOnePoint) != 0 && !same(layout_.chain(a).start(), layout_.chain(b).start()))
      all.traits &= ~kOnePoint;
    if (std::tie(b.id, b.firstVertex) < std::tie(a.id, a.firstVertex)) all.part = next.part;
  }

  const Layout& layout_;
  const Limits& limits_;
  const Ranking& ranking_;
  uint32_t wasted_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::features
