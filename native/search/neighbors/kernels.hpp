#pragma once

#include "core/kernel.hpp"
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
  static void addTo(const KernelGroup& group) {
    addSinglesTo(group);
    group.addJob<kNearestBatch>("kNearestBatch");
    group.addJob<withinBatch>("withinBatch");
  }

  // For an index that runs batches in its own way.
  static void addSinglesTo(const KernelGroup& group) {
    group.add<nearest>("nearest");
    group.add<kNearest>("kNearest");
    group.add<nextNearest>("nextNearest");
    group.add<distanceOfKey>("distanceOfKey");
    group.add<within>("within");
    group.add<countWithin>("countWithin");
  }

  template <class Index, class Collector>
  static ORTHANT_INLINE void searchOne(const Scratch& scratch, const Index& index,
                                       Collector& collector) {
    using T = typename Index::Scalar;
    T query[Index::Shape::kCapacity];
    for (size_t axis = 0; axis < index.axes().count(); ++axis)
      query[axis] = static_cast<T>(scratch.input[axis]);
    const uint32_t place = index.locate(query);
    index.prefetchPlace(place);
    collector.reset();
    index.search(query, place, collector);
  }

  static size_t nearest(Scratch& scratch, const Block& block, std::optional<double> maxDistance,
                        std::optional<double> epsilon) {
    size_t count = 0;
    Family::open(block, [&]<class Index>(const Index& index) {
      constexpr auto kLargest = std::numeric_limits<typename Index::Scalar>::max();
      Nearest collector(maxDistance ? ceilingFor(index, *maxDistance) : kLargest,
                        shrinkFor(index, epsilon.value_or(0)));
      searchOne(scratch, index, collector);
      count = collector.write(index.metric(), scratch.ids, scratch.distances);
    });
    return count;
  }

  static Answer kNearest(Scratch& scratch, const Block& block, uint32_t k, double maxDistance,
                         double epsilon) {
    Hits& hits = scratch.hits;
    Family::open(block, [&]<class Index>(const Index& index) {
      const size_t most = std::min<size_t>(k, index.size());
      if (most == 0) return;
      KNearest collector(most, ceilingFor(index, maxDistance), shrinkFor(index, epsilon), {});
      searchOne(scratch, index, collector);
      const size_t count =
          collector.write(index.metric(), hits.ids.room(most), hits.distances.room(most));
      hits.ids.advance(count);
      hits.distances.advance(count);
    });
    return hits;
  }

  static size_t nextNearest(Scratch& scratch, const Block& block, uint32_t most, double maxDistance,
                            double greatestKey, std::span<uint32_t> ids, std::span<double> keys) {
    requireArgument(most > 0 && ids.size() >= most && keys.size() >= most);
    size_t count = 0;
    Family::open(block, [&]<class Index>(const Index& index) {
      using T = typename Index::Scalar;
      const double ceiling = std::min<double>(ceilingFor(index, maxDistance), greatestKey);
      KNearest<T> collector(most, static_cast<T>(ceiling), 1, {});
      collector.resumeAfter({static_cast<T>(*scratch.distances), *scratch.ids});
      searchOne(scratch, index, collector);
      count = collector.writeKeys(ids.data(), keys.data());
      *scratch.distances = collector.last().key;
      *scratch.ids = collector.last().id;
    });
    return count;
  }

  static double distanceOfKey(const Block& block, double key) {
    double distance = 0;
    Family::open(block, [&]<class Index>(const Index& index) {
      distance = index.metric().toDistance(static_cast<typename Index::Scalar>(key));
    });
    return distance;
  }

  static Answer within(Scratch& scratch, const Block& block, double radius, bool sorted) {
    Family::open(block, [&]<class Index>(const Index& index) {
      Within collector(ceilingFor(index, radius), {}, &scratch.hits);
      searchOne(scratch, index, collector);
      collector.finish(index.metric(), sorted);
    });
    return scratch.hits;
  }

  static size_t countWithin(Scratch& scratch, const Block& block, double radius) {
    size_t count = 0;
    Family::open(block, [&]<class Index>(const Index& index) {
      Within collector(ceilingFor(index, radius), {}, nullptr);
      searchOne(scratch, index, collector);
      count = collector.count();
    });
    return count;
  }

  template <class Index, class Collector>
  static void fillRows(const Index& index, BatchOrder<typename Index::Scalar>& order,
                       Collector collector, const NeighborRows& rows, bool guesses = false) {
    const size_t k = rows.k;
    const auto ready = [&](size_t row, uint32_t place) {
      index.prefetchPlace(place);
      const size_t ahead = std::min<size_t>(k, 64);
      prefetch(&rows.ids[row * k], ahead * sizeof(uint32_t));
      prefetch(&rows.distances[row * k], ahead * sizeof(double));
      prefetch(&rows.distances[row * k + k - 1]);
    };
    order.forEach(index, ready, [&](size_t row, const auto* query, uint32_t place) {
      if constexpr (requires { collector.resetNearLast(); }) {
        if (guesses) {
          collector.resetNearLast();
          index.search(query, place, collector);
          if (collector.isComplete()) return rows.write(row, collector, index.metric());
        }
      }
      collector.reset();
      index.search(query, place, collector);
      rows.write(row, collector, index.metric());
    });
  }

  static void kNearestBatch(const Block& block, Coordinates queries, double maxDistance,
                            OptionalArray<uint8_t> mask, uint32_t threads, uint32_t k,
                            double epsilon, std::span<uint32_t> ids, std::span<double> distances) {
    const NeighborBatch batch(block, queries, maxDistance, mask, threads);
    const NeighborRows rows(batch, k, ids, distances);

    if (rows.k == 0) return;
    batch.chunks.forEach([&](size_t, size_t begin, size_t end) {
      Family::open(batch.block, [&]<class Index>(const Index& index) {
        BatchOrder<typename Index::Scalar> order(batch.queries, batch.width, begin, end);
        const auto ceiling = ceilingFor(index, batch.radius);
        const auto shrink = shrinkFor(index, epsilon);
        if (rows.k == 1 && batch.mask.flags.empty()) {
          fillRows(index, order, Nearest(ceiling, shrink), rows);
        } else {
          KNearest collector(rows.k, ceiling, shrink, batch.mask);
          // With more axes, a search that must be repeated costs more than a good guess saves.
          const bool guesses = batch.width <= 3 && collector.startGuessing();
          fillRows(index, order, std::move(collector), rows, guesses);
        }
      });
    });
  }

  static OwnedLists withinBatch(const Block& block, Coordinates queries, double radius,
                                OptionalArray<uint8_t> mask, uint32_t threads, bool sorted) {
    const NeighborBatch batch(block, queries, radius, mask, threads);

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
  }
};

}  // namespace orthant::ORTHANT_ISA
