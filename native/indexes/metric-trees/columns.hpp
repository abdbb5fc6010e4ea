#pragma once

#include <algorithm>
#include <cmath>

#include "core/buffer.hpp"
#include "core/select.hpp"
#include "indexes/metric-trees/layout.hpp"
#include "search/metrics/metric.hpp"
#include "simd/partition.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

using namespace orthant::metric_trees;

template <class T>
using Metric = AnyMetric<T, true>;

// Consecutive points, from the start of a leaf.
struct Run {
  size_t begin;
  size_t end;
};

// A point whose coordinates lie `stride` apart.
template <class T>
struct Strided {
  T* first;
  size_t stride;

  T& operator[](size_t axis) const { return first[axis * stride]; }
};

// The points of some leaves while they are being arranged: one column an axis, and a key for each.
// Threads may work on separate runs at once.
template <class T>
class Columns {
 public:
  Columns(const Layout<T>& tree, size_t firstLeaf, size_t leafCount)
      : tree_(tree),
        firstLeaf_(firstLeaf),
        padded_(leafCount * kLeafSize),
        size_(std::min(padded_, tree.size - firstLeaf * kLeafSize)),
        values_(padded_ * tree.dimensions),
        ids_(padded_),
        keys_(padded_),
        spare_(2 * padded_),
        sides_(padded_ / kPartitionStep) {
    // Bytes that were overwritten after opening must not give keys that cannot be ordered.
    for (size_t at = 0; at < padded_; at += kLeafSize) {
      const T* points = tree.leafPoints(firstLeaf + at / kLeafSize);
      for (size_t axis = 0; axis < tree.dimensions; ++axis) {
        const Points lanes = Points::load(points + axis * kLeafSize);
        const uint32_t sound = abs(lanes) <= Points::broadcast(kMaxCoordinate<T>);
        select(sound, lanes, Points::broadcast(0)).store(column(axis) + at);
      }
      std::copy_n(tree.leafIds(firstLeaf + at / kLeafSize), kLeafSize, &ids_[at]);
    }
  }

  void writeLeaves() const {
    for (size_t at = 0; at < size_; at += kLeafSize) {
      const size_t leaf = firstLeaf_ + at / kLeafSize;
      const size_t length = tree_.leafLength(leaf);
      for (size_t axis = 0; axis < tree_.dimensions; ++axis)
        std::copy_n(column(axis) + at, length, tree_.leafPoints(leaf) + axis * kLeafSize);
      std::copy_n(&ids_[at], length, tree_.leafIds(leaf));
    }
  }

  size_t size() const { return size_; }
  size_t dimensions() const { return tree_.dimensions; }
  T* column(size_t axis) const { return values_.data() + axis * padded_; }
  Strided<T> point(size_t at) const { return {values_.data() + at, padded_}; }
  T* keys() const { return keys_.data(); }
  // Room for a second set of keys, until the next `split`.
  T* spareKeys() const { return spare_.data(); }

  void copyPoint(size_t at, Strided<T> to) const {
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) to[axis] = column(axis)[at];
  }

  uint32_t lowestId(Run run) const {
    return *std::min_element(ids_.data() + run.begin, ids_.data() + run.end);
  }

  bool allEqual(Run run) const {
    for (size_t axis = 0; axis < tree_.dimensions; ++axis) {
      const T* values = column(axis);
      if (!std::equal(values + run.begin + 1, values + run.end, values + run.begin)) return false;
    }
    return true;
  }

  // Sets the keys of a run to those from `pivot`, and gives their extent.
  ORTHANT_NOINLINE Extent<T> measure(const Metric<T>& metric, Run run, Strided<T> pivot) const {
    for (size_t at = run.begin; at < run.end; at += kLeafSize) {
      const auto difference = [&](size_t axis) {
        return Points::load(column(axis) + at) - Points::broadcast(pivot[axis]);
      };
      metric.key(tree_.dimensions, difference, kInfinity<T>).store(&keys_[at]);
    }
    return extent(run);
  }

  // The first of the points that are farthest from `pivot`.
  size_t farthest(const Metric<T>& metric, Run run, Strided<T> pivot) const {
    const T greatest = measure(metric, run, pivot).high;
    return std::find(keys() + run.begin, keys() + run.end - 1, greatest) - keys();
  }

  // Moves the `half` points with the lowest keys to the front, keeping the order on both sides.
  ORTHANT_NOINLINE void split(Run run, size_t half) const {
    const size_t count = (run.end - run.begin + kLeafSize - 1) / kLeafSize * kLeafSize;
    T* own = keys() + run.begin;
    T* spare = spare_.data() + run.begin;
    uint8_t* sides = sides_.data() + run.begin / kPartitionStep;
    std::fill(keys() + run.end, own + count, kInfinity<T>);
    const auto [pivot, below] =
        selectRank<T>(own, count, half - 1, extent(run), spare, spare + padded_);
    markLeft(own, count, pivot, half - below, sides);
    partition(&ids_[run.begin], column(0) + run.begin, tree_.dimensions, padded_, count, sides,
              spare, spare + padded_);
  }

 private:
  using Points = Wide<T, kLeafSize>;

  Extent<T> extent(Run run) const { return extentOf(keys() + run.begin, run.end - run.begin); }

  const Layout<T>& tree_;
  size_t firstLeaf_;
  size_t padded_;
  size_t size_;
  Buffer<T> values_;
  Buffer<uint32_t> ids_;
  Buffer<T> keys_;
  Buffer<T> spare_;
  Buffer<uint8_t> sides_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
