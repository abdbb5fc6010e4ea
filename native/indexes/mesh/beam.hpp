#pragma once

#include <bit>

#include "indexes/mesh/leaf_screen.hpp"

namespace orthant::ORTHANT_ISA::mesh {

inline constexpr int kBeamSize = 32;

// Rays with one in each lane, and their tests against boxes. Like those of `Ray`, the tests err
// only towards a crossing. Sets of rays are bits.
template <class T>
class Beam {
 public:
  // When each ray ends. Its owner brings that forward as hits are found.
  alignas(kCacheLine) T far[kBeamSize];
  // Those of `RayFrame`, which the rays that were last aimed share.
  int axes[3];

  // False if a ray or the mesh is so large or so small that it needs the scaling of `Ray`.
  bool load(const T* rays, const T* bounds, T near, T latest) {
    for (int i = 0; i < kBeamSize; ++i) {
      ORTHANT_UNROLL
      for (int axis = 0; axis < 3; ++axis) {
        origins_[axis][i] = rays[6 * i + axis];
        directions_[axis][i] = rays[6 * i + 3 + axis];
      }
    }
    near_ = near;
    all(latest).store(far);
    reach_ = largest(origins_).greatest();
    for (int side = 0; side < 6; ++side) reach_ += std::abs(bounds[side]);
    const Rays speed = largest(directions_);
    const uint32_t moderate = (all(1 / kExtreme) < speed) & (speed < all(kExtreme));
    return moderate == lowBits(kBeamSize) && reach_ > 1 / kExtreme && reach_ < kExtreme;
  }

  // Readies the first of `waiting`, and those of the rest that have its signs and its fastest axis.
  // Gives them all.
  uint32_t aim(uint32_t waiting) {
    const int first = std::countr_zero(waiting);
    const auto agree = [&](uint32_t rays) {
      const bool with = (rays >> first & 1) != 0;
      waiting &= with ? rays : ~rays;
      return with;
    };
    const auto pace = [&](int axis) { return abs(Rays::load(directions_[axis])); };
    const int main = agree(max(pace(0), pace(1)) < pace(2)) ? 2 : int{agree(pace(0) < pace(1))};
    bool backwards[3];
    for (int axis = 0; axis < 3; ++axis) {
      axes[axis] = (main + 1 + axis) % 3;
      backwards[axis] = agree(Rays::load(directions_[axis]) < all(0));
    }
    for (int axis = 0; axis < 3; ++axis) aimAxis(axis, main, backwards[axis], waiting);
    for (int i = 0; i < 2; ++i)
      ((all(0) - Rays::load(directions_[axes[i]])) / Rays::load(directions_[main]))
          .store(negatedSlopes_[i]);
    return waiting;
  }

  // Gives the slots of a node that any ray may cross, and writes a time before which none does.
  // This is interval arithmetic (Boulos, Wald and Shirley, 2006).
  ORTHANT_INLINE uint32_t crossSlots(const T* boxes, Lanes<T>& entry) const {
    const auto all = [](T value) { return Lanes<T>::broadcast(value); };
    entry = all(near_);
    auto exit = all(kInfinity<T>);
    ORTHANT_UNROLL
    for (const Slab& slab : slabs_) {
      const auto front = Lanes<T>::load(boxes + slab.entryRow) - all(slab.foremost);
      const auto back = Lanes<T>::load(boxes + (slab.entryRow ^ kWidth)) - all(slab.hindmost);
      entry = max(entry, min(front * all(slab.leastInverse), front * all(slab.greatestInverse)));
      exit = min(exit, max(back * all(slab.leastInverse), back * all(slab.greatestInverse)));
    }
    return entry <= exit * all(kSlack<T>);
  }

  // Those of the rays that cross the box in one slot.
  ORTHANT_INLINE uint32_t crossBox(const T* box, uint32_t rays) const {
    using Some = Vec<T>;
    Some fronts[3], backs[3];
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      fronts[axis] = Some::broadcast(box[slabs_[axis].entryRow]);
      backs[axis] = Some::broadcast(box[slabs_[axis].entryRow ^ kWidth]);
    }
    return rays & Rays::bitsWhere([&](int part) ORTHANT_INLINE_LAMBDA {
             const auto own = [&](const T* values) {
               return Some::load(values + part * Some::kLanes);
             };
             Some entry = Some::broadcast(near_);
             Some exit = own(far);
             ORTHANT_UNROLL
             for (int axis = 0; axis < 3; ++axis) {
               const Slab& slab = slabs_[axis];
               entry = max(entry,
                           multiplyAdd(fronts[axis], own(slab.inverses), own(slab.entryOffsets)));
               exit =
                   min(exit, multiplyAdd(backs[axis], own(slab.inverses), own(slab.exitOffsets)));
             }
             return entry <= exit * Some::broadcast(kSlack<T>);
           });
  }

  // The rays that have not ended by then.
  ORTHANT_INLINE uint32_t reaching(T time) const {
    return all(time) <= Rays::load(far) * all(kSlack<T>);
  }

  ORTHANT_INLINE ShearedRay<T> sheared(int ray) const {
    return {{origins_[axes[0]][ray], origins_[axes[1]][ray], origins_[axes[2]][ray]},
            {negatedSlopes_[0][ray], negatedSlopes_[1][ray]}};
  }

  T inverseSpeed(int ray) const { return slabs_[axes[2]].inverses[ray]; }

 private:
  using Rays = Wide<T, kBeamSize>;

  static constexpr T kExtreme = 0x1p30;
  // A share of its speed that stands for a standstill, while a ray's offsets stay finite.
  static constexpr T kCrawl = 0x1p-60;

  // The rays on one axis.
  struct alignas(kCacheLine) Slab {
    T inverses[kBeamSize], entryOffsets[kBeamSize], exitOffsets[kBeamSize];
    uint32_t entryRow;
    // The extremes of their origins and inverses.
    T foremost, hindmost, leastInverse, greatestInverse;
  };

  static ORTHANT_INLINE Rays all(T value) { return Rays::broadcast(value); }

  static ORTHANT_INLINE Rays largest(const T (&values)[3][kBeamSize]) {
    return max(abs(Rays::load(values[0])),
               max(abs(Rays::load(values[1])), abs(Rays::load(values[2]))));
  }

  void aimAxis(int axis, int main, bool backwards, uint32_t rays) {
    Slab& slab = slabs_[axis];
    const T sign = backwards ? -1 : 1;
    const Rays crawl = abs(Rays::load(directions_[main])) * all(kCrawl);
    const Rays inverse = all(sign) / max(abs(Rays::load(directions_[axis])), crawl);
    inverse.store(slab.inverses);
    slab.leastInverse = select(rays, inverse, all(kInfinity<T>)).least();
    slab.greatestInverse = select(rays, inverse, all(-kInfinity<T>)).greatest();
    // Each box grows by the drift at that pace, and by the error of the products.
    const Rays origin = Rays::load(origins_[axis]);
    const Rays growth = abs(origin) * all(3 * kEpsilon<T>) + all(4 * kCrawl * reach_);
    const Rays high = origin + growth, low = origin - growth;
    (all(0) - high * inverse).store(backwards ? slab.exitOffsets : slab.entryOffsets);
    (all(0) - low * inverse).store(backwards ? slab.entryOffsets : slab.exitOffsets);
    (backwards ? slab.hindmost : slab.foremost) = high.greatest();
    (backwards ? slab.foremost : slab.hindmost) = low.least();
    slab.entryRow = (2 * axis + int{backwards}) * kWidth;
  }

  alignas(kCacheLine) T origins_[3][kBeamSize];
  T directions_[3][kBeamSize];
  T negatedSlopes_[2][kBeamSize];
  Slab slabs_[3];
  T near_;
  // No vertex is farther than this from an origin, on any axis.
  T reach_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
