#pragma once

#include "core/coordinates.hpp"
#include "core/parallel.hpp"
#include "search/metrics/metric.hpp"
#include "search/neighbors/batch_order.hpp"
#include "search/neighbors/collectors.hpp"

// The arguments of lib/search/neighbors/kernel.ts, as searches need them.
namespace orthant::ORTHANT_ISA {

template <class Index>
auto ceilingFor(const Index& index, double radius) {
  return greatestKeyWithin<typename Index::Scalar>(index.metric(), radius);
}

template <class Index>
auto shrinkFor(const Index& index, double epsilon) {
  using T = typename Index::Scalar;
  return static_cast<T>(epsilon > 0 ? index.metric().toKey(1 / (1 + epsilon)) : 1);
}

// What both batches start with.
struct NeighborBatch {
  Block block;
  Coordinates queries;
  double radius;
  IdMask mask;
  size_t width;
  size_t count;
  Chunks chunks;

  NeighborBatch(const Block& block, Coordinates queries, double radius, std::span<uint8_t> mask,
                size_t threads)
      : block(block),
        queries(queries),
        radius(radius),
        mask{mask},
        width(block.header().dimensions),
        count(queries.length / width),
        chunks(count, threads, BatchOrder<double>::longest(width)) {}
};

// Where kNearestBatch puts its results.
struct NeighborRows {
  size_t k;
  std::span<uint32_t> ids;
  std::span<double> distances;

  NeighborRows(const NeighborBatch& batch, size_t k, std::span<uint32_t> ids,
               std::span<double> distances)
      : k(k), ids(ids), distances(distances) {
    requireArgument(ids.size() == batch.count * k && distances.size() == ids.size());
  }

  template <class Collector, class Metric>
  ORTHANT_INLINE void write(size_t row, Collector& collector, const Metric& metric) const {
    uint32_t* ownIds = &ids[row * k];
    double* ownDistances = &distances[row * k];
    for (size_t at = collector.write(metric, ownIds, ownDistances); at < k; ++at) {
      ownIds[at] = kNoId;
      ownDistances[at] = kInfinity<double>;
    }
  }
};

}  // namespace orthant::ORTHANT_ISA
