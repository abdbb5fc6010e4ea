#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "search/hierarchy/layout.hpp"
#include "simd/quad.hpp"

namespace orthant::ORTHANT_ISA::hierarchy {

// A box on three axes. The maxima are negated, so that one `min` unites two boxes. The two spare
// lanes hold the halves of an id, as numbers.
template <class T>
struct alignas(32) Item {
  T values[8];

  T low(size_t axis) const { return values[axis]; }
  T negatedHigh(size_t axis) const { return values[4 + axis]; }
  void setAxis(size_t axis, T low, T high) {
    values[axis] = low;
    values[4 + axis] = -high;
  }

  Lanes<T> lanes() const { return Lanes<T>::load(values); }
  void assign(const Lanes<T>& lanes) { lanes.store(values); }
  Quad<T> twiceCentre() const { return Quad<T>::load(values) - Quad<T>::load(values + 4); }
  Quad<T> negatedSides() const { return Quad<T>::load(values) + Quad<T>::load(values + 4); }

  uint32_t id() const {
    return static_cast<uint32_t>(values[3]) | static_cast<uint32_t>(values[7]) << 16;
  }
  void setId(size_t id) {
    values[3] = static_cast<T>(static_cast<int>(id & 0xffff));
    values[7] = static_cast<T>(static_cast<int>(id >> 16));
  }
};

// A node of the binary tree. It is filed under the place where it cuts the items, which is unique.
struct Fork {
  // Where each half is cut in turn; 0 for a half that fits a leaf.
  uint32_t cuts[2];
  float area;
  uint32_t shares;  // See `Collapse`.
};

// Reorders items into a binary tree by the surface area heuristic over bins (Wald, "On fast
// Construction of SAH-based Bounding Volume Hierarchies", 2007). A leaf costs the same however
// full it is, so items are counted in leaves.
template <class T>
class Splitter {
 public:
  Splitter(Item<T>* items, Fork* forks, size_t axes) : items_(items), forks_(forks) {
    // A little thickness tells flat boxes apart. Much, on a missing axis, turns area into
    // perimeter.
    for (size_t axis = 0; axis < 3; ++axis) thickness_[axis] = axis < axes ? T(0x1p-10) : T(16);
  }

  // Gives the cut of the root.
  uint32_t run(uint32_t count, size_t threads) {
    uint32_t root = 0;
    Lanes<T> all = emptyBox();
    for (size_t i = 0; i < count; ++i) all = min(all, items_[i].lanes());
    std::vector<Range> ranges{{0, count, 0, &root, {}}};
    ranges[0].box.assign(all);
    rootUnit_ = unitOf(ranges[0].box);
    // Each round halves the large ranges and finishes the rest.
    const size_t small = threads > 1 ? std::max<size_t>(count / (8 * threads), 1024) : count;
    while (!ranges.empty()) {
      std::vector<Range> halves(2 * ranges.size());
      parallelFor(ranges.size(), threads, [&](size_t i) {
        if (ranges[i].count() > small) return halve(ranges[i], &halves[2 * i]);
        finish(ranges[i]);
      });
      std::erase_if(halves, [](const Range& half) { return half.count() == 0; });
      ranges = std::move(halves);
    }
    return root;
  }

 private:
  static constexpr int kMostBins = 16;
  // About this many items stand for a larger range.
  static constexpr size_t kSample = 64;

  struct Range {
    uint32_t begin, end;
    int depth;
    uint32_t* cut;
    Item<T> box;

    uint32_t count() const { return end - begin; }
  };

  struct Bins {
    int count;
    T start[4];
    T scale[4];
    Item<T> boxes[3][kMostBins];
    uint32_t sizes[3][kMostBins];

    Lanes<T> whole() const {
      Lanes<T> box = emptyBox();
      for (int bin = 0; bin < count; ++bin) box = min(box, boxes[0][bin].lanes());
      return box;
    }
  };

  struct Plane {
    int axis = -1;
    int bin = 0;  // The first of the upper half.
  };

  static Lanes<T> emptyBox() { return Lanes<T>::broadcast(kInfinity<T>); }
  static uint32_t leavesFor(uint32_t items) { return (items + kWidth - 1) / kWidth; }

  // Areas are taken in this unit of length, so that they neither overflow nor vanish.
  static T unitOf(const Item<T>& box) {
    T longest = 64 * kTiny<T>;
    for (int axis = 0; axis < 3; ++axis)
      longest = std::max(longest, -box.negatedHigh(axis) - box.low(axis));
    return 1 / longest;
  }

  ORTHANT_INLINE T areaOf(const Lanes<T>& lanes, T unit) const {
    Item<T> box;
    box.assign(lanes);
    T sides[4];
    (Quad<T>::load(thickness_) - box.negatedSides() * Quad<T>::broadcast(unit)).store(sides);
    return sides[0] * sides[1] + (sides[0] + sides[1]) * sides[2];
  }

  void finish(const Range& range) {
    if (range.count() <= kWidth) return;
    if (range.count() <= 2 * kWidth) return pairUp(range);
    Range halves[2];
    halve(range, halves);
    finish(halves[0]);
    finish(halves[1]);
  }

  // Makes two leaves, by the median of the axis on which the centres spread most.
  void pairUp(const Range& range) {
    using Keys = Wide<T, 2 * kWidth>;
    const uint32_t count = range.count();
    Item<T>* const items = items_ + range.begin;
    Item<T> own[Keys::kLanes];
    T centres[3][Keys::kLanes];
    for (uint32_t i = 0; i < Keys::kLanes; ++i) {
      own[i] = items[std::min(i, count - 1)];
      ORTHANT_UNROLL
      for (int axis = 0; axis < 3; ++axis)
        centres[axis][i] = own[i].low(axis) - own[i].negatedHigh(axis);
    }
    T spreads[3];
    for (int axis = 0; axis < 3; ++axis)
      spreads[axis] = Keys::load(centres[axis]).greatest() - Keys::load(centres[axis]).least();
    const T* keys = centres[std::max_element(spreads, spreads + 3) - spreads];
    const Keys all = Keys::load(keys);
    for (uint32_t i = 0; i < count; ++i) {
      const Keys key = Keys::broadcast(keys[i]);
      items[std::popcount(((all < key) & lowBits(count)) | (equal(all, key) & lowBits(i)))] =
          own[i];
    }
    addFork(range, range.begin + count / 2);
  }

  Fork& addFork(const Range& range, uint32_t cut) {
    *range.cut = cut;
    return forks_[cut] = {{0, 0}, static_cast<float>(areaOf(range.box.lanes(), rootUnit_)), 0};
  }

  void halve(const Range& range, Range* halves) {
    Bins bins;
    Plane plane;
    // Cutting in the middle from here on keeps the tree within its greatest depth.
    if (range.depth + static_cast<int>(std::bit_width(range.count())) < kMaxDepth) {
      const T unit = unitOf(range.box);
      const size_t step = std::max<size_t>(range.count() / kSample, 1);
      fill(bins, range, step);
      // A sample that falls short of the box has missed a large or remote item, which matters.
      if (step > 1 && areaOf(bins.whole(), unit) < T(0.75) * areaOf(range.box.lanes(), unit))
        fill(bins, range, 1);
      plane = cheapestPlane(bins, unit);
    }
    halves[0].box = halves[1].box = range.box;
    const uint32_t cut = plane.axis >= 0
                             ? partition(range, bins, plane, halves[0].box, halves[1].box)
                             : range.begin + leavesFor(range.count() / 2) * kWidth;
    Fork& fork = addFork(range, cut);
    halves[0] = {range.begin, cut, range.depth + 1, &fork.cuts[0], halves[0].box};
    halves[1] = {cut, range.end, range.depth + 1, &fork.cuts[1], halves[1].box};
  }

  // Bins every `step`th item.
  void fill(Bins& bins, const Range& range, size_t step) const {
    const Item<T>* const items = items_ + range.begin;
    const size_t count = range.count();
    Quad<T> lowest = items->twiceCentre();
    Quad<T> highest = lowest;
    for (size_t i = 0; i < count; i += step) {
      lowest = min(lowest, items[i].twiceCentre());
      highest = max(highest, items[i].twiceCentre());
    }
    T spread[4];
    (highest - lowest).store(spread);
    lowest.store(bins.start);
    bins.count = count > 64 ? kMostBins : kMostBins / 2;
    bins.scale[3] = 0;
    for (int axis = 0; axis < 3; ++axis) {
      bins.scale[axis] = spread[axis] > 64 * kTiny<T> ? T(0.9999) * bins.count / spread[axis] : 0;
      for (int bin = 0; bin < bins.count; ++bin) bins.boxes[axis][bin].assign(emptyBox());
      std::fill_n(bins.sizes[axis], kMostBins, 0);
    }
    const Quad<T> scale = Quad<T>::load(bins.scale);
    for (size_t i = 0; i < count; i += step) {
      T places[4];
      ((items[i].twiceCentre() - lowest) * scale).store(places);
      const Lanes<T> box = items[i].lanes();
      ORTHANT_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        const auto bin = static_cast<ptrdiff_t>(places[axis]);
        bins.boxes[axis][bin].assign(min(box, bins.boxes[axis][bin].lanes()));
        bins.sizes[axis][bin] += static_cast<uint32_t>(step);
      }
    }
  }

  Plane cheapestPlane(const Bins& bins, T unit) const {
    int best = -1;
    T least = kInfinity<T>;
    for (int axis = 0; axis < 3; ++axis) {
      // Otherwise the first and the last bin both have items, so no half is empty.
      if (bins.scale[axis] == 0) continue;
      T upperCosts[kMostBins];
      Lanes<T> box = emptyBox();
      uint32_t size = 0;
      for (int bin = bins.count - 1; bin > 0; --bin) {
        box = min(box, bins.boxes[axis][bin].lanes());
        size += bins.sizes[axis][bin];
        upperCosts[bin] = areaOf(box, unit) * static_cast<T>(leavesFor(size));
      }
      box = emptyBox();
      size = 0;
      for (int bin = 1; bin < bins.count; ++bin) {
        box = min(box, bins.boxes[axis][bin - 1].lanes());
        size += bins.sizes[axis][bin - 1];
        const T cost = areaOf(box, unit) * static_cast<T>(leavesFor(size)) + upperCosts[bin];
        best += (axis * kMostBins + bin - best) & -static_cast<int>(cost < least);
        least = std::min(least, cost);
      }
    }
    return best < 0 ? Plane{} : Plane{best / kMostBins, best % kMostBins};
  }

  // Lomuto's scheme, which needs no branch. Also gives the box of each half.
  uint32_t partition(const Range& range, const Bins& bins, Plane plane, Item<T>& lowerBox,
                     Item<T>& upperBox) const {
    const int axis = plane.axis;
    const T start = bins.start[axis];
    const T scale = bins.scale[axis];
    const T border = static_cast<T>(plane.bin);
    // The `max` of a box and the first of these is the box, and with the second it is empty.
    Item<T> veils[3];
    for (int i = 0; i < 3; ++i)
      veils[i].assign(Lanes<T>::broadcast(i == 1 ? kInfinity<T> : -kInfinity<T>));
    Lanes<T> below = emptyBox();
    Lanes<T> above = emptyBox();
    Item<T>* cut = items_ + range.begin;
    const Item<T>* const last = items_ + range.end;
    for (Item<T>* item = cut; item < last; ++item) {
      const size_t lower = (item->low(axis) - item->negatedHigh(axis) - start) * scale < border;
      const Lanes<T> moved = item->lanes();
      above = min(above, max(moved, veils[lower].lanes()));
      below = min(below, max(moved, veils[lower + 1].lanes()));
      item->assign(cut->lanes());
      cut->assign(moved);
      cut += lower;
    }
    lowerBox.assign(below);
    upperBox.assign(above);
    return static_cast<uint32_t>(cut - items_);
  }

  Item<T>* items_;
  Fork* forks_;
  T thickness_[4] = {};
  T rootUnit_ = 1;
};

}  // namespace orthant::ORTHANT_ISA::hierarchy
