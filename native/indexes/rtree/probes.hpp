#pragma once

#include <algorithm>
#include <limits>

#include "indexes/rtree/layout.hpp"

// What a `ProbeSearch` looks for. Given the boxes of a node, a probe answers with one bit a lane:
//   opens(boxes)    the subtrees that may hold a match
//   covers(boxes)   those of them in which everything matches; other bits mean nothing
//   accepts(boxes)  the items of a leaf that match
namespace orthant::ORTHANT_ISA::rtree {

// As in lib/indexes/rtree/fallback/probes.ts.
enum class Relation : uint8_t { kIntersecting, kContainedIn, kContaining };

// The lanes for which `test(axis, lows, highs)` holds on every axis.
template <class T, class Shape, class Test>
ORTHANT_INLINE uint32_t onEveryAxis(const T* boxes, const Shape& axes, Test test) {
  using Lanes = Wide<T, kFanout>;
  return Lanes::bitsWhere([&](ptrdiff_t part) {
    const auto on = [&](size_t axis) {
      const T* lows = boxes + axis * 2 * kFanout + part * Lanes::kStep;
      return test(axis, Vec<T>::load(lows), Vec<T>::load(lows + kFanout));
    };
    auto holds = on(0);
    for (size_t axis = 1; axis < axes.count(); ++axis) holds = holds & on(axis);
    return holds;
  });
}

// The lanes that meet a finite box, whose bounds for successive axes lie `stride` apart.
template <class T, class Shape>
ORTHANT_INLINE uint32_t meeting(const T* boxes, const Shape& axes, const T* min, const T* max,
                                size_t stride = 1) {
  return onEveryAxis(boxes, axes, [&](size_t axis, Vec<T> lows, Vec<T> highs) {
    return (lows <= Vec<T>::broadcast(max[axis * stride])) &
           (Vec<T>::broadcast(min[axis * stride]) <= highs);
  });
}

template <class T, class Shape>
class BoxProbe {
 public:
  // Makes `box`, its minima and then its maxima, finite, so that it meets no unused lane. To hold a
  // box is to meet it with its minima and maxima exchanged.
  BoxProbe(const Shape& axes, Relation relation, T* box)
      : axes_(axes), relation_(relation), min_(box), max_(box + axes.count()) {
    constexpr T kLargest = std::numeric_limits<T>::max();
    for (size_t at = 0; at < 2 * axes.count(); ++at)
      box[at] = std::min(std::max(box[at], -kLargest), kLargest);
    if (relation == Relation::kContaining) std::swap(min_, max_);
  }

  ORTHANT_INLINE uint32_t opens(const T* boxes) const { return meeting(boxes, axes_, min_, max_); }

  ORTHANT_INLINE uint32_t covers(const T* boxes) const {
    return relation_ == Relation::kContaining ? 0 : inside(boxes);
  }

  ORTHANT_INLINE uint32_t accepts(const T* boxes) const {
    const uint32_t met = opens(boxes);
    return relation_ == Relation::kContainedIn ? met & inside(boxes) : met;
  }

 private:
  ORTHANT_INLINE uint32_t inside(const T* boxes) const {
    return onEveryAxis(boxes, axes_, [&](size_t axis, Vec<T> lows, Vec<T> highs) {
      return (Vec<T>::broadcast(min_[axis]) <= lows) & (highs <= Vec<T>::broadcast(max_[axis]));
    });
  }

  Shape axes_;
  Relation relation_;
  const T* min_;
  const T* max_;
};

// The slab test of `origin + time * direction` for times from 0 to `far`, in float64, with the
// slack of lib/geometry/slabs.ts, so that rounding loses no line through a corner.
template <class T>
class LineProbe {
 public:
  // `line` is the origin and then the direction.
  LineProbe(size_t dimensions, const double* line, double far)
      : dimensions_(dimensions), line_(line), far_(far) {}

  uint32_t opens(const T* boxes) const {
    Doubles entry = Doubles::broadcast(0);
    Doubles exit = Doubles::broadcast(far_);
    uint32_t crossed = widen(boxes) <= widen(boxes + kFanout);
    for (size_t axis = 0; axis < dimensions_; ++axis, boxes += size_t{2} * kFanout) {
      const Doubles origin = Doubles::broadcast(line_[axis]);
      const double step = line_[dimensions_ + axis];
      const Doubles first = widen(boxes + (step < 0 ? kFanout : 0));
      const Doubles last = widen(boxes + (step < 0 ? 0 : kFanout));
      if (step == 0) {
        crossed &= (first <= origin) & (origin <= last);
      } else {
        entry = max(entry, (first - origin) / Doubles::broadcast(step));
        exit = min(exit, (last - origin) / Doubles::broadcast(step));
      }
    }
    return crossed & (entry - exit <= entry * Doubles::broadcast(kSlack)) &
           (entry < Doubles::broadcast(kInfinity<double>));
  }

  uint32_t covers(const T* /*boxes*/) const { return 0; }
  uint32_t accepts(const T* boxes) const { return opens(boxes); }

 private:
  static constexpr double kSlack = 2 * std::numeric_limits<double>::epsilon();

  size_t dimensions_;
  const double* line_;
  double far_;
};

}  // namespace orthant::ORTHANT_ISA::rtree
