#pragma once

#include "indexes/collision/capt_layout.hpp"
#include "indexes/collision/sphere_tile.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Spheres against a collision-affording point tree (Ramsey, Kingston, Thomason and Kavraki, RSS
// 2024). Each centre descends through cells. A cell's witness settles most spheres, and a scan of
// the points that the last one affords the rest; the k-d tree takes any that no cell covers.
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
        // For both the centre and the witness.
        slack_(2 * index_.fields.slack * std::sqrt(static_cast<float>(axes_.count()))),
        lastOctet_((index_.tree.leafCount - 1) * index_.leafStride() + kLeafSize - kOctet) {
    for (size_t axis = 0; axis < std::min(axes_.count(), kMaxCellAxes); ++axis)
      spans_[axis] = static_cast<float>(index_.sides[axis] << index_.fields.depth);
  }

  Shape axes() const { return axes_; }
  double pointRadius() const { return index_.fields.radii.point; }
  const CaptLayout<T>& layout() const { return index_; }

  // What the witnesses tell of a 3-D sphere in each of `lanes`, for a caller that has them there.
  // Centres are taken as exact, and reaches as within two roundings. Each lane that stays open gets
  // its list for `scan`, where the caller has put 0.
  ORTHANT_INLINE Verdicts screen(const Floats (&center)[3], Floats reach, uint32_t lanes,
                                 uint32_t* lists) const {
    const CaptFields& fields = index_.fields;
    if (fields.cellCount == 0) return {0, 0};
    const auto scale = Wide<T, kLanes>::broadcast(static_cast<T>(fields.scale));
    const Floats zero = Floats::broadcast(0);
    const Words last = Words::broadcast(fields.cellCount - 1);
    const Words one = Words::broadcast(1);
    Floats position[3];
    Words units[3];
    Words cell = Words::broadcast(0);
    Mask<float> inside = zero == zero;
    ORTHANT_UNROLL
    for (size_t axis = 0; axis < 3; ++axis) {
      const Floats at = position[axis] =
          words::narrow((widen<T>(center[axis]) - Lanes::broadcast(index_.origin[axis])) * scale);
      inside = inside & (zero <= at) & (at < Floats::broadcast(spans_[axis]));
      units[axis] = Words::truncate(at);
      cell = cell * Words::broadcast(index_.sides[axis]) +
             (units[axis] >> Words::broadcast(fields.depth));
    }
    reach = words::narrow(widen<T>(reach) * scale);
    const uint32_t covered = (reach <= Floats::broadcast(greatestReach_)).bits();
    Verdicts found{0, 0};
    lanes &= inside.bits();
    for (uint32_t level = fields.depth; lanes != 0; --level) {
      cell = min(cell, last);
      const Verdicts verdicts = judge(cell, reach, [&](size_t axis) { return position[axis]; });
      found.colliding |= verdicts.colliding & lanes;
      found.free |= verdicts.free & covered & lanes;
      lanes &= covered & ~(verdicts.colliding | verdicts.free);
      if (lanes == 0) break;
      const Words link = cell.lookUp(index_.links);
      const uint32_t branches = link.topBit().bits();
      select(Mask<float>::fromBits(lanes & ~branches),
             min(link, Words::broadcast(fields.listWords - 1)), Words::load(lists))
          .store(lists);
      lanes &= branches;
      if (level == 0) break;
      Words corner = Words::broadcast(0);
      for (const Words& at : units)
        corner = corner + corner + (at >> Words::broadcast(level - 1) & one);
      cell = link - Words::broadcast(kBranch) + corner;
    }
    return found;
  }

  void screen(Tile<T>& tile) {
    if (index_.fields.cellCount == 0) {
      for (size_t row = 0; row < tile.count; row += kLanes) tile.settle(row, 0, 0);
      std::fill_n(lists_, tile.count, 0);
      return tile.listOpen();
    }
    locate(tile);
    judgeRoots(tile);
    tile.listOpen();
    descend(tile);
  }

  ORTHANT_INLINE bool collides(const Tile<T>& tile, size_t row) const {
    return scan(lists_[row], tile.center(row), tile.reach(row));
  }

  // The same steps for one sphere, which would not repay the passes.
  bool collides(const T* center, double reach) const {
    const CaptFields& fields = index_.fields;
    if (fields.cellCount == 0) return searchTree(center, reach);
    float position[kMaxCellAxes];
    uint32_t cell = 0;
    for (size_t axis = 0; axis < axes_.count(); ++axis) {
      const auto at =
          static_cast<float>((center[axis] - index_.origin[axis]) * static_cast<T>(fields.scale));
      if (!(at >= 0 && at < spans_[axis])) return searchTree(center, reach);
      position[axis] = at;
      cell = cell * index_.sides[axis] + (static_cast<uint32_t>(at) >> fields.depth);
    }
    const auto scaled = static_cast<float>(reach * fields.scale);
    cell = std::min(cell, fields.cellCount - 1);
    for (uint32_t level = fields.depth;; --level) {
      const Verdict verdict = judge(cell, position, 1, scaled);
      if (verdict.collides) return true;
      if (!(scaled <= greatestReach_)) return searchTree(center, reach);
      if (verdict.free) return false;
      const uint32_t link = index_.links[cell];
      if (link < kBranch || level == 0) return scan(listAt(link), center, reach);
      cell = childFor(link, position, 1, level - 1);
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

 private:
  using Lanes = Wide<T, kLanes>;

  // `free` holds only for a reach that the cells cover.
  struct Verdict {
    bool collides;
    bool free;
  };

  // Covers the rounding of the distance to a witness, and of a sphere's keys.
  static constexpr float kSurely = 1 - 0x1p-17F;

  const float* witnessOf(size_t cell) const {
    return reinterpret_cast<const float*>(index_.witnesses) + cell * (axes_.count() + 1);
  }

  uint32_t listAt(uint32_t link) const { return std::min(link, index_.fields.listWords - 1); }

  // These two take a position whose coordinates lie `stride` apart.
  ORTHANT_INLINE uint32_t childFor(uint32_t link, const float* position, size_t stride,
                                   uint32_t level) const {
    uint32_t corner = 0;
    forEachAxis(axes_, [&](size_t axis) {
      corner += corner + (static_cast<uint32_t>(position[axis * stride]) >> level & 1);
    });
    return std::min(link - kBranch + corner, index_.fields.cellCount - 1);
  }

  // The squared distance to the cloud is at most that to the witness, and less by at most the lead.
  ORTHANT_INLINE Verdict judge(size_t cell, const float* position, size_t stride,
                               float reach) const {
    const float* witness = witnessOf(cell);
    const float distance = std::sqrt(
        sumOfSquares(axes_, [&](size_t axis) { return position[axis * stride] - witness[axis]; }));
    return {distance + slack_ < reach * kSurely,
            std::sqrt(reach * reach + witness[axes_.count()]) + slack_ < distance * kSurely};
  }

  // Finds the root cells. A centre outside them gets a reach of NaN, which no cell covers.
  void locate(const Tile<T>& tile) {
    const uint32_t depth = index_.fields.depth;
    const Lanes scale = Lanes::broadcast(static_cast<T>(index_.fields.scale));
    const Floats zero = Floats::broadcast(0);
    const Words last = Words::broadcast(index_.fields.cellCount - 1);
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
        at.store(positions_ + axis * kTileRows + row);
      });
      select(inside, words::narrow(tile.roughReaches(row) * scale),
             Floats::broadcast(std::numeric_limits<float>::quiet_NaN()))
          .store(reaches_ + row);
      select(inside, min(cell, last), Words::broadcast(0)).store(cells_ + row);
      clear_[row / kLanes] = tile.clearOf(index_.box, row, axes_);
    }
  }

  // The same, with a sphere in each lane.
  template <class Position>
  ORTHANT_INLINE Verdicts judge(Words cells, Floats reach, Position position) const {
    const Floats surely = Floats::broadcast(kSurely);
    const Floats slack = Floats::broadcast(slack_);
    const Words first = cells * Words::broadcast(axes_.count() + 1);
    const auto witness = [&](size_t word) {
      return first.lookUp(index_.witnesses + word).asFloats();
    };
    const Floats distance = words::root(
        sumOfSquares(axes_, [&](size_t axis) { return position(axis) - witness(axis); }));
    return {
        (distance + slack < reach * surely).bits(),
        (words::root(reach * reach + witness(axes_.count())) + slack < distance * surely).bits()};
  }

  void judgeRoots(Tile<T>& tile) const {
    for (size_t row = 0; row < tile.count; row += kLanes) {
      const Floats reach = Floats::load(reaches_ + row);
      const Verdicts verdicts = judge(Words::load(cells_ + row), reach, [&](size_t axis) {
        return Floats::load(positions_ + axis * kTileRows + row);
      });
      const uint32_t covered = (reach <= Floats::broadcast(greatestReach_)).bits();
      tile.settle(row, verdicts.colliding, (verdicts.free & covered) | clear_[row / kLanes]);
    }
  }

  // Takes the open rows down a level at a time, so that their look-ups overlap. Those that no
  // witness settles stay open, each with its list. No branch depends on a row.
  void descend(Tile<T>& tile) {
    constexpr uint32_t kSettled = ~0U;
    uint32_t rows[kTileRows];
    size_t count = 0;
    for (const uint32_t row : std::span(tile.open, tile.openCount)) {
      prefetch(index_.links + cells_[row]);
      lists_[row] = 0;
      rows[count] = row;
      count += reaches_[row] <= greatestReach_;
    }
    for (uint32_t level = index_.fields.depth; count > 0; --level) {
      for (const uint32_t row : std::span(rows, std::exchange(count, 0))) {
        cells_[row] = index_.links[cells_[row]];
        lists_[row] = listAt(cells_[row]);
        prefetch(index_.lists + lists_[row]);
        rows[count] = row;
        count += cells_[row] >= kBranch;
      }
      if (level == 0) break;
      for (const uint32_t row : std::span(rows, count)) {
        cells_[row] = childFor(cells_[row], positions_ + row, kTileRows, level - 1);
        prefetch(witnessOf(cells_[row]));
        prefetch(index_.links + cells_[row]);
      }
      for (const uint32_t row : std::span(rows, std::exchange(count, 0))) {
        const Verdict verdict = judge(cells_[row], positions_ + row, kTileRows, reaches_[row]);
        tile.hits[row] = verdict.collides;
        lists_[row] = kSettled;
        rows[count] = row;
        count += !verdict.collides & !verdict.free;
      }
    }
    for (const uint32_t row : std::span(tile.open, std::exchange(tile.openCount, 0))) {
      tile.open[tile.openCount] = row;
      tile.openCount += lists_[row] != kSettled;
    }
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
  alignas(kCacheLine) float positions_[kMaxCellAxes * kTileRows];
  float reaches_[kTileRows];
  uint32_t cells_[kTileRows];
  uint32_t lists_[kTileRows];
  uint32_t clear_[kTileRows / kLanes];
};

}  // namespace orthant::ORTHANT_ISA::collision
