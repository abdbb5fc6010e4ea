#pragma once

#include "core/call.hpp"
#include "core/parallel.hpp"
#include "metrics/metric.hpp"
#include "neighbors/batch_order.hpp"
#include "neighbors/collectors.hpp"

namespace orthant::ORTHANT_ISA {

// Every nearest-neighbour kernel of lib/neighbors/kernel.ts, for any index over coordinates.
// `Family::open(block, use)` calls `use` with a view of the block that has:
//   Scalar, Shape        the type of its keys, and its Axes
//   axes(), metric(), size()
//   places()             a bound on the numbers that `locate` gives
//   locate(query)        where a search starts; close places should mean close queries
//   locateAll(queries, count, places)
//   prefetchPlace(place)
//   search(query, place, collector)
template <class Family>
class NeighborKernels {
 public:
  static void exportAs(const char* group, Exports& exports) {
    exports.add(group, "nearest", nearest);
    exports.add(group, "kNearest", kNearest);
    exports.add(group, "within", within);
    exports.add(group, "countWithin", countWithin);
    exports.add(group, "kNearestBatch", kNearestBatch);
    exports.add(group, "withinBatch", withinBatch);
  }

 private:
  template <class Index>
  static auto ceilingFor(const Index& index, double radius) {
    return greatestKeyWithin<typename Index::Scalar>(index.metric(), radius);
  }

  template <class Index>
  static auto shrinkFor(const Index& index, double epsilon) {
    return static_cast<typename Index::Scalar>(epsilon > 0 ? index.metric().toKey(1 / (1 + epsilon))
                                                           : 1);
  }

  template <class Index, class Collector>
  static ORTHANT_INLINE void searchOne(const Call& call, const Index& index, Collector& collector) {
    using T = typename Index::Scalar;
    T query[Index::Shape::kCapacity];
    for (size_t axis = 0; axis < index.axes().count(); ++axis)
      query[axis] = static_cast<T>(call.scratch().input[axis]);
    const uint32_t place = index.locate(query);
    index.prefetchPlace(place);
    collector.reset();
    index.search(query, place, collector);
  }

  // (block, maxDistance, epsilon), or just (block) for an exact search without limit.
  static void nearest(Call& call) {
    const bool plain = call.arguments() == 1;
    const double maxDistance = plain ? kInfinity<double> : call.number(1);
    const double epsilon = plain ? 0 : call.number(2);
    Family::open(call.block(0), [&]<class Index>(const Index& index) {
      Nearest collector(ceilingFor(index, maxDistance), shrinkFor(index, epsilon));
      searchOne(call, index, collector);
      call.answer(static_cast<double>(
          collector.write(index.metric(), call.scratch().ids, call.scratch().distances)));
    });
  }

  // (block, k, maxDistance, epsilon)
  static void kNearest(Call& call) {
    Family::open(call.block(0), [&]<class Index>(const Index& index) {
      const size_t k = std::min<size_t>(call.count(1), index.size());
      if (k == 0) return;
      KNearest collector(k, ceilingFor(index, call.number(2)), shrinkFor(index, call.number(3)),
                         {});
      searchOne(call, index, collector);
      Hits& hits = call.hits();
      const size_t count =
          collector.write(index.metric(), hits.ids.room(k), hits.distances.room(k));
      hits.ids.advance(count);
      hits.distances.advance(count);
    });
    call.answerHits();
  }

  // (block, radius, sorted)
  static void within(Call& call) {
    Family::open(call.block(0), [&]<class Index>(const Index& index) {
      Within collector(ceilingFor(index, call.number(1)), {}, &call.hits());
      searchOne(call, index, collector);
      collector.finish(index.metric(), call.flag(2));
    });
    call.answerHits();
  }

  // (block, radius)
  static void countWithin(Call& call) {
    Family::open(call.block(0), [&]<class Index>(const Index& index) {
      Within collector(ceilingFor(index, call.number(1)), {}, nullptr);
      searchOne(call, index, collector);
      call.answer(static_cast<double>(collector.count()));
    });
  }

  // The arguments that both batches start with: (block, queries, radius, mask, threads).
  struct Batch {
    Block block;
    Coordinates queries;
    double radius;
    IdMask mask;
    size_t width;
    size_t count;
    Chunks chunks;

    explicit Batch(const Call& call)
        : block(call.block(0)),
          queries(call.coordinates(1)),
          radius(call.number(2)),
          mask{call.array<uint8_t>(3)},
          width(block.header().dimensions),
          count(queries.length / width),
          chunks(count, call.count(4), BatchOrder<double>::longest(width)) {}
  };

  struct Rows {
    size_t k;
    std::span<uint32_t> ids;
    std::span<double> distances;
  };

  template <class Index, class Collector>
  static void fillRows(const Index& index, BatchOrder<typename Index::Scalar>& order,
                       Collector collector, const Rows& rows) {
    const size_t k = rows.k;
    const auto ready = [&](size_t row, uint32_t place) {
      index.prefetchPlace(place);
      prefetch(&rows.ids[row * k]);
      prefetch(&rows.distances[row * k]);
      prefetch(&rows.distances[row * k + k - 1]);
    };
    order.forEach(index, ready, [&](size_t row, const auto* query, uint32_t place) {
      uint32_t* ids = &rows.ids[row * k];
      double* distances = &rows.distances[row * k];
      collector.reset();
      index.search(query, place, collector);
      for (size_t at = collector.write(index.metric(), ids, distances); at < k; ++at) {
        ids[at] = kNoId;
        distances[at] = kInfinity<double>;
      }
    });
  }

  // (...Batch, k, epsilon, ids, distances)
  static void kNearestBatch(Call& call) {
    const Batch batch(call);
    const Rows rows{call.count(5), call.array<uint32_t>(7), call.array<double>(8)};
    const double epsilon = call.number(6);
    requireArgument(rows.ids.size() == batch.count * rows.k &&
                    rows.distances.size() == rows.ids.size());
    call.run([=] {
      if (rows.k == 0) return;
      batch.chunks.forEach([&](size_t, size_t begin, size_t end) {
        Family::open(batch.block, [&]<class Index>(const Index& index) {
          BatchOrder<typename Index::Scalar> order(batch.queries, batch.width, begin, end);
          const auto ceiling = ceilingFor(index, batch.radius);
          const auto shrink = shrinkFor(index, epsilon);
          if (rows.k == 1 && batch.mask.flags.empty()) {
            fillRows(index, order, Nearest(ceiling, shrink), rows);
          } else {
            fillRows(index, order, KNearest(rows.k, ceiling, shrink, batch.mask), rows);
          }
        });
      });
    });
  }

  // (...Batch, sorted, allocate)
  static void withinBatch(Call& call) {
    const Batch batch(call);
    const bool sorted = call.flag(5);
    call.runForLists(6, [=] {
      auto lists = std::make_unique<Lists>(batch.count, batch.chunks.count());
      batch.chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
        Family::open(batch.block, [&]<class Index>(const Index& index) {
          BatchOrder<typename Index::Scalar> order(batch.queries, batch.width, begin, end);
          Within collector(ceilingFor(index, batch.radius), batch.mask, &lists->hits(chunk));
          const auto ready = [&](size_t, uint32_t place) { index.prefetchPlace(place); };
          order.forEach(index, ready, [&](size_t row, const auto* query, uint32_t place) {
            collector.reset();
            index.search(query, place, collector);
            collector.finish(index.metric(), sorted);
            lists->close(chunk, row);
          });
        });
      });
      return lists;
    });
  }
};

}  // namespace orthant::ORTHANT_ISA
