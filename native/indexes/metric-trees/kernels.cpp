#include "search/neighbors/kernels.hpp"

#include "indexes/metric-trees/arrange.hpp"
#include "indexes/metric-trees/balls.hpp"
#include "indexes/metric-trees/packet.hpp"
#include "indexes/metric-trees/shells.hpp"
#include "indexes/metric-trees/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace metric_trees;

struct Family {
  template <class Use>
  static void open(const Block& block, Use use) {
    withScalar(block, [&]<class T>(T) { use(Search<T>(block)); });
  }
};

// Calls `start(row, query)` for each query of a chunk, which may join the packet.
template <class T, class Collector, class Start, class Finish>
void runChunk(const Search<T>& index, const NeighborBatch& batch, size_t begin, size_t end,
              Packet<T, Collector>& packet, Start start, Finish finish) {
  BatchOrder<T> order(batch.queries, batch.width, begin, end);
  order.forEach(
      index, [](size_t, uint32_t) {},
      [&](size_t row, const T* query, uint32_t) {
        packet.vacant().reset();
        start(row, query);
        if (packet.full()) packet.run(finish);
      });
  packet.run(finish);
}

// Each query starts alone, nearest first. That either finishes it, or gives it a good reach with
// which to join a packet.
template <class T>
void findNearest(const Search<T>& index, const NeighborBatch& batch, size_t begin, size_t end,
                 const NeighborRows& rows, double epsilon) {
  constexpr size_t kLeavesAlone = 8;
  constexpr size_t kFewestTogether = 4;
  const bool together = epsilon == 0 && end - begin >= kFewestTogether;
  const T ceiling = ceilingFor(index, batch.radius);
  const T shrink = shrinkFor(index, epsilon);
  Packet<T, KNearest<T>> packet(index, std::min(kPacketSize, end - begin), [&](size_t) {
    return KNearest(rows.k, ceiling, shrink, batch.mask);
  });
  ScannedLeaves scanned{kLeavesAlone + rows.k / 4, {}};
  const auto finish = [&](size_t row, size_t /*slot*/, KNearest<T>& collector) {
    rows.write(row, collector, index.metric());
  };
  const auto start = [&](size_t row, const T* query) {
    scanned.leaves.clear();
    if (index.search(query, 0, packet.vacant(), together ? &scanned : nullptr)) {
      finish(row, 0, packet.vacant());
    } else {
      packet.join(row, query, scanned);
    }
  };
  runChunk(index, batch, begin, end, packet, start, finish);
}

template <class T>
void findWithin(const Search<T>& index, const NeighborBatch& batch, size_t begin, size_t end,
                bool sorted, Lists& lists, size_t chunk) {
  // Hits wait in the packet uncounted, so all that it could hold must be well within the limit.
  const size_t affordable = std::max<size_t>(1, kMaxResults / 4 / (index.size() + 1));
  const T ceiling = ceilingFor(index, batch.radius);
  std::vector<Hits> waiting(std::min({kPacketSize, end - begin, affordable}));
  Packet<T, Within<T>> packet(index, waiting.size(), [&](size_t slot) {
    return Within(ceiling, batch.mask, &waiting[slot]);
  });
  const auto finish = [&](size_t row, size_t slot, Within<T>& collector) {
    collector.finish(index.metric(), sorted);
    lists.hits(chunk).append(waiting[slot], 0, collector.count());
    waiting[slot].clear();
    lists.close(chunk, row);
  };
  const auto start = [&](size_t row, const T* query) { packet.join(row, query); };
  runChunk(index, batch, begin, end, packet, start, finish);
}

void kNearestBatch(const Block& block, Coordinates queries, double maxDistance,
                   OptionalArray<uint8_t> mask, uint32_t threads, uint32_t k, double epsilon,
                   std::span<uint32_t> ids, std::span<double> distances) {
  const NeighborBatch batch(block, queries, maxDistance, mask, threads);
  const NeighborRows rows(batch, k, ids, distances);

  if (rows.k == 0) return;
  batch.chunks.forEach([&](size_t, size_t begin, size_t end) {
    Family::open(batch.block,
                 [&](const auto& index) { findNearest(index, batch, begin, end, rows, epsilon); });
  });
}

OwnedLists withinBatch(const Block& block, Coordinates queries, double radius,
                       OptionalArray<uint8_t> mask, uint32_t threads, bool sorted) {
  const NeighborBatch batch(block, queries, radius, mask, threads);

  auto lists = std::make_unique<Lists>(batch.count, batch.chunks.count());
  batch.chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
    Family::open(batch.block, [&](const auto& index) {
      findWithin(index, batch, begin, end, sorted, *lists, chunk);
    });
  });
  return lists;
}

template <template <class> class Rule>
void arrange(const Block& block, uint32_t level, uint32_t node, uint32_t threads) {
  withScalar(block, [&]<class T>(T) { arrangeSubtree<T, Rule<T>>(block, level, node, threads); });
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) { Validator<T>(block).run(); });
}

template <template <class> class Rule>
void addKernels(const KernelGroup& group) {
  NeighborKernels<Family>::addSinglesTo(group);
  group.addJob<kNearestBatch>("kNearestBatch");
  group.addJob<withinBatch>("withinBatch");
  group.addJob<arrange<Rule>>("arrange");
  group.add<vouch>("vouch");
}

}  // namespace

void exportMetricTrees(Exports& exports) {
  addKernels<Balls>({exports, "ballTree"});
  addKernels<Shells>({exports, "vpTree"});
}

}  // namespace orthant::ORTHANT_ISA
