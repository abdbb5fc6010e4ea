#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "indexes/kdtree/cloud/leaf_walk.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// Disjoint sets of slots; lib/indexes/kdtree/cloud/forest.ts describes the arrays.
class Forest {
 public:
  static constexpr uint32_t kNoCores = 0xffffffff;
  static constexpr uint32_t kSeveral = 0xfffffffe;

  std::span<uint32_t> parents;
  std::span<uint32_t> groups;
  std::span<uint32_t> summaries;

  uint32_t rootOf(size_t slot) const {
    requireArgument(slot < parents.size());
    while (parents[slot] < slot) {
      const uint32_t parent = parents[slot];
      slot = parents[slot] = std::min(parent, parents[parent]);
    }
    return static_cast<uint32_t>(slot);
  }

  void unite(size_t one, size_t other) const {
    const uint32_t a = rootOf(one);
    const uint32_t b = rootOf(other);
    parents[std::max(a, b)] = std::min(a, b);
  }

  // The summary of two parts together.
  uint32_t merged(uint32_t one, uint32_t other) const {
    if (one == kNoCores || other == kNoCores) return std::min(one, other);
    return one != kSeveral && other != kSeveral && rootOf(one) == rootOf(other) ? one : kSeveral;
  }
};

// Unites the core points that are within reach of each other. Each leaf is linked to those before
// it, and passes over a whole subtree whose core points are all in its own set already. The time
// therefore follows the number of points, however many pairs there are.
template <class Walk>
class Linker {
  using T = typename Walk::Scalar;

 public:
  // `cores` has a flag for each id.
  Linker(const Block& block, double radius, std::span<const uint8_t> cores, Forest forest)
      : walk_(block),
        reach_(greatestKeyWithin<T>(walk_.metric(), radius)),
        cores_(cores),
        forest_(forest) {
    const auto& tree = walk_.tree();
    requireArgument(forest.parents.size() == tree.leafCount * kLeafSize &&
                    forest.groups.size() == forest.parents.size() &&
                    forest.summaries.size() == size_t{tree.firstNode[tree.levels]} * kFanout);
  }

  void linkLeaf(size_t leaf) {
    leaf_ = leaf;
    first_ = leaf * kLeafSize;
    groupWithinLeaf();
    if (coreLanes_ != 0)
      walk_.walk(leaf, reach_, true, [&](int level, size_t child) { return enter(level, child); });
    summarize();
  }

 private:
  uint32_t& summaryOf(int level, size_t child) const {
    return forest_.summaries[size_t{walk_.tree().firstNode[level]} * kFanout + child];
  }

  uint32_t groupOf(size_t first, int lane) const {
    return forest_.groups[first + lane] | 1U << lane;
  }

  void groupWithinLeaf() {
    const uint32_t* ids = walk_.idsOf(leaf_);
    coreLanes_ = 0;
    for (int lane = 0; lane < kLeafSize; ++lane) {
      const uint32_t id = ids[lane];
      coreLanes_ |= uint32_t{id < cores_.size() && cores_[id] != 0} << lane;
      forest_.parents[first_ + lane] = static_cast<uint32_t>(first_ + lane);
      forest_.groups[first_ + lane] = 0;
    }
    for (uint32_t left = coreLanes_; left != 0;) {
      const int seed = std::countr_zero(left);
      uint32_t group = 1U << seed;
      left ^= group;
      for (uint32_t open = group; open != 0 && left != 0;) {
        const uint32_t met = walk_.neighborsIn(leaf_, leaf_, std::countr_zero(open), reach_) & left;
        open = (open & (open - 1)) | met;
        group |= met;
        left ^= met;
      }
      for (uint32_t rest = group; rest != 0; rest &= rest - 1) {
        forest_.parents[first_ + std::countr_zero(rest)] = static_cast<uint32_t>(first_ + seed);
        forest_.groups[first_ + std::countr_zero(rest)] = group;
      }
    }
  }

  bool enter(int level, size_t child) const {
    const uint32_t summary = summaryOf(level, child);
    if (summary == Forest::kNoCores) return false;
    const bool isOneSet = summary != Forest::kSeveral;
    uint32_t lanes = walk_.lanesNear(leaf_, walk_.boxOf(level, child), reach_) & coreLanes_;
    if (isOneSet) lanes = outside(forest_.rootOf(summary), lanes);
    if (level > 0) return lanes != 0;
    while (lanes != 0) {
      const int lane = std::countr_zero(lanes);
      lanes &= linkPoint(lane, child) && isOneSet ? ~groupOf(first_, lane) : lanes - 1;
    }
    return false;
  }

  // Those of the lanes that are not in the set of `root`.
  uint32_t outside(uint32_t root, uint32_t lanes) const {
    for (uint32_t rest = lanes; rest != 0;) {
      const int lane = std::countr_zero(rest);
      const uint32_t group = groupOf(first_, lane);
      if (forest_.rootOf(first_ + lane) == root) lanes &= ~group;
      rest &= ~group;
    }
    return lanes;
  }

  // Tells whether the point reaches any core point of the other leaf.
  bool linkPoint(int lane, size_t other) const {
    const size_t first = other * kLeafSize;
    bool linked = false;
    for (uint32_t near = walk_.neighborsIn(other, leaf_, lane, reach_); near != 0;) {
      const int theirs = std::countr_zero(near);
      near &= ~groupOf(first, theirs);
      if (forest_.groups[first + theirs] == 0) continue;
      forest_.unite(first_ + lane, first + theirs);
      linked = true;
    }
    return linked;
  }

  // Of the leaf, and of each subtree that it completes.
  void summarize() const {
    uint32_t summary = Forest::kNoCores;
    for (uint32_t rest = coreLanes_; rest != 0;) {
      const int lane = std::countr_zero(rest);
      summary = forest_.merged(summary, static_cast<uint32_t>(first_ + lane));
      rest &= ~groupOf(first_, lane);
    }
    size_t child = leaf_;
    for (int level = 0; level < walk_.tree().levels; ++level, child /= kFanout) {
      summaryOf(level, child) = summary;
      if (child % kFanout != kFanout - 1) return;
      for (size_t before = 1; before < kFanout; ++before)
        summary = forest_.merged(summary, summaryOf(level, child - before));
    }
  }

  Walk walk_;
  T reach_;
  std::span<const uint8_t> cores_;
  Forest forest_;
  size_t leaf_ = 0;
  size_t first_ = 0;
  uint32_t coreLanes_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
