#pragma once

#include "collision/capt_layout.hpp"
#include "collision/tile.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Spheres against a collision-affording point tree (Ramsey, Kingston, Thomason and Kavraki, RSS
// 2024). Each centre descends to one cell. The cell's distance to the cloud settles most spheres,
// and a scan of the points that it affords the rest; the k-d tree takes any that no cell covers.
//
// Whatever the precision, the descent is in float32 and in units of the smallest cell.
template <class T, class Shape>
class CaptSearch {
 public:
  using Scalar = T;

  explicit CaptSearch(const Block& block)
      : index_(block),
        axes_(index_.tree.dimensions),
        // Generous enough for a greatest radius that was rounded up to float32.
        greatestReach_(
            static_cast<float>(index_.greatestReach() * index_.fields.scale * (1 + 0x1p-20))),
        slack_(index_.fields.slack * std::sqrt(static_cast<float>(axes_.count()))),
        lastOctet_((index_.tree.leafCount - 1) * index_.leafStride() + kLeafSize - kOctet) {
    for (size_t axis = 0; axis < std::min(axes_.count(), kMaxCellAxes); ++axis)
      spans_[axis] = static_cast<float>(index_.sides[axis] << index_.fields.depth);
  }

  Shape axes() const { return axes_; }
  double pointRadius() const { return index_.fields.radii.point; }

  void screen(Tile<T>& tile) {
    if (index_.fields.cellCount == 0) {
      for (size_t row = 0; row < tile.count; row += kLanes) tile.settle(row, 0, 0);
      std::fill_n(lists_, tile.count, 0);
      return tile.listOpen();
    }
    locate(tile);
    descend(tile.count);
    decide(tile);
    tile.listOpen();
    findLists(tile);
  }

  ORTHANT_INLINE bool collides(const Tile<T>& tile, size_t row) const {
    return scan(lists_[row], tile.center(row), tile.reach(row));
  }

  // The same steps for one sphere, which would not repay the passes.
  bool collides(const T* center, double reach) const {
    const CaptFields& fields = index_.fields;
    if (fields.cellCount == 0) return searchTree(center, reach);
    float positions[kMaxCellAxes];
    uint32_t units[kMaxCellAxes];
    bool inside = true;
    uint32_t cell = 0;
    forEachAxis(axes_, [&](size_t axis) {
      const auto at =
          static_cast<float>((center[axis] - index_.origin[axis]) * static_cast<T>(fields.scale));
      inside = inside && at >= 0 && at < spans_[axis];
      positions[axis] = at;
      units[axis] = inside ? static_cast<uint32_t>(at) : 0;
      cell = cell * index_.sides[axis] + (units[axis] >> fields.depth);
    });
    if (!inside) return searchTree(center, reach);

    const auto wordsOf = [&](size_t number) {
      return index_.cells + 2 * std::min<size_t>(number, fields.cellCount - 1);
    };
    const uint32_t* words = wordsOf(cell);
    uint32_t level = fields.depth;
    for (; level > 0 && words[0] >= kBranch; --level) {
      uint32_t corner = 0;
      forEachAxis(axes_, [&](size_t axis) { corner += corner + (units[axis] >> (level - 1) & 1); });
      words = wordsOf(words[0] - kBranch + corner);
    }

    float key = 0;
    forEachAxis(axes_, [&](size_t axis) {
      const float offset = positions[axis] - ((units[axis] >> level) + 0.5F) * (1U << level);
      key += offset * offset;
    });
    const float doubt = std::sqrt(key) + slack_;
    const auto distance = std::bit_cast<float>(words[0]);
    const auto scaled = static_cast<float>(reach * fields.scale);
    if (distance + doubt < scaled * kSurely) return true;
    if (!(scaled <= greatestReach_)) return searchTree(center, reach);
    if (scaled + doubt < distance * kSurely) return false;
    return scan(std::min(words[1], fields.listWords - 1), center, reach);
  }

 private:
  using Lanes = Wide<T, kLanes>;

  // Covers the rounding of a cell's distance and of a sphere's.
  static constexpr float kSurely = 1 - 0x1p-17F;

  // Finds the root cells. A centre outside them gets a reach of NaN, which no cell covers.
  void locate(const Tile<T>& tile) {
    const uint32_t depth = index_.fields.depth;
    const Lanes scale = Lanes::broadcast(static_cast<T>(index_.fields.scale));
    const Floats zero = Floats::broadcast(0);
    for (size_t row = 0; row < tile.count; row += kLanes) {
      Mask<float> inside = zero == zero;
      Words cell = Words::broadcast(0);
      forEachAxis(axes_, [&](size_t axis) {
        const Words side = Words::broadcast(index_.sides[axis]);
        const Floats at = words::narrow(
            (tile.column(row, axes_, axis) - Lanes::broadcast(index_.origin[axis])) * scale);
        const Words root = Words::truncate(at) >> Words::broadcast(depth);
        inside = inside & (zero <= at) & (at < Floats::broadcast(spans_[axis]));
        cell = cell * side + root;
        at.store(positions_[axis] + row);
      });
      select(inside, words::narrow(tile.roughReaches(row) * scale),
             Floats::broadcast(std::numeric_limits<float>::quiet_NaN()))
          .store(reaches_ + row);
      select(inside, cell, Words::broadcast(0)).store(cells_ + row);
      Words::broadcast((1U << depth) - 1).store(extents_ + row);
      clear_[row / kLanes] = tile.clearOf(index_.box, row, axes_);
    }
  }

  // A level at a time over the whole tile, so that the look-ups overlap.
  void descend(size_t count) {
    const uint32_t* const table = index_.cells;
    const Words last = Words::broadcast(index_.fields.cellCount - 1);
    uint32_t active[kTileRows / kLanes];
    size_t activeCount = 0;
    for (size_t row = 0; row < count; row += kLanes) active[activeCount++] = row;
    for (uint32_t level = index_.fields.depth;; --level) {
      for (const uint32_t row : std::span(active, activeCount)) {
        const Words cell = min(Words::load(cells_ + row), last);
        (cell + cell).lookUp(table).store(words_ + row);
      }
      const size_t waiting = std::exchange(activeCount, 0);
      for (const uint32_t row : std::span(active, waiting)) {
        active[activeCount] = row;
        activeCount += Words::load(words_ + row).topBit().bits() != 0;
      }
      if (level == 0 || activeCount == 0) return;
      for (const uint32_t row : std::span(active, activeCount)) stepDown(row, level - 1);
    }
  }

  // Moves the lanes that are at a branch to its child on `level`.
  ORTHANT_INLINE void stepDown(size_t row, uint32_t level) {
    Words corner = Words::broadcast(0);
    forEachAxis(axes_, [&](size_t axis) {
      const Words unit = Words::truncate(Floats::load(positions_[axis] + row));
      corner = corner + corner + (unit >> Words::broadcast(level) & Words::broadcast(1));
    });
    const Words word = Words::load(words_ + row);
    const Words child = (word & Words::broadcast(~kBranch)) + corner;
    select(word.topBit(), child, Words::load(cells_ + row)).store(cells_ + row);
    select(word.topBit(), Words::broadcast((1U << level) - 1), Words::load(extents_ + row))
        .store(extents_ + row);
  }

  // The distance from a sphere's centre to the cloud differs from that of its cell's centre by no
  // more than the distance between the two.
  void decide(Tile<T>& tile) const {
    const Floats half = Floats::broadcast(0.5F);
    const Floats surely = Floats::broadcast(kSurely);
    const Floats slack = Floats::broadcast(slack_);
    for (size_t row = 0; row < tile.count; row += kLanes) {
      const Words extent = Words::load(extents_ + row);
      const Floats toMiddle = extent.toFloats() * half - half;
      Floats key = Floats::broadcast(0);
      forEachAxis(axes_, [&](size_t axis) {
        const Floats at = Floats::load(positions_[axis] + row);
        const Floats offset = at - (Words::truncate(at) | extent).toFloats() + toMiddle;
        key = key + offset * offset;
      });
      const Floats doubt = words::root(key) + slack;
      const Floats distance = Words::load(words_ + row).asFloats();
      const Floats reach = Floats::load(reaches_ + row);
      const Mask<float> free =
          (reach + doubt < distance * surely) & (reach <= Floats::broadcast(greatestReach_));
      tile.settle(row, (distance + doubt < reach * surely).bits(),
                  free.bits() | clear_[row / kLanes]);
    }
  }

  void findLists(const Tile<T>& tile) {
    for (const size_t row : std::span(tile.open, tile.openCount)) {
      const size_t cell = std::min(cells_[row], index_.fields.cellCount - 1);
      const uint32_t list = std::min(index_.cells[2 * cell + 1], index_.fields.listWords - 1);
      lists_[row] = reaches_[row] <= greatestReach_ ? list : 0;
      prefetch(index_.lists + list);
    }
  }

  // The list at 0 leaves the answer to the tree.
  ORTHANT_INLINE bool scan(size_t list, const T* center, double reach) const {
    if (list == 0) return searchTree(center, reach);
    const Sphere<T, Shape> sphere(center, axes_, reach);
    const size_t last = std::min<size_t>(list + index_.lists[list], index_.fields.listWords - 1);
    auto least = Octet<T>::broadcast(kInfinity<T>);
    for (size_t at = list + 1; at <= last; ++at) {
      const T* octet = index_.points() + std::min<size_t>(index_.lists[at], lastOctet_);
      least = min(least, sphere.keys(octet, kLeafSize));
    }
    return sphere.touches(least.least());
  }

  ORTHANT_NOINLINE bool searchTree(const T* center, double reach) const {
    const Sphere<T, Shape> sphere(center, axes_, reach);
    return index_.anyLeaf(sphere, [&](size_t leaf) {
      const T* points = index_.tree.leafPoints(leaf, axes_.count());
      auto least = Octet<T>::broadcast(kInfinity<T>);
      for (size_t at = 0; at < kLeafSize; at += kOctet)
        least = min(least, sphere.keys(points + at, kLeafSize));
      return sphere.touchesAny(least);
    });
  }

  CaptLayout<T> index_;
  Shape axes_;
  float greatestReach_;
  float slack_;
  size_t lastOctet_;
  float spans_[kMaxCellAxes];

  // For each row of the tile.
  alignas(kCacheLine) float positions_[kMaxCellAxes][kTileRows];
  float reaches_[kTileRows];
  uint32_t cells_[kTileRows];
  uint32_t words_[kTileRows];
  // The cell's width, less one.
  uint32_t extents_[kTileRows];
  uint32_t lists_[kTileRows];
  uint32_t clear_[kTileRows / kLanes];
};

}  // namespace orthant::ORTHANT_ISA::collision
