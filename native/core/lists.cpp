#include "core/lists.hpp"

namespace orthant {

size_t Lists::total() const {
  size_t sum = 0;
  for (const Chunk& chunk : chunks_) sum += chunk.closed;
  return sum;
}

void Lists::copyTo(uint32_t* offsets, uint32_t* ids, double* distances) const {
  constexpr size_t kAhead = 16;
  uint32_t filled = 0;
  for (size_t query = 0; query < queries(); ++query) {
    const Extent& later = extents_[std::min(query + kAhead, queries() - 1)];
    const size_t bytes = std::min(later.count * sizeof(uint32_t), 3 * kCacheLine) + kCacheLine;
    prefetch(chunks_[later.chunk].hits.ids.data() + later.start, bytes);

    const auto [chunk, start, count] = extents_[query];
    const Hits& from = chunks_[chunk].hits;
    offsets[query] = filled;
    std::copy_n(from.ids.data() + start, count, ids + filled);
    if (distances != nullptr && from.distances.size() >= size_t{start} + count) {
      std::copy_n(from.distances.data() + start, count, distances + filled);
    }
    filled += count;
  }
  offsets[queries()] = filled;
}

}  // namespace orthant
