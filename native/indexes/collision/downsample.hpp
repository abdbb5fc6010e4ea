#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>
#include <vector>

#include "core/buffer.hpp"
#include "indexes/collision/sphere.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Keeps each point unless a kept one is found to cover it;
// lib/indexes/collision/fallback/downsample.ts, its twin, has the details.
template <class Source, class Shape>
class Thinning {
 public:
  Thinning(const Source* rows, Shape axes, double radius, std::span<uint32_t> kept)
      : rows_(rows),
        axes_(axes),
        ceiling_(radius * radius * (1 - 0x1p-9)),
        scale_(std::min(0.5 / radius, 1e150)),
        shift_(32 - std::clamp<int>(std::bit_width(kept.size()), 1, 24)),
        kept_(kept),
        heads_(size_t{1} << (32 - shift_)) {}

  // The number of points kept.
  size_t run() {
    size_t cover = 0;
    for (size_t row = 0; row < kept_.size(); ++row) {
      if (row > 0 && covers(cover, row)) continue;
      uint32_t& head = heads_[slotOf(row)];
      uint32_t link = head;
      for (int tries = 1; link != 0 && !covers(kept_[link - 1], row); ++tries)
        link = tries < kMostTries ? links_[link - 1] : 0;
      cover = link != 0 ? kept_[link - 1] : row;
      if (link != 0) continue;
      kept_[links_.size()] = static_cast<uint32_t>(row);
      links_.push(head);
      head = static_cast<uint32_t>(links_.size());
    }
    return links_.size();
  }

 private:
  static constexpr int kMostTries = 32;

  double at(size_t row, size_t axis) const { return rows_[row * axes_.count() + axis]; }

  ORTHANT_INLINE bool covers(size_t cover, size_t row) const {
    double key = 0;
    forEachAxis(axes_, [&](size_t axis) {
      const double difference = at(cover, axis) - at(row, axis);
      key += difference * difference;
    });
    return key <= ceiling_;
  }

  ORTHANT_INLINE uint32_t slotOf(size_t row) const {
    uint32_t hash = 0;
    forEachAxis(axes_, [&](size_t axis) {
      // Adding zero makes the two zeros one.
      const auto bits = std::bit_cast<uint64_t>(std::floor(at(row, axis) * scale_) + 0.0);
      hash = (hash ^ static_cast<uint32_t>(bits) ^ static_cast<uint32_t>(bits >> 32)) * 0x9e3779b1;
      hash ^= hash >> 15;
    });
    return hash * 0x85ebca6b >> shift_;
  }

  const Source* rows_;
  Shape axes_;
  double ceiling_;
  double scale_;
  int shift_;
  std::span<uint32_t> kept_;
  // Chains of kept points, each named by its place in `kept_` plus one.
  std::vector<uint32_t> heads_;
  Buffer<uint32_t> links_;
};

}  // namespace orthant::ORTHANT_ISA::collision
