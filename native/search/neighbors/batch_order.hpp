#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/buffer.hpp"
#include "core/coordinates.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// Part of a batch, sorted by where in the index each query falls. Neighbouring queries then find
// the same nodes in the cache, and take the same branches.
template <class T>
class BatchOrder {
 public:
  struct Stop {
    uint32_t row;
    uint32_t place;
  };

  // As many queries as keep the copy of their coordinates within a few megabytes.
  static size_t longest(size_t width) { return std::max<size_t>(64, (size_t{3} << 18) / width); }

  BatchOrder(const Coordinates& queries, size_t width, size_t begin, size_t end)
      : width_(width),
        begin_(begin),
        points_((end - begin) * width),
        places_(end - begin),
        stops_(end - begin) {
    queries.copyTo(points_.data(), begin * width, points_.size());
  }

  // Calls `visit(row, query, place)` for each query, `row` counting from the start of the batch.
  // `ready(row, place)` is called a few queries earlier, to prefetch.
  template <class Index, class Ready, class Visit>
  ORTHANT_INLINE void forEach(const Index& index, Ready ready, Visit visit) {
    constexpr size_t kAhead = 6;
    const size_t count = stops_.size();
    index.locateAll(points_.data(), count, places_.data());
    sort(index.places());
    for (size_t at = 0; at < count + kAhead; ++at) {
      if (at < count) {
        prefetch(&points_[stops_[at].row * width_]);
        ready(begin_ + stops_[at].row, stops_[at].place);
      }
      if (at < kAhead) continue;
      const Stop stop = stops_[at - kAhead];
      visit(begin_ + stop.row, &points_[stop.row * width_], stop.place);
    }
  }

 private:
  // A counting sort, on as many high bits of the place as the number of queries repays.
  ORTHANT_NOINLINE void sort(size_t placeCount) {
    const size_t count = stops_.size();
    const int shift = std::max(
        0, static_cast<int>(std::bit_width(placeCount)) - static_cast<int>(std::bit_width(count)));
    Buffer<uint32_t> starts((placeCount >> shift) + 2);
    std::fill_n(starts.data(), starts.size(), 0);
    for (size_t row = 0; row < count; ++row) ++starts[(places_[row] >> shift) + 1];
    for (size_t bucket = 1; bucket < starts.size(); ++bucket) starts[bucket] += starts[bucket - 1];
    for (uint32_t row = 0; row < count; ++row)
      stops_[starts[places_[row] >> shift]++] = {row, places_[row]};
  }

  size_t width_;
  size_t begin_;
  Buffer<T> points_;
  Buffer<uint32_t> places_;
  Buffer<Stop> stops_;
};

}  // namespace orthant::ORTHANT_ISA
