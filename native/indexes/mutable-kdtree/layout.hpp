#pragma once

#include <algorithm>
#include <cstdint>

#include "core/block.hpp"
#include "core/snapshot.hpp"
#include "core/visit_budget.hpp"
#include "search/leaves/layout.hpp"

namespace orthant::mutable_kdtree {

inline constexpr int kFanout = kLeafFanout;

inline constexpr int kMaxDepth = 16;
inline constexpr size_t kInbox = 0;

struct Pool {
  uint32_t capacity, end, live, firstFree;
};

struct Fields {
  double nextId;
  uint32_t reserved;
  Pool leaves, nodes;
  // Both are 0 in all but a snapshot.
  uint32_t root, inbox;
};

// A k-d tree in an arena; lib/indexes/mutable-kdtree/layout.ts describes it.
// Child numbers come from the block, so each is checked as it is followed.
template <class T>
class Layout {
 public:
  explicit Layout(const Block& block) : dimensions_(block.header().dimensions) {
    const Fields fields = *block.fields<Fields>();
    leafCapacity_ = fields.leaves.capacity;
    nodeCapacity_ = fields.nodes.capacity;
    root_ = fields.root;
    inbox_ = fields.inbox;
    requireIntact(root_ < nodeCapacity_ && inbox_ < leafCapacity_);
    const uint64_t links = uint64_t{nodeCapacity_} * kFanout;
    Sections sections = sectionsOf(block);
    children_ = sections.take<uint32_t>(links);
    lowestIds_ = sections.take<uint32_t>(links);
    splits_ = sections.take<T>(links);
    splitAxes_ = sections.take<uint16_t>(links);
    boxes_ = sections.take<T>(links * 2 * dimensions_);
    leaves_ = sections.take<uint8_t>(uint64_t{leafCapacity_} * leafBytes(dimensions_));
    lengths_ = sections.take<uint8_t>(leafCapacity_);
    nodeParents_ = sections.take<uint32_t>(nodeCapacity_);
    leafParents_ = sections.take<uint32_t>(leafCapacity_);
  }

  size_t dimensions() const { return dimensions_; }
  // Where the searches of a batch start: the root as a child, and the number of the inbox.
  uint32_t rootChild() const { return 2 * root_; }
  size_t inbox() const { return inbox_; }
  size_t nodeCapacity() const { return nodeCapacity_; }
  size_t leafCapacity() const { return leafCapacity_; }
  std::span<const uint32_t> nodeParents() const { return {nodeParents_, nodeCapacity_}; }
  std::span<const uint32_t> leafParents() const { return {leafParents_, leafCapacity_}; }

  static bool isLeaf(uint32_t child) { return (child & 1) != 0; }
  size_t leafOf(uint32_t child) const {
    requireIntact(child / 2 < leafCapacity_);
    return child / 2;
  }
  size_t nodeOf(uint32_t child) const {
    requireIntact(child / 2 < nodeCapacity_);
    return child / 2;
  }
  size_t linkTo(size_t node) const {
    const size_t link = nodeParents_[node];
    requireIntact(link / kFanout < nodeCapacity_);
    return link;
  }

  const uint32_t* children(size_t node) const { return children_ + node * kFanout; }
  uint32_t* lowestIds(size_t node) const { return lowestIds_ + node * kFanout; }
  uint8_t& length(size_t leaf) const { return lengths_[leaf]; }

  // These take the dimension as an argument so that a constant one folds.
  static constexpr size_t leafBytes(size_t axes) { return bytesOfLeaf<T>(axes); }
  T* boxes(size_t node, size_t axes) const { return boxes_ + node * axes * 2 * kFanout; }
  T* points(size_t leaf, size_t axes) const {
    return reinterpret_cast<T*>(leaves_ + leaf * leafBytes(axes));
  }
  uint32_t* ids(size_t leaf, size_t axes) const {
    return reinterpret_cast<uint32_t*>(points(leaf, axes) + axes * kLeafSize);
  }

  const T* splits(size_t node) const { return splits_ + node * kFanout; }
  const uint16_t* splitAxes(size_t node) const { return splitAxes_ + node * kFanout; }
  // As bits, the splits of a node whose axis has that bit of its number set.
  uint32_t splitsWithAxisBit(size_t node, int bit) const {
    uint64_t halves[2];
    std::memcpy(halves, splitAxes_ + node * kFanout, sizeof halves);
    constexpr uint64_t kLowBits = 0x0001'0001'0001'0001;
    const uint64_t bits = (halves[0] >> bit & kLowBits) | (halves[1] >> bit & kLowBits) << 4;
    return static_cast<uint8_t>(bits * 0x0001'0002'0004'0008 >> 48);
  }

  // For a point whose coordinates lie `stride` apart. Splits count from 1 in each node.
  uint32_t laneFor(size_t node, const T* point, size_t stride, size_t axes) const {
    uint32_t split = 1;
    ORTHANT_UNROLL
    for (int step = 0; step < 3; ++step) {
      const size_t at = node * kFanout + split;
      const size_t axis = std::min<size_t>(splitAxes_[at], axes - 1);
      split = 2 * split + uint32_t{point[axis * stride] > splits_[at]};
    }
    return split - kFanout;
  }

 private:
  size_t dimensions_;
  size_t leafCapacity_;
  size_t nodeCapacity_;
  uint32_t root_, inbox_;
  const uint32_t* children_;
  uint32_t* lowestIds_;
  const T* splits_;
  const uint16_t* splitAxes_;
  T* boxes_;
  uint8_t* leaves_;
  uint8_t* lengths_;
  const uint32_t* nodeParents_;
  const uint32_t* leafParents_;
};

}  // namespace orthant::mutable_kdtree
