#pragma once

#include "indexes/rtree/curve.hpp"
#include "indexes/rtree/layout.hpp"
#include "search/leaves/keys.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Distance searches, by branch and bound from the root (Roussopoulos, Kelley and Vincent, 1995).
template <class T, class AxesType, class Metric>
class Search : public Curve {
 public:
  using Scalar = T;
  using Shape = AxesType;

  explicit Search(const Block& block)
      : Curve(block.header().dimensions, block.header().dimensions),
        tree_(block),
        size_(block.header().size),
        metric_(block.header()) {}

  const Shape& axes() const { return tree_.axes(); }
  const Metric& metric() const { return metric_; }
  size_t size() const { return std::min<size_t>(size_, size_t{tree_.used()} * kFanout); }
  uint32_t locate(const T* /*query*/) const { return 0; }
  void prefetchPlace(uint32_t /*place*/) const {}

  template <class Collector>
  void search(const T* query, uint32_t /*place*/, Collector& collector) const {
    VisitBudget budget(tree_.used());
    visit(query, tree_.rootLevel(), tree_.root(), collector, budget);
  }

 private:
  using Tree = Layout<T, Shape>;
  using Lanes = typename Tree::Lanes;

  ORTHANT_INLINE Lanes keysOf(const T* query, uint32_t node, T limit) const {
    return boxKeys<kFanout>(metric_, tree_.dimensions(), tree_.boxes(node), query, limit);
  }

  const uint32_t& lowestIdUnder(uint32_t node) const {
    return tree_.links(tree_.checked(node)).lowestId;
  }

  // Among equally near subtrees, the one with the lowest id can rule out the others.
  ORTHANT_INLINE int firstOf(uint32_t tied, const uint32_t* entries) const {
    int best = std::countr_zero(tied);
    while ((tied &= tied - 1) != 0) {
      const int lane = std::countr_zero(tied);
      if (lowestIdUnder(entries[lane]) < lowestIdUnder(entries[best])) best = lane;
    }
    return best;
  }

  template <class Collector>
  ORTHANT_NOINLINE void visit(const T* query, uint32_t level, uint32_t node, Collector& collector,
                              VisitBudget& budget) const {
    budget.spend(1);
    const Lanes keys = keysOf(query, node, level == 0 ? collector.worstKey() : collector.reach());
    const uint32_t* entries = tree_.entries(node);
    if (level == 0) return collector.offer(keys, entries);
    uint32_t open = keys <= Lanes::broadcast(collector.reach());
    if constexpr (!Collector::kNearestFirst) {
      for (uint32_t rest = open; rest != 0; rest &= rest - 1)
        tree_.prefetchNode(tree_.checked(entries[std::countr_zero(rest)]));
    }
    while (open != 0) {
      int lane = std::countr_zero(open);
      if constexpr (Collector::kNearestFirst) {
        const T least = select(open, keys, Lanes::broadcast(kInfinity<T>)).least();
        lane = firstOf(equal(keys, Lanes::broadcast(least)) & open, entries);
        if (collector.rejects(least, lowestIdUnder(entries[lane]))) return;
      }
      open &= ~(1U << lane);
      visit(query, level - 1, tree_.checked(entries[lane]), collector, budget);
      if constexpr (Collector::kNearestFirst) open &= keys <= Lanes::broadcast(collector.reach());
    }
  }

  Tree tree_;
  size_t size_;
  Metric metric_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
