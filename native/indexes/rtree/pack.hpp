#pragma once

#include <span>

#include "indexes/rtree/tiling.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Bulk loading: fills the leaves in the order of `Tiling`, then each level from the one below.
template <class T>
class Packer {
 public:
  // Without `ids`, each box takes its row number.
  Packer(const Block& block, const Coordinates& boxes, std::span<const uint32_t> ids)
      : tree_(block), size_(block.header().size), boxes_(boxes), ids_(ids) {
    requireArgument(boxes.length == size_ * 2 * tree_.dimensions() &&
                    (ids.empty() || ids.size() == size_));
  }

  void run(size_t threads) {
    const Buffer<uint32_t> rows = Tiling(boxes_, tree_.dimensions(), size_).run(threads);
    size_t first = 0;
    size_t count = std::max<size_t>(1, nodesFor(size_));
    requireIntact(count <= tree_.used());
    Chunks(count, threads, 4096).forEach([&](size_t, size_t begin, size_t end) {
      boxes_.visit([&](const auto* boxes) {
        for (size_t leaf = begin; leaf < end; ++leaf) fillLeaf(leaf, boxes, rows.data());
      });
    });
    for (uint32_t level = 1; count > 1; ++level) {
      const size_t end = first + count;
      count = nodesFor(count);
      requireIntact(end + count <= tree_.used());
      Chunks(count, count < 1024 ? 1 : threads, 256).forEach([&](size_t, size_t from, size_t to) {
        for (size_t i = from; i < to; ++i) fillBranch(end + i, level, first + i * kFanout, end);
      });
      first = end;
    }
  }

 private:
  using Tree = Layout<T>;
  using Lanes = typename Tree::Lanes;

  static size_t nodesFor(size_t entries) { return (entries + kFanout - 1) / kFanout; }

  template <class Source>
  void fillLeaf(size_t leaf, const Source* source, const uint32_t* rows) {
    constexpr size_t kAhead = size_t{2} * kFanout;
    const size_t axes = tree_.dimensions();
    const size_t begin = leaf * kFanout;
    const size_t count = std::min<size_t>(kFanout, size_ - begin);
    T* boxes = tree_.boxes(leaf);
    uint32_t* entries = tree_.entries(leaf);
    uint32_t lowestId = kNoId;
    for (size_t lane = 0; lane < count; ++lane) {
      const Source* later = source + 2 * axes * rows[std::min(begin + lane + kAhead, size_ - 1)];
      prefetch(later);
      prefetch(later + 2 * axes - 1);
      const uint32_t row = rows[begin + lane];
      const Source* box = source + 2 * axes * row;
      for (size_t axis = 0; axis < axes; ++axis) {
        Tree::lows(boxes, axis)[lane] = static_cast<T>(box[axis]);
        Tree::highs(boxes, axis)[lane] = static_cast<T>(box[axes + axis]);
      }
      const uint32_t id = ids_.empty() ? row : ids_[row];
      entries[lane] = id;
      lowestId = std::min(lowestId, id);
    }
    finish(leaf, {static_cast<uint32_t>(count), 0, kNoId, lowestId});
  }

  void fillBranch(size_t node, uint32_t level, size_t firstChild, size_t endOfLevel) {
    const size_t count = std::min<size_t>(kFanout, endOfLevel - firstChild);
    T* boxes = tree_.boxes(node);
    uint32_t lowestId = kNoId;
    for (size_t lane = 0; lane < count; ++lane) {
      const size_t child = firstChild + lane;
      T* below = tree_.boxes(child);
      for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
        Tree::lows(boxes, axis)[lane] = Lanes::load(Tree::lows(below, axis)).least();
        Tree::highs(boxes, axis)[lane] = Lanes::load(Tree::highs(below, axis)).greatest();
      }
      tree_.entries(node)[lane] = static_cast<uint32_t>(child);
      tree_.links(child).parent = static_cast<uint32_t>(node);
      lowestId = std::min(lowestId, tree_.links(child).lowestId);
    }
    finish(node, {static_cast<uint32_t>(count), level, kNoId, lowestId});
  }

  void finish(size_t node, const Links& links) {
    tree_.links(node) = links;
    for (size_t lane = links.count; lane < kFanout; ++lane) {
      for (size_t axis = 0; axis < tree_.dimensions(); ++axis) {
        Tree::lows(tree_.boxes(node), axis)[lane] = kInfinity<T>;
        Tree::highs(tree_.boxes(node), axis)[lane] = -kInfinity<T>;
      }
      tree_.entries(node)[lane] = kNoId;
    }
  }

  Tree tree_;
  size_t size_;
  Coordinates boxes_;
  std::span<const uint32_t> ids_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
