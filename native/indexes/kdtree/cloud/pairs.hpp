#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "core/buffer.hpp"
#include "indexes/kdtree/cloud/leaf_walk.hpp"
#include "simd/ranks.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// For each point of a leaf, its partners: the points within reach that have a higher id.
template <class Walk>
class PairFinder {
  using T = typename Walk::Scalar;

 public:
  PairFinder(const Block& block, double radius)
      : walk_(block), reach_(greatestKeyWithin<T>(walk_.metric(), radius)) {}

  // Writes the number of each point's partners at its id, and gives their sum.
  size_t count(size_t leaf, std::span<uint32_t> counts) const {
    uint32_t own[kLeafSize] = {};
    forEachRow(leaf, [&](int lane, size_t, uint32_t bits) { own[lane] += std::popcount(bits); });
    size_t sum = 0;
    for (size_t lane = 0; lane < walk_.length(leaf); ++lane)
      sum += counts[checkedId(leaf, lane)] = own[lane];
    return sum;
  }

  // Writes each point's pairs in order, from the pair that `offsets` has at its id.
  void list(size_t leaf, std::span<const uint32_t> offsets, std::span<uint32_t> pairs) {
    for (auto& partners : partners_) partners.clear();
    forEachRow(leaf, [&](int lane, size_t other, uint32_t bits) {
      const auto ids = Wide<uint32_t, kLeafSize>::load(walk_.idsOf(other));
      partners_[lane].advance(ids.storeSelected(partners_[lane].room(kLeafSize), bits));
    });
    for (size_t lane = 0; lane < walk_.length(leaf); ++lane) {
      const uint32_t id = checkedId(leaf, lane);
      const size_t start = offsets[id];
      const size_t count = partners_[lane].size();
      requireIntact(2 * (start + count) <= pairs.size());
      write(id, partners_[lane], pairs.data() + 2 * start);
    }
  }

 private:
  static constexpr size_t kMostRanked = size_t{32} * words::kLanes;

  uint32_t checkedId(size_t leaf, size_t lane) const {
    const uint32_t id = walk_.idsOf(leaf)[lane];
    requireIntact(id < walk_.tree().size);
    return id;
  }

  static void write(uint32_t id, Buffer<uint32_t>& partners, uint32_t* pairs) {
    const size_t count = partners.size();
    const bool ranked = count <= kMostRanked;
    uint32_t ranks[kMostRanked + kRankPadding];
    std::fill_n(partners.room(kRankPadding), kRankPadding, 0);
    if (ranked) {
      rankWords(partners.data(), count, ranks);
    } else {
      std::sort(partners.data(), partners.data() + count);
    }
    for (size_t at = 0; at < count; ++at) {
      pairs[2 * at] = id;
      pairs[2 * (ranked ? ranks[at] : at) + 1] = partners[at];
    }
  }

  // Calls `use(lane, other, bits)` with the partners that a point has in each leaf nearby.
  template <class Use>
  void forEachRow(size_t leaf, const Use& use) const {
    // Ids are ordered like the floats that have their bits.
    using Ids = Wide<float, kLeafSize>;
    const auto idsOf = [&](size_t at) { return reinterpret_cast<const float*>(walk_.idsOf(at)); };
    const auto meet = [&](size_t other, uint32_t lanes) {
      for (; lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        const uint32_t higher = Ids::broadcast(idsOf(leaf)[lane]) < Ids::load(idsOf(other));
        if (higher != 0) use(lane, other, higher & walk_.neighborsIn(other, leaf, lane, reach_));
      }
    };
    meet(leaf, lowBits(walk_.length(leaf)));
    walk_.walk(leaf, reach_, false, [&](int level, size_t child) {
      if (level == 0) meet(child, walk_.lanesNear(leaf, walk_.boxOf(0, child), reach_));
      return true;
    });
  }

  Walk walk_;
  T reach_;
  Buffer<uint32_t> partners_[kLeafSize];
};

}  // namespace orthant::ORTHANT_ISA::kdtree
