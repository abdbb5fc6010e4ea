#pragma once

#include "indexes/mesh/leaf_screen.hpp"
#include "indexes/mesh/ray_hit.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// The tests of one ray against nodes and leaves. The vector tests settle only what `RayFrame`
// would certainly agree with, so their rounding and the order of visits change no answer.
template <class T>
class Ray {
 public:
  RayHit<T> hit;

  // False for a ray that goes nowhere.
  bool start(const Mesh<T>& mesh, const T* ray, const RayQuery& query) {
    const bool moves = frame_.aim(ray, mesh.bounds);
    hit.reset(query);
    // Boxes are crossed at a speed near 1, so that no product overflows.
    const double unit = inverseScale(frame_.speed);
    toBoxTime_ = 1 / unit;
    near_ = static_cast<T>(query.near * toBoxTime_);
    far_ = static_cast<T>(hit.time * toBoxTime_);
    // A pace that is slow enough to stand for a standstill, while the offsets below stay finite.
    const double crawl = kCrawl * (1 + std::abs(ray[0]) + std::abs(ray[1]) + std::abs(ray[2]));
    // Each box grows by the drift at that pace, and by the error of the products below.
    const double margin = 2 * crawl * frame_.reach + kTiny<T> * (1 + toBoxTime_);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double origin = ray[axis];
      const double direction = ray[3 + axis] * unit;

      const auto pace =
          static_cast<T>(std::copysign(std::max(std::abs(direction), crawl), direction));
      const double growth = std::copysign(margin + 2 * kEpsilon<T> * std::abs(origin), direction);
      inverse_[axis] = 1 / pace;
      entryOffset_[axis] = static_cast<T>(-(origin + growth) * inverse_[axis]);
      exitOffset_[axis] = static_cast<T>(-(origin - growth) * inverse_[axis]);
      entryRow_[axis] = (2 * axis + static_cast<int>(std::signbit(direction))) * kWidth;
      sheared_.origin[axis] = static_cast<T>(frame_.origin[axis]);
    }
    for (int i = 0; i < 2; ++i)
      sheared_.negatedSlopes[i] =
          static_cast<T>(-ray[3 + frame_.axes[i]] / static_cast<T>(frame_.speed));
    return moves;
  }

  // No box that is entered after this can hold a better hit.
  T latestEntry() const { return far_ * kSlack<T>; }

  // Gives the slots of a node that the ray crosses, and writes when it enters each.
  ORTHANT_INLINE uint32_t crossSlots(const T* boxes, Lanes<T>& entry) const {
    entry = all(near_);
    auto exit = all(far_);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const auto inverse = all(inverse_[axis]);
      const auto front = Lanes<T>::load(boxes + entryRow_[axis]);
      const auto back = Lanes<T>::load(boxes + (entryRow_[axis] ^ kWidth));
      entry = max(entry, multiplyAdd(front, inverse, all(entryOffset_[axis])));
      exit = min(exit, multiplyAdd(back, inverse, all(exitOffset_[axis])));
    }
    return entry <= exit * all(kSlack<T>);
  }

  // Tells whether it found a better hit.
  ORTHANT_INLINE bool crossLeaf(const Mesh<T>& mesh, const RayQuery& query, uint32_t leaf) {
    const LeafScreen<T> screen(mesh.cornersOf(leaf), frame_.axes, sheared_);
    const uint32_t candidates = screen.candidates();
    if (candidates == 0) return false;
    if (query.wanted == Wanted::kAny) {
      const auto earliest = static_cast<T>(std::max<double>(query.near, kTiny<T>) * toBoxTime_);
      const auto passage = screen.passage(inverse_[frame_.axes[2]]);
      if (const uint32_t sure = screen.sureHits(passage, earliest, far_)) {
        hit.place = leaf * kWidth + std::countr_zero(sure);
        return true;
      }
    }
    return confirm(mesh, query, leaf, candidates);
  }

 private:
  static constexpr double kCrawl = sizeof(T) == 4 ? 0x1p-120 : 0x1p-700;

  static ORTHANT_INLINE Lanes<T> all(T value) { return Lanes<T>::broadcast(value); }

  ORTHANT_NOINLINE bool confirm(const Mesh<T>& mesh, const RayQuery& query, uint32_t leaf,
                                uint32_t candidates) {
    if (!hit.improve(mesh, query, frame_, leaf, candidates)) return false;
    far_ = static_cast<T>(hit.time * toBoxTime_);
    return true;
  }

  T near_, far_;
  T inverse_[3], entryOffset_[3], exitOffset_[3];
  uint32_t entryRow_[3];
  ShearedRay<T> sheared_;
  double toBoxTime_;
  RayFrame frame_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
