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
        lastOctet_((index_.tree.leafCount - 1) * index_.leafStride() + kLeafSize - kOctet) {
    for (size_t axis = 0; axis < std::min(axes_.count(), kMaxCellAxes); ++axis)
      spans_[axis] = static_cast<float>(index_.sides[axis] << index_.fields.depth);
  }

  Shape axes() const { return axes_; }
  double pointRadius() const { return index_.fields.radii.point; }

  void screen(Tile<T>& tile) {
    if (index_.fields.cellCount == 0) {
      for (size_t row = 0; row < tile.count; row += kLanes) tile.settle(row, 0, 0);
      return;
    }
    locate(tile);
    descend(tile.count);
    decide(tile);
    findLists(tile);
  }

  ORTHANT_INLINE bool collides(const Tile<T>& tile, size_t row) const {
    const Sphere<T, Shape> sphere(tile.center(row), axes_, tile.reach(row));
    if (index_.fields.cellCount == 0) return searchTree(sphere);
    const uint32_t* list = index_.lists + lists_[row];
    const size_t length = std::min<size_t>(*list++, index_.fields.listWords - 1 - lists_[row]);
    if (length == 0) return searchTree(sphere);
    auto least = Octet<T>::broadcast(kInfinity<T>);
    for (size_t i = 0; i < length; ++i) {
      const T* octet = index_.points() + std::min<size_t>(list[i], lastOctet_);
      least = min(least, sphere.keys(octet, kLeafSize));
    }
    return sphere.touches(least.least());
  }

 private:
  using Lanes = Wide<T, kLanes>;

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
      enter(row, select(inside, cell, Words::broadcast(0)));
      Words::broadcast((1U << depth) - 1).store(extents_ + row);
      clear_[row / kLanes] = tile.clearOf(index_.box, row, axes_);
    }
  }

  // Moves the lanes to these cells, and gives those that have children.
  ORTHANT_INLINE uint32_t enter(size_t row, Words cell) {
    cell = min(cell, Words::broadcast(index_.fields.cellCount - 1));
    const Words word = (cell + cell).lookUp(index_.cells);
    cell.store(cells_ + row);
    word.store(words_ + row);
    return word.topBit().bits();
  }

  // A level at a time over the whole tile, so that the look-ups overlap.
  void descend(size_t count) {
    uint32_t active[kTileRows / kLanes];
    size_t activeCount = 0;
    for (size_t row = 0; row < count; row += kLanes) {
      active[activeCount] = row;
      activeCount += Words::load(words_ + row).topBit().bits() != 0;
    }
    for (uint32_t level = index_.fields.depth; level-- > 0 && activeCount > 0;) {
      const size_t waiting = std::exchange(activeCount, 0);
      for (size_t i = 0; i < waiting; ++i) {
        const size_t row = active[i];
        Words corner = Words::broadcast(0);
        forEachAxis(axes_, [&](size_t axis) {
          const Words unit = Words::truncate(Floats::load(positions_[axis] + row));
          corner = corner + corner + (unit >> Words::broadcast(level) & Words::broadcast(1));
        });
        const Words word = Words::load(words_ + row);
        const Mask<float> branch = word.topBit();
        const Words child = (word & Words::broadcast(~kBranch)) + corner;
        select(branch, Words::broadcast((1U << level) - 1), Words::load(extents_ + row))
            .store(extents_ + row);
        active[activeCount] = row;
        activeCount += enter(row, select(branch, child, Words::load(cells_ + row))) != 0;
      }
    }
  }

  // The distance from a sphere's centre to the cloud differs from that of its cell's centre by no
  // more than the distance between the two.
  void decide(Tile<T>& tile) const {
    const Floats half = Floats::broadcast(0.5F);
    const Floats surely = Floats::broadcast(1 - 0x1p-17F);
    const Floats slack =
        Floats::broadcast(index_.fields.slack * std::sqrt(static_cast<float>(axes_.count())));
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

  // The list at 0 is empty, which sends a sphere to the tree.
  void findLists(const Tile<T>& tile) {
    for (size_t i = 0; i < tile.openCount; ++i) {
      const size_t row = tile.open[i];
      const uint32_t list =
          std::min(index_.cells[2 * cells_[row] + 1], index_.fields.listWords - 1);
      lists_[row] = reaches_[row] <= greatestReach_ ? list : 0;
      prefetch(index_.lists + list);
    }
  }

  ORTHANT_NOINLINE bool searchTree(Sphere<T, Shape> sphere) const {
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
