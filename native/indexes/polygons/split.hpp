#pragma once

#include <algorithm>
#include <bit>
#include <span>

#include "core/buffer.hpp"
#include "indexes/polygons/layout.hpp"

// Twin of lib/indexes/polygons/fallback/split.ts, which gives the reasons.
namespace orthant::ORTHANT_ISA::polygons {

// Calls `visit(group, count)` with the first word and the number of edges of each group.
template <class Visit>
ORTHANT_INLINE void forEachGroup(std::span<const uint32_t> groups, Visit visit) {
  for (size_t at = 0; at < groups.size();) {
    const size_t count = groups[at + kCountAndParity] >> 1;
    visit(&groups[at], count);
    at += kGroupHeader + count;
  }
}

// The cut of one cell into quadrants. Sets of quadrants are masks: bit 0 is the south-west.
class Split {
 public:
  Split(const double* vertices, const Box& cell, std::span<const uint32_t> groups)
      : vertices_(vertices), cell_(cell), groups_(groups) {
    choosePoint();
  }

  Position point() const { return point_; }

  Box quadrant(int which) const {
    const bool east = (which & 1) != 0, north = (which & 2) != 0;
    return {east ? point_.x : cell_.minX, north ? point_.y : cell_.minY,
            east ? cell_.maxX : point_.x, north ? cell_.maxY : point_.y};
  }

  // Replaces each of the four lists with the groups of its quadrant.
  void distribute(Buffer<uint32_t>* lists) const {
    uint32_t* ends[4];
    for (int which = 0; which < 4; ++which) {
      lists[which].clear();
      ends[which] = lists[which].room(groups_.size());
    }
    forEachGroup(groups_, [&](const uint32_t* group, size_t count) {
      if (count == 0) return;
      uint32_t counts[4] = {};
      uint32_t parities = (group[kCountAndParity] & 1) * reachable_;
      for (const uint32_t first : std::span(group + kGroupHeader, count)) {
        const Share share = shareOf(Edge(vertices_, first));
        parities ^= share.flips;
        ORTHANT_UNROLL
        for (int which = 0; which < 4; ++which) {
          ends[which][kGroupHeader + counts[which]] = first;
          counts[which] += share.quadrants >> which & 1;
        }
      }
      for (int which = 0; which < 4; ++which) {
        const uint32_t countAndParity = counts[which] << 1 | (parities >> which & 1);
        ends[which][kFeature] = group[kFeature];
        ends[which][kCountAndParity] = countAndParity;
        ends[which] += countAndParity == 0 ? 0 : kGroupHeader + counts[which];
      }
    });
    for (int which = 0; which < 4; ++which) lists[which].advance(ends[which] - lists[which].data());
  }

 private:
  static constexpr uint32_t kWest = 0b0101, kEast = 0b1010, kSouth = 0b0011, kNorth = 0b1100;

  // The quadrants that an edge meets, and those whose parity it flips.
  struct Share {
    uint32_t quadrants, flips;
  };

  template <class Visit>
  ORTHANT_INLINE void forEachBox(Visit visit) const {
    forEachGroup(groups_, [&](const uint32_t* group, size_t count) {
      for (const uint32_t first : std::span(group + kGroupHeader, count))
        visit(Edge(vertices_, first).box());
    });
  }

  void choosePoint() {
    Box all{kInfinity<double>, kInfinity<double>, -kInfinity<double>, -kInfinity<double>};
    forEachBox([&](const Box& box) {
      all = {std::min(all.minX, box.minX), std::min(all.minY, box.minY),
             std::max(all.maxX, box.maxX), std::max(all.maxY, box.maxY)};
    });
    point_ = {(std::max(all.minX, cell_.minX) + std::min(all.maxX, cell_.maxX)) / 2,
              (std::max(all.minY, cell_.minY) + std::min(all.maxY, cell_.maxY)) / 2};

    size_t edges = 0, cutByX = 0, cutByY = 0;
    forEachBox([&](const Box& box) {
      ++edges;
      cutByX += size_t{box.minX <= point_.x} & size_t{box.maxX >= point_.x};
      cutByY += size_t{box.minY <= point_.y} & size_t{box.maxY >= point_.y};
    });
    if (8 * cutByX > edges && cutByX > 2 * cutByY) {
      point_.x = cell_.maxX;
      reachable_ = kWest;
    } else if (8 * cutByY > edges && cutByY > 2 * cutByX) {
      point_.y = cell_.maxY;
      reachable_ = kSouth;
    }
  }

  ORTHANT_INLINE Share shareOf(const Edge& edge) const {
    const Box box = edge.box();
    uint32_t quadrants = reachable_ &
                         (kWest * (box.minX <= point_.x) | kEast * (box.maxX >= point_.x)) &
                         (kSouth * (box.minY <= point_.y) | kNorth * (box.maxY >= point_.y));
    if (!std::has_single_bit(quadrants)) {
      for (int which = 0; which < 4; ++which) {
        if ((quadrants >> which & 1) != 0 && !edge.lineMeets(quadrant(which)))
          quadrants ^= 1U << which;
      }
    }
    const bool crossed = edge.meet(point_) == Meeting::kCrosses;
    const uint32_t inCell = crossed != edge.hasOneEndBeyond({cell_.maxX, point_.y});
    const uint32_t inWest = crossed != edge.hasOneEndBeyond(point_);
    return {quadrants, inCell * reachable_ ^ (quadrants & (inWest * kWest | inCell * kEast))};
  }

  const double* vertices_;
  Box cell_;
  std::span<const uint32_t> groups_;
  Position point_{};
  uint32_t reachable_ = kWest | kEast;
};

}  // namespace orthant::ORTHANT_ISA::polygons
