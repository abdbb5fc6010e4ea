#pragma once

#include <atomic>
#include <cstdint>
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
};

// One list of hits for each query of a batch. Each chunk of the batch appends to hits of its own,
// taking its queries in any order.
class Lists {
 public:
  Lists(size_t queries, size_t chunks) : extents_(queries), chunks_(chunks) {}

  Hits& hits(size_t chunk) { return chunks_[chunk].hits; }

  // Queries are closed out of order, so this spares `close` a cache miss.
  void expect(size_t query) const { prefetch(&extents_[query]); }

  // Gives `query` all that its chunk has appended since the last call. Every query needs one call.
  void close(size_t chunk, size_t query) {
    Chunk& own = chunks_[chunk];
    const size_t end = own.hits.ids.size();
    extents_[query] = {static_cast<uint32_t>(chunk), static_cast<uint32_t>(own.closed),
                       static_cast<uint32_t>(end - own.closed)};
    own.closed = end;
    if (end - own.counted < kCountEvery) return;
    counted_ += end - own.counted;
    if (counted_ > kMaxResults) throwTooManyResults();
    own.counted = end;
  }

  size_t queries() const { return extents_.size(); }
  size_t total() const;
  // `offsets` takes one more than `queries()`, the others `total()`. `distances` may be null.
  void copyTo(uint32_t* offsets, uint32_t* ids, double* distances) const;

 private:
  // Threads meet at the shared count only this often.
  static constexpr size_t kCountEvery = 4096;

  struct Extent {
    uint32_t chunk, start, count;
  };
  struct alignas(kCacheLine) Chunk {
    Hits hits;
    size_t closed = 0;
    size_t counted = 0;
  };

  Buffer<Extent> extents_;
  std::vector<Chunk> chunks_;
  std::atomic<size_t> counted_{0};
};

}  // namespace orthant
