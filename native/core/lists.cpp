#include "core/lists.hpp"

#include <span>

namespace orthant {

void Lists::count(Chunk& chunk) {
  counted_ += chunk.closed - chunk.counted;
  if (counted_ > kMaxResults) throwTooManyResults();
  chunk.counted = chunk.closed;
  const Hits& hits = chunk.open.hits;
  const size_t bytes = hits.ids.size() * sizeof(uint32_t) + hits.distances.size() * sizeof(double);
  if (bytes >= kLargeBytes && chunk.queries.size() >= kBands) spill(chunk);
}

void Lists::spill(Chunk& chunk) {
  const std::span<const uint32_t> queries(chunk.queries.data(), chunk.queries.size());
  const auto [first, last] = std::ranges::minmax(queries);
  const auto bandOf = [first = first, width = (last - first) / kBands + 1](size_t query) {
    return (query - first) / width;
  };
  size_t sizes[kBands] = {};
  for (const uint32_t query : queries) sizes[bandOf(query)] += extents_[query].count;
  Hits& from = chunk.open.hits;
  Store* bands[kBands];
  for (size_t band = 0; band < kBands; ++band) {
    bands[band] = &chunk.bands.emplace_front();
    bands[band]->left = sizes[band];
    bands[band]->hits.ids.room(sizes[band]);
    if (from.distances.size() > 0) bands[band]->hits.distances.room(sizes[band]);
  }
  for (const uint32_t query : queries) {
    const Extent old = extents_[query];
    Store* band = bands[bandOf(query)];
    extents_[query] = {band, static_cast<uint32_t>(band->hits.ids.size()), old.count};
    band->hits.append(from, old.start, old.count);
  }
  from.clear();
  counted_ += chunk.closed - chunk.counted;
  chunk.queries.clear();
  chunk.closed = chunk.counted = 0;
}

size_t Lists::total() const {
  size_t sum = counted_;
  for (const Chunk& chunk : chunks_) sum += chunk.closed - chunk.counted;
  return sum;
}

void Lists::moveTo(uint32_t* offsets, uint32_t* ids, double* distances) {
  constexpr size_t kAhead = 16;
  const bool isLarge = total() * sizeof(uint32_t) >= kLargeBytes;
  for (Chunk& chunk : chunks_) {
    if (!chunk.bands.empty() && chunk.queries.size() > 0) spill(chunk);
    chunk.open.left = chunk.closed;
    if (isLarge && chunk.closed == 0) chunk.open.hits.release();
  }
  uint32_t filled = 0;
  for (size_t query = 0; query < queries(); ++query) {
    const Extent& later = extents_[std::min(query + kAhead, queries() - 1)];
    const size_t bytes = std::min(later.count * sizeof(uint32_t), 3 * kCacheLine) + kCacheLine;
    if (later.count > 0) prefetch(later.store->hits.ids.data() + later.start, bytes);

    offsets[query] = filled;
    const auto [store, start, count] = extents_[query];
    if (count == 0) continue;
    Hits& from = store->hits;
    std::copy_n(from.ids.data() + start, count, ids + filled);
    if (distances != nullptr && from.distances.size() >= size_t{start} + count) {
      std::copy_n(from.distances.data() + start, count, distances + filled);
    }
    filled += count;
    store->left -= count;
    if (isLarge && store->left == 0) from.release();
  }
  offsets[queries()] = filled;
}

}  // namespace orthant
