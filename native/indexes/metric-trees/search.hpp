#pragma once

#include <cmath>
#include <limits>

#include "core/buffer.hpp"
#include "indexes/metric-trees/layout.hpp"
#include "search/leaves/keys.hpp"
#include "search/metrics/metric.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

using namespace orthant::metric_trees;

// The leaves that a search has scanned, where it should give up after `most`.
struct ScannedLeaves {
  size_t most;
  Buffer<uint32_t> leaves;
};

// Distance searches for one query, which prune by the triangle inequality.
template <class T>
class Search {
 public:
  using Scalar = T;
  using Shape = Axes<0>;
  using Children = Wide<T, kFanout>;
  using Points = Wide<T, kLeafSize>;

  // For each child of a node, the least key that it may hold, and its turn: lowest first.
  struct Outlook {
    Children keys;
    Children turns;
  };

  explicit Search(const Block& block)
      : tree_(block),
        metric_(block.header()),
        safe_(1 - static_cast<T>(2 * tree_.dimensions + 32) * std::numeric_limits<T>::epsilon()) {}

  const Layout<T>& tree() const { return tree_; }
  Shape axes() const { return Shape(tree_.dimensions); }
  const AnyMetric<T, true>& metric() const { return metric_; }
  size_t size() const { return tree_.size; }
  size_t places() const { return tree_.leafCount; }

  // Every search starts at the root, so places only order a batch.
  uint32_t locate(const T* /*query*/) const { return 0; }
  void prefetchPlace(uint32_t /*place*/) const {}

  void locateAll(const T* queries, size_t count, uint32_t* places) const {
    for (size_t row = 0; row < count; ++row, queries += tree_.dimensions) {
      size_t node = 0;
      // The lowest level would refine the order too little to repay its cost.
      for (int level = tree_.size > 0 ? tree_.levels - 1 : 0; level > 0; --level) {
        node = node * kFanout + firstOf(outlook(queries, tree_.nodeAt(level, node)).turns,
                                        lowBits(tree_.childrenOf(level, node)));
      }
      places[row] = static_cast<uint32_t>(node * kFanout);
    }
  }

  // Returns false if it gave up at the end of the scanned.
  template <class Collector>
  bool search(const T* query, uint32_t /*place*/, Collector& collector,
              ScannedLeaves* scanned = nullptr) const {
    return tree_.size == 0 || visit(query, tree_.levels - 1, 0, collector, scanned);
  }

  template <class Collector>
  ORTHANT_NOINLINE void scanLeaf(const T* query, size_t leaf, Collector& collector) const {
    collector.offer(leafKeys(query, leaf, collector.worstKey()), tree_.leafIds(leaf));
  }

  // Distances are rounded, so they obey the triangle inequality only nearly. Each bound gives way
  // by more than their relative error, and by more than what squaring loses near zero.
  ORTHANT_NOINLINE Outlook outlook(const T* query, size_t at) const {
    constexpr T kUnderflow = static_cast<T>(sizeof(T) == 4 ? 0x1p-64 : 0x1p-520);
    const Children keys =
        pointKeys<kFanout>(metric_, tree_.dimensions, tree_.pivotsOf(at), query, kInfinity<T>);
    T distances[kFanout];
    keys.store(distances);
    if (metric_.squared()) {
      for (T& distance : distances) distance = std::sqrt(distance);
    }
    const Children turns =
        tree_.shells ? shellGaps(distances, tree_.radiiOf(at)) : Children::load(distances);
    Children gaps = tree_.shells
                        ? turns
                        : turns * Children::broadcast(safe_) - Children::load(tree_.radiiOf(at));
    gaps = max(gaps - Children::broadcast(kUnderflow), Children::broadcast(0));
    return {select(tree_.uniform[at], keys, metric_.squared() ? gaps * gaps : gaps), turns};
  }

 private:
  static int firstOf(const Children& turns, uint32_t open) {
    const T least = select(open, turns, Children::broadcast(kInfinity<T>)).least();
    // Damaged bytes can make NaN, which equals nothing.
    return std::countr_zero((equal(turns, Children::broadcast(least)) & open) |
                            std::bit_floor(open));
  }

  ORTHANT_INLINE Children shellGaps(const T* distances, const T* radii) const {
    Children gaps = Children::broadcast(-kInfinity<T>);
    for (int vantage = 0; vantage < kFanout; ++vantage, radii += size_t{2} * kFanout) {
      const T distance = distances[vantage];
      const Children inside =
          Children::load(radii) * Children::broadcast(safe_) - Children::broadcast(distance);
      const Children outside =
          Children::broadcast(distance * safe_) - Children::load(radii + kFanout);
      gaps = max(gaps, max(inside, outside));
    }
    return gaps;
  }

  ORTHANT_NOINLINE Points leafKeys(const T* query, size_t leaf, T limit) const {
    const Points keys =
        pointKeys<kLeafSize>(metric_, tree_.dimensions, tree_.leafPoints(leaf), query, limit);
    if (leaf + 1 < tree_.leafCount) return keys;
    // Under Hamming, even an infinite point is near.
    return select(lowBits(tree_.leafLength(leaf)), keys, Points::broadcast(kInfinity<T>));
  }

  // Level -1 is that of the leaves.
  template <class Collector>
  ORTHANT_NOINLINE bool visit(const T* query, int level, size_t node, Collector& collector,
                              ScannedLeaves* scanned) const {
    if (level < 0) {
      if (scanned != nullptr && scanned->leaves.size() == scanned->most) return false;
      if (scanned != nullptr) scanned->leaves.push(static_cast<uint32_t>(node));
      scanLeaf(query, node, collector);
      return true;
    }
    const size_t at = tree_.nodeAt(level, node);
    const auto [keys, turns] = outlook(query, at);
    T lanes[kFanout];
    keys.store(lanes);
    uint32_t open = lowBits(tree_.childrenOf(level, node));
    while ((open &= keys <= Children::broadcast(collector.reach())) != 0) {
      const int lane = Collector::kNearestFirst ? firstOf(turns, open) : std::countr_zero(open);
      open &= ~(1U << lane);
      if constexpr (Collector::kNearestFirst) {
        if (collector.rejects(lanes[lane], tree_.lowestIdsOf(at)[lane])) continue;
      }
      if (!visit(query, level - 1, node * kFanout + lane, collector, scanned)) return false;
    }
    return true;
  }

  Layout<T> tree_;
  AnyMetric<T, true> metric_;
  T safe_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
