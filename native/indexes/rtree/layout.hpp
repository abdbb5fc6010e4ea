#pragma once

#include <cstdint>
#include <cstring>

#include "core/block.hpp"
#include "core/coordinates.hpp"
#include "core/snapshot.hpp"
#include "core/visit_budget.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::rtree {

inline constexpr int kFanout = 16;
inline constexpr uint32_t kMaxLevel = 15;

// The header fields that kernels read; lib/indexes/rtree/layout.ts describes these and the layout.
struct Fields {
  double nextId;
  uint32_t capacity;
  uint32_t used;
  uint32_t root;
  uint32_t rootLevel;
  uint32_t firstFree;
  uint32_t freeCount;
};

struct Links {
  uint32_t count;
  uint32_t level;
  uint32_t parent;
  uint32_t lowestId;
};

using Entries = Wide<uint32_t, kFanout>;
using Doubles = Wide<double, kFanout>;

// The lanes of either precision as float64.
ORTHANT_INLINE Doubles widen(const double* lanes) { return Doubles::load(lanes); }
ORTHANT_INLINE Doubles widen(const float* lanes) {
  double wide[kFanout];
  for (int lane = 0; lane < kFanout; ++lane) wide[lane] = lanes[lane];
  return Doubles::load(wide);
}

template <class T, class Shape = Axes<0>>
class Layout {
 public:
  using Scalar = T;
  using Lanes = Wide<T, kFanout>;

  explicit Layout(const Block& block) : axes_(block.header().dimensions) {
    std::memcpy(&fields_, block.fields<Fields>(), sizeof fields_);
    requireIntact(fields_.used <= fields_.capacity && fields_.rootLevel <= kMaxLevel);
    Sections sections = sectionsOf(block);
    links_ = sections.take<Links>(fields_.capacity);
    nodes_ = sections.take<uint8_t>(uint64_t{fields_.capacity} * nodeBytes());
    checked(fields_.root);
  }

  const Shape& axes() const { return axes_; }
  size_t dimensions() const { return axes_.count(); }
  uint32_t used() const { return fields_.used; }
  uint32_t root() const { return fields_.root; }
  uint32_t rootLevel() const { return fields_.rootLevel; }
  uint32_t firstFree() const { return fields_.firstFree; }
  uint32_t freeCount() const { return fields_.freeCount; }

  // Every node number that comes from the block passes through here.
  ORTHANT_INLINE uint32_t checked(uint32_t node) const {
    requireIntact(node < fields_.used);
    return node;
  }

  Links& links(size_t node) const { return links_[node]; }
  T* boxes(size_t node) const { return reinterpret_cast<T*>(nodes_ + node * nodeBytes()); }
  static T* lows(T* boxes, size_t axis) { return boxes + axis * 2 * kFanout; }
  static T* highs(T* boxes, size_t axis) { return lows(boxes, axis) + kFanout; }
  uint32_t* entries(size_t node) const {
    return reinterpret_cast<uint32_t*>(lows(boxes(node), dimensions()));
  }

  ORTHANT_INLINE void prefetchNode(size_t node) const {
    // Past a few axes, the processor's own prefetcher follows the stream.
    const size_t bytes = std::min(nodeBytes(), 13 * kCacheLine);
    const uint8_t* start = nodes_ + node * nodeBytes();
    ORTHANT_UNROLL
    for (size_t at = 0; at < bytes; at += kCacheLine) prefetch(start + at);
  }

 private:
  size_t nodeBytes() const { return kFanout * (2 * dimensions() * sizeof(T) + sizeof(uint32_t)); }

  Shape axes_;
  Fields fields_;
  Links* links_;
  uint8_t* nodes_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
