#pragma once

#include "core/lists.hpp"
#include "indexes/mesh/ray_frame.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::mesh {

enum class Wanted : uint8_t { kFirst, kAny, kAll };

struct RayQuery {
  Wanted wanted;
  double near;
  double far;
  Hits* all = nullptr;
};

// The tests of one ray against nodes and leaves. The vector tests settle only what `RayFrame`
// would certainly agree with, so their rounding and the order of visits change no answer.
template <class T>
class Ray {
 public:
  // The best hit so far: its lane among all leaves, or `kNoId`, its time and its weights. Where any
  // hit will do, only the first is known.
  uint32_t place;
  double time;
  Weights weights;

  // False for a ray that goes nowhere.
  bool start(const Mesh<T>& mesh, const T* ray, const RayQuery& query) {
    const bool moves = frame_.aim(ray, mesh.bounds);
    place = kNoId;
    time = std::min<double>(query.far, std::numeric_limits<T>::max());
    // Boxes are crossed at a speed near 1, so that no product overflows.
    const double unit = inverseScale(frame_.speed);
    toBoxTime_ = 1 / unit;
    near_ = static_cast<T>(query.near * toBoxTime_);
    far_ = static_cast<T>(time * toBoxTime_);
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
      origin_[axis] = static_cast<T>(frame_.origin[axis]);
    }
    for (int i = 0; i < 2; ++i)
      negatedSlope_[i] = static_cast<T>(-ray[3 + frame_.axes[i]] / static_cast<T>(frame_.speed));
    return moves;
  }

  // No box that is entered after this can hold a better hit.
  T latestEntry() const { return far_ * kSlack; }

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
    return entry <= exit * all(kSlack);
  }

  // Tells whether it found a better hit.
  ORTHANT_INLINE bool crossLeaf(const Mesh<T>& mesh, const RayQuery& query, uint32_t leaf) {
    const Screening screening = screen(mesh.cornersOf(leaf));
    const uint32_t candidates = screening.inside <= screening.error;
    if (candidates == 0) return false;
    const uint32_t sure = query.wanted == Wanted::kAny ? sureHits(screening, query) : 0;
    if (sure == 0) return confirm(mesh, query, leaf, candidates);
    place = leaf * kWidth + std::countr_zero(sure);
    return true;
  }

 private:
  // Covers the errors that are relative to a time: those of `RayFrame`, and the roundings here.
  static constexpr T kSlack = 1 + T(sizeof(T) == 4 ? 0x1p-20 : 0x1p-32);
  static constexpr double kCrawl = sizeof(T) == 4 ? 0x1p-120 : 0x1p-700;

  static ORTHANT_INLINE Lanes<T> all(T value) { return Lanes<T>::broadcast(value); }

  // For each triangle: a number that is negative if the ray passes within its edges, a bound on the
  // error of that, and the depths of its corners.
  struct Screening {
    Lanes<T> inside, error, depths[3];
  };

  // The steps of `RayFrame::timeOf`, with a bound on their error. Unused lanes hold NaN, and fail.
  ORTHANT_INLINE Screening screen(const T* corners) const {
    Lanes<T> x[3], y[3], z[3];
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      const auto offset = [&](int axis) {
        return Lanes<T>::load(corners + (3 * i + frame_.axes[axis]) * kWidth) - all(origin_[axis]);
      };
      z[i] = offset(2);
      x[i] = multiplyAdd(z[i], all(negatedSlope_[0]), offset(0));
      y[i] = multiplyAdd(z[i], all(negatedSlope_[1]), offset(1));
    }
    const auto largest = [](const Lanes<T>* values) {
      return max(abs(values[0]), max(abs(values[1]), abs(values[2])));
    };
    const auto width = max(largest(x), largest(y));
    const auto drift = (width + largest(z)) * all(4 * kEpsilon<T>);
    const auto error = multiplyAdd(drift * all(6), width + drift, all(kTiny<T>));
    const auto a = x[1] * y[2] - y[1] * x[2];
    const auto b = x[2] * y[0] - y[2] * x[0];
    const auto c = x[0] * y[1] - y[0] * x[1];
    return {min(max(a, max(b, c)), all(0) - min(a, min(b, c))), error, {z[0], z[1], z[2]}};
  }

  // The triangles that the ray passes well within, and whose corners are all well within its range.
  ORTHANT_INLINE uint32_t sureHits(const Screening& screening, const RayQuery& query) const {
    const auto earliest = static_cast<T>(std::max<double>(query.near, kTiny<T>) * toBoxTime_);
    uint32_t sure = screening.inside + screening.error < all(0);
    ORTHANT_UNROLL
    for (const Lanes<T>& depth : screening.depths) {
      const auto when = depth * all(inverse_[frame_.axes[2]]);
      sure &= (all(earliest * kSlack + kTiny<T>) < when) & (when * all(kSlack) < all(far_));
    }
    return sure;
  }

  ORTHANT_NOINLINE bool confirm(const Mesh<T>& mesh, const RayQuery& query, uint32_t leaf,
                                uint32_t candidates) {
    const uint32_t before = place;
    for (; candidates != 0; candidates &= candidates - 1) {
      const int lane = std::countr_zero(candidates);
      const uint32_t found = leaf * kWidth + lane;
      Weights own;
      const double when = frame_.timeOf(mesh.cornersOf(leaf) + lane, own);
      if (!(when >= query.near && when <= time)) continue;
      if (query.wanted == Wanted::kAll) {
        query.all->ids.push(found);
        continue;
      }
      if (when == time && place != kNoId && mesh.ids[place] < mesh.ids[found]) continue;
      place = found;
      time = when;
      weights = own;
      if (query.wanted == Wanted::kAny) break;
      far_ = static_cast<T>(when * toBoxTime_);
    }
    return place != before;
  }

  T near_, far_;
  T inverse_[3], entryOffset_[3], exitOffset_[3];
  uint32_t entryRow_[3];
  T origin_[3], negatedSlope_[2];
  double toBoxTime_;
  RayFrame frame_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
