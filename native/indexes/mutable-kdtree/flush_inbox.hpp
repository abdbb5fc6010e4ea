#pragma once

#include <algorithm>
#include <bit>

#include "indexes/mutable-kdtree/layout.hpp"
#include "indexes/mutable-kdtree/route.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::mutable_kdtree {

using namespace orthant::mutable_kdtree;

// Empties the inbox into the leaves; lib/indexes/mutable-kdtree/kernel.ts says how.
template <class T, class Shape>
class InboxFlusher {
 public:
  explicit InboxFlusher(const Block& block) : tree_(block), axes_(tree_.dimensions()) {}

  // Gives the number of points that stay.
  size_t flushInbox(uint32_t* slots, uint32_t* fullLeaves) {
    const size_t count = std::min<size_t>(tree_.length(kInbox), kLeafSize);
    locate(count);
    size_t staying = 0;
    for (size_t i = 0; i < count; ++i) {
      const size_t leaf = tree_.leafOf(reached_[i]);
      const size_t length = tree_.length(leaf);
      if (length < kLeafSize) {
        ++tree_.length(leaf);
        include(links_[i], i);
        slots[i] = copy(i, leaf, length);
      } else {
        fullLeaves[staying] = static_cast<uint32_t>(leaf);
        slots[i] = copy(i, kInbox, staying++);
      }
    }
    for (size_t axis = 0; axis < axes_.count(); ++axis)
      std::fill(inbox() + axis * kLeafSize + staying, inbox() + (axis + 1) * kLeafSize,
                kInfinity<T>);
    std::fill(tree_.ids(kInbox, axes_.count()) + staying,
              tree_.ids(kInbox, axes_.count()) + kLeafSize, kNoId);
    tree_.length(kInbox) = static_cast<uint8_t>(staying);
    return staying;
  }

 private:
  T* inbox() const { return tree_.points(kInbox, axes_.count()); }

  void locate(size_t count) {
    const Layout<T> tree = tree_;
    descendTogether(tree, axes_, {inbox(), count, 1, kLeafSize}, reached_,
                    [&](int row, int, size_t link) { links_[row] = static_cast<uint32_t>(link); });
    for (size_t i = 0; i < count; ++i) {
      const size_t leaf = tree_.leafOf(reached_[i]);
      const size_t end = tree_.length(leaf) % kLeafSize;
      const T* bounds = tree_.boxes(links_[i] / kFanout, axes_.count()) + links_[i] % kFanout;
      for (size_t axis = 0; axis < std::min<size_t>(axes_.count(), 4); ++axis) {
        prefetch(tree_.points(leaf, axes_.count()) + axis * kLeafSize + end);
        prefetch(bounds + axis * 2 * kFanout, 2 * kFanout * sizeof(T));
      }
      prefetch(tree_.ids(leaf, axes_.count()) + end);
    }
  }

  // Copies point `i` of the inbox, and gives its new slot.
  uint32_t copy(size_t i, size_t leaf, size_t place) const {
    for (size_t at = 0; at < axes_.count() * kLeafSize; at += kLeafSize)
      tree_.points(leaf, axes_.count())[at + place] = inbox()[at + i];
    tree_.ids(leaf, axes_.count())[place] = tree_.ids(kInbox, axes_.count())[i];
    return static_cast<uint32_t>(leaf * kLeafSize + place);
  }

  // Makes a link and those above it enclose point `i` of the inbox.
  void include(size_t link, size_t i) const {
    const uint32_t id = tree_.ids(kInbox, axes_.count())[i];
    for (int depth = 0; depth < kMaxDepth; ++depth) {
      const size_t node = link / kFanout;
      uint32_t& lowestId = tree_.lowestIds(node)[link % kFanout];
      bool grew = id < lowestId;
      lowestId = std::min(lowestId, id);
      T* bounds = tree_.boxes(node, axes_.count()) + link % kFanout;
      forEachAxis(axes_, [&](size_t axis) ORTHANT_INLINE_LAMBDA {
        const T value = inbox()[axis * kLeafSize + i];
        grew |= (value < bounds[0]) | (value > bounds[kFanout]);
        bounds[0] = std::min(bounds[0], value);
        bounds[kFanout] = std::max(bounds[kFanout], value);
        bounds += size_t{2} * kFanout;
      });
      if (!grew || node == 0) return;
      link = tree_.linkTo(node);
    }
  }

  Layout<T> tree_;
  Shape axes_;
  // For each point, the child that it has come to, and the link to that.
  uint32_t reached_[kLeafSize] = {};
  uint32_t links_[kLeafSize] = {};
};

}  // namespace orthant::ORTHANT_ISA::mutable_kdtree
