#pragma once

#include <algorithm>
#include <bit>
#include <limits>

#include "core/buffer.hpp"
#include "indexes/metric-trees/layout.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

using namespace orthant::metric_trees;

// Tells which of many queries may find something in a leaf, at a fraction of the cost of the true
// Euclidean keys. It expands |x - q|^2 to |x|^2 - 2 x.q + |q|^2: one float32 multiply-add an axis.
//
// All rounding, that of the true key included, comes to less than (5 axes + 32) 2^-24 of
// |x|^2 + |q|^2, so both norms are shrunk by more than that. They are taken from one of the
// queries, which keeps them small wherever the data lies.
template <class T>
class DotProductFilter {
 public:
  DotProductFilter(size_t dimensions, size_t mostQueries)
      : dimensions_(dimensions),
        shrink_(1 - static_cast<float>(6 * dimensions + 48) * 0x1p-24F),
        queries_(mostQueries * dimensions),
        offsets_(mostQueries),
        storage_(kLeafSize * dimensions + kCacheLine / sizeof(float)),
        points_(storage_.data() +
                (0 - reinterpret_cast<uintptr_t>(storage_.data())) % kCacheLine / sizeof(float)) {}

  // Slot 0 comes first, and its query must stay in place.
  void setQuery(size_t slot, const T* query) {
    if (slot == 0) origin_ = query;
    double norm = 0;
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      const auto value = static_cast<float>(query[axis] - origin_[axis]);
      queries_[slot * dimensions_ + axis] = -2 * value;
      norm += double{value} * value;
    }
    offsets_[slot] = norm < kGreatestNorm ? kUnderflow - shrink_ * norm : kInfinity<double>;
  }

  // Of the `slots`, those that may have a key of at most `worstKeyOf(slot)` among these points.
  // Meanwhile it fetches the leaf that is likely to be `next`.
  template <class WorstKeyOf>
  ORTHANT_INLINE uint64_t keepPromising(const T* leaf, const T* next, uint64_t slots,
                                        WorstKeyOf worstKeyOf) {
    if (!load(leaf)) return slots;
    uint64_t kept = 0;
    const auto judge = [&](int slot, const Points& sums) {
      const auto most = static_cast<float>(worstKeyOf(slot) + offsets_[slot]);
      Vec<float> least = sums.parts[0];
      ORTHANT_UNROLL
      for (int i = 1; i < Points::kParts; ++i) least = min(least, sums.parts[i]);
      const bool beyond = (Vec<float>::broadcast(most) < least).bits() == lowBits(Points::kStep);
      kept |= uint64_t{!beyond} << slot;
    };
    // Spreads the fetches over the turns of a full packet.
    const size_t axesPerTurn = (dimensions_ * kTogether + 63) / 64;
    for (size_t fetched = 0; slots != 0;) {
      for (const size_t end = std::min(fetched + axesPerTurn, dimensions_); fetched < end;
           ++fetched)
        prefetch(next + fetched * kLeafSize, kLeafSize * sizeof(T));
      int turn[kTogether];
      const float* queries[kTogether];
      Points sums[kTogether];
      ORTHANT_UNROLL
      for (int i = 0; i < kTogether; ++i, slots &= slots - 1) {
        turn[i] = slots != 0 ? std::countr_zero(slots) : turn[0];
        queries[i] = &queries_[turn[i] * dimensions_];
        sums[i] = Points::load(norms_);
      }
      for (size_t axis = 0; axis < dimensions_; ++axis) {
        ORTHANT_UNROLL
        for (ptrdiff_t part = 0; part < Points::kParts; ++part) {
          const auto values = Vec<float>::load(points_ + axis * kLeafSize + part * Points::kStep);
          ORTHANT_UNROLL
          for (int i = 0; i < kTogether; ++i)
            sums[i].parts[part] =
                multiplyAdd(values, Vec<float>::broadcast(queries[i][axis]), sums[i].parts[part]);
        }
      }
      ORTHANT_UNROLL
      for (int i = 0; i < kTogether; ++i) judge(turn[i], sums[i]);
    }
    return kept;
  }

 private:
  using Points = Wide<float, kLeafSize>;

  // Queries that share each load. The sums of three just fit the registers.
  static constexpr int kTogether = 3;

  // Below this no sum overflows. A leaf or a query beyond it is never ruled out.
  static constexpr float kGreatestNorm = 1e36F;
  static constexpr double kUnderflow = 1e-36;

  ORTHANT_NOINLINE bool load(const T* leaf) {
    Points norms = Points::broadcast(0);
    for (size_t axis = 0; axis < dimensions_; ++axis, leaf += kLeafSize) {
      const T origin = origin_[axis];
      float narrowed[kLeafSize];
      for (int i = 0; i < kLeafSize; ++i) narrowed[i] = static_cast<float>(leaf[i] - origin);
      const Points values = Points::load(narrowed);
      values.store(points_ + axis * kLeafSize);
      norms = multiplyAdd(values, values, norms);
    }
    (norms * Points::broadcast(shrink_)).store(norms_);
    return (norms < Points::broadcast(kGreatestNorm)) == lowBits(kLeafSize);
  }

  size_t dimensions_;
  float shrink_;
  const T* origin_ = nullptr;
  Buffer<float> queries_;
  Buffer<double> offsets_;
  Buffer<float> storage_;
  float* points_;
  alignas(kCacheLine) float norms_[kLeafSize];
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
