#pragma once

#include <bit>
#include <vector>

#include "indexes/metric-trees/dot_product_filter.hpp"
#include "indexes/metric-trees/search.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

inline constexpr size_t kPacketSize = 64;

// Queries that walk the tree together. Where pruning has little grip, a lone query waits on memory
// for most of the index; a packet reads each leaf once for all that need it, as a tiled scan would.
// The order of visits then depends on the company, so packets suit only exact searches.
template <class T, class Collector>
class Packet {
 public:
  // `make(slot)` gives each of the `capacity` slots its collector.
  template <class Make>
  Packet(const Search<T>& search, size_t capacity, Make make)
      : search_(search), tree_(search.tree()), filter_(tree_.dimensions, capacity) {
    collectors_.reserve(capacity);
    for (size_t slot = 0; slot < capacity; ++slot) collectors_.push_back(make(slot));
  }

  bool full() const { return count_ == collectors_.size(); }
  // The collector of the next query to join.
  Collector& vacant() { return collectors_[count_]; }

  // The query must stay in place until `run`.
  void join(size_t row, const T* query) {
    filter_.setQuery(count_, query);
    members_[count_++] = {row, query};
  }

  // Joins with a search that is under way, and has scanned the leaves of the scanned.
  void join(size_t row, const T* query, const ScannedLeaves& scanned) {
    scanned_.resize(tree_.leafCount);
    for (size_t i = 0; i < scanned.leaves.size(); ++i) {
      if (scanned_[scanned.leaves[i]] == 0) marked_.push(scanned.leaves[i]);
      scanned_[scanned.leaves[i]] |= Slots{1} << count_;
    }
    join(row, query);
  }

  // Completes every search, calls `finish(row, slot, collector)` for each, and empties the packet.
  template <class Finish>
  void run(Finish finish) {
    if (count_ == 0) return;
    if (tree_.size > 0) visit(tree_.levels - 1, 0, ~Slots{0} >> (kPacketSize - count_));
    for (size_t slot = 0; slot < count_; ++slot)
      finish(members_[slot].row, slot, collectors_[slot]);
    for (size_t i = 0; i < marked_.size(); ++i) scanned_[marked_[i]] = 0;
    marked_.clear();
    count_ = 0;
  }

 private:
  // A bit for each query.
  using Slots = uint64_t;
  using Children = typename Search<T>::Children;

  struct Member {
    size_t row;
    const T* query;
  };

  // With fewer, readying a leaf for the filter costs more than it saves.
  static constexpr int kFewestSifted = 4;
  static constexpr int kSampled = 4;

  ORTHANT_NOINLINE void scanLeaf(size_t leaf, Slots slots) {
    if (!scanned_.empty()) slots &= ~scanned_[leaf];
    if (search_.metric().squared() && std::popcount(slots) >= kFewestSifted) {
      slots = filter_.keepPromising(tree_.leafPoints(leaf),
                                    tree_.leafPoints(std::min(leaf + 1, tree_.leafCount - 1)),
                                    slots, [&](int slot) { return collectors_[slot].worstKey(); });
    }
    for (; slots != 0; slots &= slots - 1) {
      const int slot = std::countr_zero(slots);
      search_.scanLeaf(members_[slot].query, leaf, collectors_[slot]);
    }
  }

  // Level -1 is that of the leaves.
  ORTHANT_NOINLINE void visit(int level, size_t node, Slots slots) {
    if (level < 0) return scanLeaf(node, slots);
    const size_t at = tree_.nodeAt(level, node);
    Slots wanted[kFanout] = {};
    const bool siftsNext = level == 0 && search_.metric().squared();
    for (int tested = 0, opened = 0; slots != 0; slots &= slots - 1, ++tested) {
      // Testing a node costs as much as sifting a few leaves. If it spares the first queries next
      // to none, the rest go untested.
      if (siftsNext && tested == kSampled && opened >= kSampled * (kFanout - 1)) break;
      const int slot = std::countr_zero(slots);
      const uint32_t open = openChildren(at, slot);
      opened += std::popcount(open);
      ORTHANT_UNROLL
      for (int lane = 0; lane < kFanout; ++lane) wanted[lane] |= Slots{open >> lane & 1} << slot;
    }
    for (size_t lane = 0; lane < tree_.childrenOf(level, node); ++lane) {
      if ((wanted[lane] | slots) != 0)
        visit(level - 1, node * kFanout + lane, wanted[lane] | slots);
    }
  }

  ORTHANT_INLINE uint32_t openChildren(size_t at, int slot) const {
    const Collector& collector = collectors_[slot];
    const Children keys = search_.outlook(members_[slot].query, at).keys;
    const Children reach = Children::broadcast(collector.reach());
    uint32_t open = keys <= reach;
    if constexpr (Collector::kNearestFirst) {
      for (uint32_t ties = equal(keys, reach); ties != 0; ties &= ties - 1) {
        const int lane = std::countr_zero(ties);
        if (collector.rejects(collector.reach(), tree_.lowestIdsOf(at)[lane])) open ^= 1U << lane;
      }
    }
    return open;
  }

  const Search<T>& search_;
  const Layout<T>& tree_;
  DotProductFilter<T> filter_;
  std::vector<Collector> collectors_;
  Member members_[kPacketSize] = {};
  size_t count_ = 0;
  // For each leaf, the queries that scanned it before they joined; and the leaves that have any.
  std::vector<Slots> scanned_;
  Buffer<uint32_t> marked_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
