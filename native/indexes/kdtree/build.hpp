#pragma once

#include <cstring>
#include <numeric>
#include <utility>
#include <vector>

#include "core/buffer.hpp"
#include "core/coordinates.hpp"
#include "core/parallel.hpp"
#include "core/select.hpp"
#include "indexes/kdtree/layout.hpp"
#include "search/metrics/weighted.hpp"
#include "simd/partition.hpp"
#include "simd/words.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

using namespace orthant::kdtree;

// Splits the widest axis until each part is one leaf. The points are held one column an axis, and
// partitions are stable: ids ascend in every part, and every backend builds the same tree.
template <class T>
class Builder {
 public:
  explicit Builder(const Block& block)
      : tree_(block),
        padded_(tree_.leafCount * kLeafSize),
        columns_(padded_ * tree_.dimensions),
        ids_(padded_),
        spare_(padded_),
        sides_(padded_ / kStep),
        weights_(tree_.dimensions, 1) {
    if (!Weighted<T>::isMetricOf(block)) return;
    const Weighted<T> metric(block);
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) weights_[axis] = metric.weight(axis);
  }

  void build(const Coordinates& points, size_t threads) {
    requireArgument(points.length == tree_.size * tree_.dimensions);
    std::fill_n(tree_.splits, size_t{1} << tree_.depth, kInfinity<T>);
    if (tree_.size == 0) return;
    Chunks(tree_.size, threads, size_t{1} << 16).forEach([&](size_t, size_t begin, size_t end) {
      points.visit([&](const auto* rows) { loadColumns(rows, begin, end); });
    });
    padColumns();
    clearUnusedChildren();

    // Level by level until there are enough subtrees to keep the threads busy.
    int depth = 0;
    for (; threads > 1 && depth < tree_.depth && (size_t{1} << depth) < 8 * threads; ++depth) {
      forEachNode(depth, threads, [&](const Part& part) { split(part, part.begin); });
    }
    forEachNode(depth, threads, [&](const Part& part) { buildSubtree(part, part.begin); });
    for (int level = 1; level < tree_.levels; ++level) mergeBoxes(level);
  }

 private:
  static constexpr size_t kStep = kPartitionStep;

  // A node of the binary tree, which starts at point `begin` and has room for `span` points.
  struct Part {
    size_t node;
    size_t begin;
    size_t span;
  };

  T* column(size_t axis) const { return columns_.data() + axis * padded_; }

  template <class Source>
  void loadColumns(const Source* rows, size_t begin, size_t end) {
    using Lanes = Wide<T, words::kLanes>;
    const size_t axes = tree_.dimensions;
    size_t row = begin;
    // Another thread may have written NaN to shared input since it was checked.
    if constexpr (std::is_same_v<Source, T>) {
      for (; row + Lanes::kLanes <= end; row += Lanes::kLanes) {
        for (size_t axis = 0; axis < axes; ++axis) {
          const Lanes values = words::loadColumn(rows + row * axes, axes, axis);
          select(abs(values) < Lanes::broadcast(kInfinity<T>), values, Lanes::broadcast(0))
              .store(column(axis) + row);
        }
      }
    }
    for (; row < end; ++row) {
      for (size_t axis = 0; axis < axes; ++axis) {
        const auto value = static_cast<T>(rows[row * axes + axis]);
        column(axis)[row] = std::abs(value) < kInfinity<T> ? value : 0;
      }
    }
    std::iota(ids_.data() + begin, ids_.data() + end, static_cast<uint32_t>(begin));
  }

  // Infinite points sort last on every axis, so they end up filling the last leaf.
  void padColumns() {
    for (size_t axis = 0; axis < tree_.dimensions; ++axis)
      std::fill(column(axis) + tree_.size, column(axis) + padded_, kInfinity<T>);
    std::fill(ids_.data() + tree_.size, ids_.data() + padded_, kNoId);
  }

  void clearUnusedChildren() {
    for (int level = 0; level < tree_.levels; ++level) {
      for (size_t child = tree_.childCount(level); child % kFanout != 0; ++child) {
        for (size_t axis = 0; axis < tree_.dimensions; ++axis)
          setExtent(level, child, axis, {kInfinity<T>, -kInfinity<T>});
        setLowestId(level, child, kNoId);
      }
    }
  }

  template <class Task>
  void forEachNode(int depth, size_t threads, const Task& task) {
    const size_t span = size_t{kLeafSize} << (tree_.depth - depth);
    parallelFor((padded_ + span - 1) / span, threads, [&](size_t index) {
      task(Part{(size_t{1} << depth) + index, index * span, span});
    });
  }

  // `workspace` is where this thread's share of the spare arrays starts.
  void buildSubtree(const Part& part, size_t workspace) {
    if (part.begin >= padded_) return;
    if (part.span == kLeafSize) return writeLeaf(part.begin / kLeafSize);
    split(part, workspace);
    const size_t half = part.span / 2;
    buildSubtree({2 * part.node, part.begin, half}, workspace);
    buildSubtree({2 * part.node + 1, part.begin + half, half}, workspace);
  }

  Extent<T> extent(size_t axis, size_t begin, size_t span) const {
    return extentOf(column(axis) + begin, std::min(span, tree_.size - begin));
  }

  std::pair<size_t, Extent<T>> widestAxis(const Part& part) const {
    std::pair<size_t, Extent<T>> widest{};
    double greatest = -1;
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      const Extent<T> own = extent(axis, part.begin, part.span);
      const double width = (static_cast<double>(own.high) - own.low) * weights_[axis];
      if (axis == 0 || width > greatest) widest = {axis, own};
      greatest = std::max(greatest, width);
    }
    return widest;
  }

  void split(const Part& part, size_t workspace) {
    const size_t count = std::min(part.span, padded_ - part.begin);
    const size_t half = part.span / 2;
    if (count <= half) return;
    const auto [axis, range] = widestAxis(part);
    const T* keys = column(axis) + part.begin;
    T* spare = spare_.data() + workspace;
    uint8_t* sides = sides_.data() + workspace / kStep;
    // The part's own leaves are not written yet, so they serve as a second spare array.
    T* otherSpare = tree_.leafPoints(part.begin / kLeafSize, tree_.dimensions);
    const auto [pivot, below] = selectRank(keys, count, half - 1, range, spare, otherSpare);
    tree_.splits[part.node] = pivot;
    tree_.splitAxes[part.node] = static_cast<uint16_t>(axis);

    markLeft(keys, count, pivot, half - below, sides);
    partition(ids_.data() + part.begin, column(0) + part.begin, tree_.dimensions, padded_, count,
              sides, spare, otherSpare);
  }

  void setExtent(int level, size_t child, size_t axis, Extent<T> range) {
    T* lows = tree_.nodeBoxes(level, child / kFanout, tree_.dimensions) + axis * 2 * kFanout;
    lows[child % kFanout] = range.low;
    lows[kFanout + child % kFanout] = range.high;
  }

  void setLowestId(int level, size_t child, uint32_t id) {
    tree_.nodeLowestIds(level, 0)[child] = id;
  }

  void writeLeaf(size_t leaf) {
    const size_t begin = leaf * kLeafSize;
    T* points = tree_.leafPoints(leaf, tree_.dimensions);
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      std::memcpy(points + axis * kLeafSize, column(axis) + begin, kLeafSize * sizeof(T));
      if (tree_.levels > 0) setExtent(0, leaf, axis, extent(axis, begin, kLeafSize));
    }
    std::memcpy(tree_.leafIds(leaf, tree_.dimensions), ids_.data() + begin,
                kLeafSize * sizeof(uint32_t));
    if (tree_.levels > 0) setLowestId(0, leaf, ids_[begin]);
  }

  void mergeBoxes(int level) {
    using Children = Wide<T, kFanout>;
    for (size_t child = 0; child < tree_.childCount(level); ++child) {
      const T* lows = tree_.nodeBoxes(level - 1, child, tree_.dimensions);
      for (size_t axis = 0; axis < tree_.dimensions; ++axis, lows += size_t{2} * kFanout) {
        setExtent(level, child, axis,
                  {Children::load(lows).least(), Children::load(lows + kFanout).greatest()});
      }
      const uint32_t* ids = tree_.nodeLowestIds(level - 1, child);
      setLowestId(level, child, *std::min_element(ids, ids + kFanout));
    }
  }

  Layout<T> tree_;
  size_t padded_;
  Buffer<T> columns_;
  Buffer<uint32_t> ids_;
  Buffer<T> spare_;
  Buffer<uint8_t> sides_;
  std::vector<double> weights_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
