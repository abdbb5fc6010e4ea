#include "indexes/metric-trees/kernels.hpp"

#include "indexes/metric-trees/packet.hpp"
#include "search/neighbors/kernels.hpp"

namespace orthant::ORTHANT_ISA::pivots {
namespace {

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
  Trail trail{kLeavesAlone + rows.k / 4, {}};
  const auto finish = [&](size_t row, size_t /*slot*/, KNearest<T>& collector) {
    rows.write(row, collector, index.metric());
  };
  const auto start = [&](size_t row, const T* query) {
    trail.leaves.clear();
    if (index.search(query, 0, packet.vacant(), together ? &trail : nullptr)) {
      finish(row, 0, packet.vacant());
    } else {
      packet.join(row, query, trail);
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
    const size_t count = collector.count();
    Hits& hits = lists.hits(chunk);
    std::copy_n(waiting[slot].ids.data(), count, hits.ids.room(count));
    std::copy_n(waiting[slot].distances.data(), count, hits.distances.room(count));
    hits.ids.advance(count);
    hits.distances.advance(count);
    waiting[slot].clear();
    lists.close(chunk, row);
  };
  const auto start = [&](size_t row, const T* query) { packet.join(row, query); };
  runChunk(index, batch, begin, end, packet, start, finish);
}

// (...NeighborBatch, k, epsilon, ids, distances)
void kNearestBatch(Call& call) {
  const NeighborBatch batch(call);
  call.run([batch, rows = NeighborRows(call, batch), epsilon = call.number(6)] {
    if (rows.k == 0) return;
    batch.chunks.forEach([&](size_t, size_t begin, size_t end) {
      Family::open(batch.block, [&](const auto& index) {
        findNearest(index, batch, begin, end, rows, epsilon);
      });
    });
  });
}

// (...NeighborBatch, sorted, allocate)
void withinBatch(Call& call) {
  call.runForLists(6, [batch = NeighborBatch(call), sorted = call.flag(5)] {
    auto lists = std::make_unique<Lists>(batch.count, batch.chunks.count());
    batch.chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
      Family::open(batch.block, [&](const auto& index) {
        findWithin(index, batch, begin, end, sorted, *lists, chunk);
      });
    });
    return lists;
  });
}

}  // namespace

void exportSearches(const char* group, Exports& exports) {
  NeighborKernels<Family>::exportSingles(group, exports);
  exports.add(group, "kNearestBatch", kNearestBatch);
  exports.add(group, "withinBatch", withinBatch);
}

}  // namespace orthant::ORTHANT_ISA::pivots
