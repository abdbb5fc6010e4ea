#pragma once

#include <algorithm>
#include <memory>
#include <span>

#include "indexes/kdtree/cloud/sieve.hpp"
#include "indexes/kdtree/search.hpp"
#include "search/neighbors/collectors.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// The k nearest to a point of the tree, in order. It is among them, unless equal ones crowd it out.
struct Neighborhood {
  uint32_t id;
  // That of the point to come, so that its memory can be fetched.
  uint32_t nextId;
  std::span<const uint32_t> ids;
  const double* distances;
};

// Takes each neighbourhood. It is no template, so that all uses share one copy of the search.
class NeighborhoodSink {
 public:
  virtual ~NeighborhoodSink() = default;
  virtual void take(const Neighborhood& found) = 0;
};

template <class T, class Shape, class Metric>
class OwnNeighbors {
 public:
  // `k` is from 1 to the size.
  OwnNeighbors(const Block& block, size_t k, double maxDistance)
      : tree_(block),
        search_(block),
        ceiling_(greatestKeyWithin<T>(search_.metric(), maxDistance)),
        collector_(k, ceiling_, 1, {}),
        ids_(k + kFanout),
        distances_(k + kFanout) {
    if constexpr (kSifts) {
      if (k <= Sieve<T, Shape>::kGreatestK)
        sieve_ = std::make_unique<Sieve<T, Shape>>(block, k, ceiling_);
    }
  }

  void visitLeaf(size_t leaf, NeighborhoodSink& sink) {
    const size_t axes = search_.axes().count();
    const T* points = tree_.leafPoints(leaf, axes);
    const uint32_t* ids = tree_.leafIds(leaf, axes);
    const size_t length = std::min<size_t>(kLeafSize, tree_.size - leaf * kLeafSize);
    if constexpr (kSifts) {
      if (sieve_) sieve_->startLeaf(leaf);
    }
    size_t count = 0;
    for (size_t lane = 0; lane < length; ++lane) {
      bool repeats = lane > 0;
      for (size_t axis = 0; axis < axes; ++axis) {
        const T value = points[axis * kLeafSize + lane];
        repeats &= value == query_[axis];
        query_[axis] = value;
      }
      if (!repeats) count = find(leaf);
      const uint32_t id = ids[lane];
      requireIntact(id < tree_.size);
      sink.take({id, ids[(lane + 1) % kLeafSize], {ids_.data(), count}, distances_.data()});
    }
  }

 private:
  static constexpr bool kSifts = Shape::kCapacity <= 3;

  size_t find(size_t leaf) {
    if constexpr (kSifts) {
      const size_t sifted = sieve_ ? sieve_->sift(query_, ids_.data(), distances_.data()) : 0;
      if (sifted > 0) return sifted;
    }
    collector_.reset();
    search_.search(query_, static_cast<uint32_t>(leaf), collector_);
    if constexpr (kSifts) {
      if (sieve_) sieve_->learn(collector_.worstKey());
    }
    return collector_.write(search_.metric(), ids_.data(), distances_.data());
  }

  Layout<T> tree_;
  Search<T, Shape, Metric> search_;
  T ceiling_;
  KNearest<T> collector_;
  std::conditional_t<kSifts, std::unique_ptr<Sieve<T, Shape>>, std::nullptr_t> sieve_ = nullptr;
  T query_[Shape::kCapacity] = {};
  // With room for the sieve to write whole vectors.
  Buffer<uint32_t> ids_;
  Buffer<double> distances_;
};

// Writes each neighbourhood of k + 1 as a row of k, without the point itself.
class GraphWriter : public NeighborhoodSink {
 public:
  GraphWriter(size_t k, std::span<uint32_t> ids, std::span<double> distances)
      : k_(k), ids_(ids), distances_(distances) {}

  void take(const Neighborhood& found) override {
    if (const size_t next = found.nextId * k_; next < ids_.size()) {
      const size_t ahead = std::min<size_t>(k_, kLeafSize);
      prefetch(&ids_[next], ahead * sizeof(uint32_t));
      prefetch(&distances_[next], ahead * sizeof(double));
    }
    uint32_t* ids = &ids_[found.id * k_];
    double* distances = &distances_[found.id * k_];
    const size_t count = std::max<size_t>(found.ids.size(), 1) - 1;
    size_t at = 0;
    for (; at < count && found.ids[at] != found.id; ++at) {
      ids[at] = found.ids[at];
      distances[at] = found.distances[at];
    }
    std::copy_n(found.ids.data() + at + 1, count - at, ids + at);
    std::copy_n(found.distances + at + 1, count - at, distances + at);
    std::fill(ids + count, ids + k_, kNoId);
    std::fill(distances + count, distances + k_, kInfinity<double>);
  }

 private:
  size_t k_;
  std::span<uint32_t> ids_;
  std::span<double> distances_;
};

}  // namespace orthant::ORTHANT_ISA::kdtree
