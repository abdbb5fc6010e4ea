#pragma once

#include <numeric>
#include <vector>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "core/select.hpp"
#include "indexes/rtree/layout.hpp"
#include "simd/partition.hpp"

namespace orthant::ORTHANT_ISA::rtree {

// Orders boxes so that every aligned run of 16, 256, ... lies close together, by cutting the widest
// axis of their centres again and again. lib/indexes/rtree/fallback/tiling.ts gives the same order.
//
// Centres are float32 whatever the precision, which doubles the speed. They are scaled to a unit
// cube, and a part that has shrunk too far for float32 to resolve gets a cube of its own.
class Tiling {
 public:
  Tiling(const Coordinates& boxes, size_t dimensions, size_t size)
      : boxes_(boxes),
        dimensions_(dimensions),
        size_(size),
        padded_((size + kFanout - 1) / kFanout * kFanout),
        rows_(padded_),
        centres_(padded_ * dimensions),
        lows_(padded_),
        highs_(padded_),
        sides_(padded_ / kPartitionStep) {}

  // The row numbers in order.
  Buffer<uint32_t> run(size_t threads) && {
    std::iota(rows_.data(), rows_.data() + padded_, 0U);
    for (size_t axis = 0; axis < dimensions_; ++axis)
      std::fill(column(axis) + size_, column(axis) + padded_, kInfinity<float>);
    size_t span = std::bit_ceil(padded_);
    if (span > kFanout && measure(0, size_)) {
      const auto forEachPart = [&](const auto& task) {
        parallelFor((padded_ + span - 1) / span, threads, [&](size_t part) { task(part * span); });
      };
      // Level by level until there are enough parts to keep the threads busy.
      for (; threads > 1 && span > kFanout && padded_ / span < 8 * threads; span /= 2)
        forEachPart([&](size_t begin) { cut(begin, span, begin); });
      forEachPart([&](size_t begin) { tile(begin, span, begin); });
    }
    return std::move(rows_);
  }

 private:
  static constexpr float kLeastWidth = 1.0F / 4096;
  static constexpr size_t kSamples = 2048;
  static constexpr double kFarthest = 4;

  // Whether a cube has no width, or else whether all centres lie near it.
  enum class Fit : uint8_t { kPoint, kNear, kFar };

  float* column(size_t axis) const { return centres_.data() + axis * padded_; }

  // Writes the centres of a part, scaled to about the unit cube. False if they all coincide.
  ORTHANT_NOINLINE bool measure(size_t begin, size_t end) {
    return boxes_.visit([&](const auto* boxes) {
      // A sample spares a pass over the boxes, unless it proves to have missed some far ones.
      const size_t step = 1 + (end - begin) / kSamples;
      const Fit sampled = measure(boxes, begin, end, step);
      return (step == 1 || sampled == Fit::kNear ? sampled : measure(boxes, begin, end, 1)) !=
             Fit::kPoint;
    });
  }

  // Takes the cube from every `step`th box.
  template <class Source>
  Fit measure(const Source* boxes, size_t begin, size_t end, size_t step) {
    const size_t axes = dimensions_;
    const auto twiceCentre = [&](size_t at, size_t axis) {
      const Source* box = boxes + 2 * axes * rows_[at];
      return static_cast<double>(box[axis]) + static_cast<double>(box[axes + axis]);
    };
    std::vector<Extent<double>> extents(axes, {kInfinity<double>, -kInfinity<double>});
    for (size_t at = begin; at < end; at += step) {
      for (size_t axis = 0; axis < axes; ++axis) {
        auto& [low, high] = extents[axis];
        low = std::min(low, twiceCentre(at, axis));
        high = std::max(high, twiceCentre(at, axis));
      }
    }
    double width = 0;
    for (const auto& [low, high] : extents) width = std::max(width, high - low);
    // The lowest centre, unless it is an outlier, from which all others would round to one place.
    std::vector<double> origins(axes);
    for (size_t axis = 0; axis < axes; ++axis) {
      const double a = twiceCentre(begin, axis), b = twiceCentre((begin + end) / 2, axis);
      const double typical =
          std::max(std::min(a, b), std::min(std::max(a, b), twiceCentre(end - 1, axis)));
      const auto [low, high] = extents[axis];
      origins[axis] = typical < high && high - typical < (high - low) * 0x1p-20 ? typical : low;
    }
    const double scale = 1 / std::max(width, 1e-300);
    bool allNear = true;
    for (size_t at = begin; at < end; ++at) {
      for (size_t axis = 0; axis < axes; ++axis) {
        // Another thread may have written NaN to shared input since it was checked.
        const double share = (twiceCentre(at, axis) - origins[axis]) * scale;
        const bool fits = std::abs(share) < kFarthest;
        allNear &= fits;
        column(axis)[at] = fits ? static_cast<float>(share) : 0;
      }
    }
    return width == 0 ? Fit::kPoint : allNear ? Fit::kNear : Fit::kFar;
  }

  struct Widest {
    size_t axis;
    Extent<float> extent;

    float width() const { return extent.high - extent.low; }
  };

  Widest widestAxis(size_t begin, size_t end) const {
    Widest widest{};
    for (size_t axis = 0; axis < dimensions_; ++axis) {
      const Widest own{axis, extentOf(column(axis) + begin, end - begin)};
      if (axis == 0 || own.width() > widest.width()) widest = own;
    }
    return widest;
  }

  // Moves the lower half of a part to its front. False if its centres coincide, so that no cut of
  // it can help. `workspace` is where this thread's share of the spare arrays starts.
  bool cut(size_t begin, size_t span, size_t workspace) {
    const size_t count = std::min(span, padded_ - begin);
    const size_t half = span / 2;
    if (count <= half) return true;
    const size_t end = std::min(begin + span, size_);
    Widest widest = widestAxis(begin, end);
    if (widest.width() < kLeastWidth) {
      if (!measure(begin, end)) return false;
      widest = widestAxis(begin, end);
    }
    const float* keys = column(widest.axis) + begin;
    float* spare = lows_.data() + workspace;
    uint8_t* sides = sides_.data() + workspace / kPartitionStep;
    const auto [pivot, below] =
        selectRank(keys, count, half - 1, widest.extent, spare, highs_.data() + workspace);
    markLeft(keys, count, pivot, half - below, sides);
    // Nothing reads the centres of a single leaf.
    partition(rows_.data() + begin, column(0) + begin, half > kFanout ? dimensions_ : 0, padded_,
              count, sides, spare, highs_.data() + workspace);
    return true;
  }

  ORTHANT_NOINLINE void tile(size_t begin, size_t span, size_t workspace) {
    if (span == kFanout || begin >= padded_ || !cut(begin, span, workspace)) return;
    tile(begin, span / 2, workspace);
    tile(begin + span / 2, span / 2, workspace);
  }

  Coordinates boxes_;
  size_t dimensions_;
  size_t size_;
  size_t padded_;
  Buffer<uint32_t> rows_;
  Buffer<float> centres_;
  Buffer<float> lows_;
  Buffer<float> highs_;
  Buffer<uint8_t> sides_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
