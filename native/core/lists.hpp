#pragma once

#include <atomic>
#include <cstdint>
#include <forward_list>
#include <vector>

#include "core/buffer.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"

namespace orthant {

// Results whose number is not known in advance. `distances` is empty, or as long as `ids`.
struct Hits {
  Buffer<uint32_t> ids;
  Buffer<double> distances;

  void clear() {
    ids.clear();
    distances.clear();
  }

  void release() {
    ids.release();
    distances.release();
  }

  // `distances` takes only those that `from` has.
  void append(const Hits& from, size_t start, size_t count) {
    std::copy_n(from.ids.data() + start, count, ids.room(count));
    ids.advance(count);
    if (from.distances.size() < start + count) return;
    std::copy_n(from.distances.data() + start, count, distances.room(count));
    distances.advance(count);
  }
};

// One list of hits for each query of a batch. Each chunk of the batch appends to hits of its own,
// taking its queries in any order.
//
// A chunk that grows large moves its lists to stores that each cover a narrow band of queries. The
// result is filled in the order of the queries, and frees each store as it passes, so the two
// together take little more memory than the result alone.
class Lists {
 public:
  Lists(size_t queries, size_t chunks) : extents_(queries), chunks_(chunks) {}

  Hits& hits(size_t chunk) { return chunks_[chunk].open.hits; }

  // Queries are closed out of order, so this spares `close` a cache miss.
  void expect(size_t query) const { prefetch(&extents_[query]); }

  // Gives `query` all that its chunk has appended since the last call. Every query needs one call.
  void close(size_t chunk, size_t query) {
    Chunk& own = chunks_[chunk];
    const size_t end = own.open.hits.ids.size();
    extents_[query] = {&own.open, static_cast<uint32_t>(own.closed),
                       static_cast<uint32_t>(end - own.closed)};
    own.queries.push(static_cast<uint32_t>(query));
    own.closed = end;
    if (end - own.counted >= kCountEvery) count(own);
  }

  size_t queries() const { return extents_.size(); }
  size_t total() const;
  // `offsets` takes one more than `queries()`, the others `total()`. `distances` may be null.
  void moveTo(uint32_t* offsets, uint32_t* ids, double* distances);

 private:
  // Threads meet at the shared count only this often.
  static constexpr size_t kCountEvery = 4096;
  // Less than this is not worth saving.
  static constexpr size_t kLargeBytes = size_t{12} << 20;
  static constexpr size_t kBands = 8;

  struct Store {
    Hits hits;
    // The hits that have yet to be moved to the result.
    size_t left = 0;
  };
  struct Extent {
    Store* store;
    uint32_t start, count;
  };
  struct alignas(kCacheLine) Chunk {
    Store open;
    // Those whose lists are in `open`.
    Buffer<uint32_t> queries;
    size_t closed = 0;
    size_t counted = 0;
    std::forward_list<Store> bands;
  };

  void count(Chunk& chunk);
  void spill(Chunk& chunk);

  Buffer<Extent> extents_;
  std::vector<Chunk> chunks_;
  std::atomic<size_t> counted_{0};
};

}  // namespace orthant
