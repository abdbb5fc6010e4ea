#pragma once

#include "core/call.hpp"
#include "search/neighbors/arguments.hpp"
#include "search/neighbors/batch_order.hpp"
#include "search/neighbors/collectors.hpp"

namespace orthant::ORTHANT_ISA {

// The family of an index whose search is compiled for each `Geometry`.
template <template <class, class, class> class Search>
struct ByMetric {
  template <class Use>
  static void open(const Block& block, Use use) {
    withMetric(block, [&]<class T, class Shape, class Metric>(Geometry<T, Shape, Metric>) {
      use(Search<T, Shape, Metric>(block));
    });
  }
};

// Every nearest-neighbour kernel of lib/search/neighbors/kernel.ts, for any index over coordinates.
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
    exportSingles(group, exports);
    exports.add(group, "kNearestBatch", kNearestBatch);
    exports.add(group, "withinBatch", withinBatch);
  }

  // For an index that runs batches in its own way.
  static void exportSingles(const char* group, Exports& exports) {
    exports.add(group, "nearest", nearest);
    exports.add(group, "kNearest", kNearest);
    exports.add(group, "within", within);
    exports.add(group, "countWithin", countWithin);
  }

 private:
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

  template <class Index, class Collector>
  static void fillRows(const Index& index, BatchOrder<typename Index::Scalar>& order,
                       Collector collector, const NeighborRows& rows) {
    const size_t k = rows.k;
    const auto ready = [&](size_t row, uint32_t place) {
      index.prefetchPlace(place);
      prefetch(&rows.ids[row * k]);
      prefetch(&rows.distances[row * k]);
      prefetch(&rows.distances[row * k + k - 1]);
    };
    order.forEach(index, ready, [&](size_t row, const auto* query, uint32_t place) {
      collector.reset();
      index.search(query, place, collector);
      rows.write(row, collector, index.metric());
    });
  }

  // (...NeighborBatch, k, epsilon, ids, distances)
  static void kNearestBatch(Call& call) {
    const NeighborBatch batch(call);
    const NeighborRows rows(call, batch);
    const double epsilon = call.number(6);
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

  // (...NeighborBatch, sorted, allocate)
  static void withinBatch(Call& call) {
    const NeighborBatch batch(call);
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
