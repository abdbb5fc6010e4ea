#pragma once

#include <algorithm>
#include <limits>

#include "core/limits.hpp"
#include "geometry/orientation.hpp"
#include "search/globe/sphere.hpp"

// Boxes in float32, and bounds on the keys of what they hold. A key is a squared distance: on the
// sphere, that of a chord. Bounds only prune, so they need not match those of the fallback.
namespace orthant::ORTHANT_ISA::features {

// Boxes are clamped to this, which keeps their order and never widens a gap.
inline constexpr float kBoxLimit = 1e17F;

struct Box {
  float minX, maxX, minY, maxY;

  static Box around(Position low, Position high) {
    return {outward(low.x, -1), outward(high.x, 1), outward(low.y, -1), outward(high.y, 1)};
  }

  // Enough to test for overlap, since rounding keeps order.
  static Box at(Position point) {
    const float x = narrowed(point.x), y = narrowed(point.y);
    return {x, x, y, y};
  }

  bool overlaps(const Box& other) const {
    return minX <= other.maxX && other.minX <= maxX && minY <= other.maxY && other.minY <= maxY;
  }

 private:
  static float narrowed(double value) {
    return static_cast<float>(std::min<double>(std::max<double>(value, -kBoxLimit), kBoxLimit));
  }

  static float outward(double value, double direction) {
    return narrowed(value + direction * (std::abs(value) * 0x1p-23 + 1e-37));
  }
};

// The boxes of one node, as the minima and then the maxima of each axis.
template <int N>
struct Boxes {
  using Lanes = Wide<float, N>;
  const float* bounds;

  ORTHANT_INLINE Lanes minX() const { return Lanes::load(bounds); }
  ORTHANT_INLINE Lanes maxX() const { return Lanes::load(bounds + N); }
  ORTHANT_INLINE Lanes minY() const { return Lanes::load(bounds + ptrdiff_t{2} * N); }
  ORTHANT_INLINE Lanes maxY() const { return Lanes::load(bounds + ptrdiff_t{3} * N); }

  Box around() const {
    return {minX().least(), maxX().greatest(), minY().least(), maxY().greatest()};
  }

  Box operator[](int lane) const {
    return {bounds[lane], bounds[N + lane], bounds[2 * N + lane], bounds[3 * N + lane]};
  }

  ORTHANT_INLINE uint32_t overlapping(const Box& box) const {
    return (minX() <= Lanes::broadcast(box.maxX)) & (Lanes::broadcast(box.minX) <= maxX()) &
           (minY() <= Lanes::broadcast(box.maxY)) & (Lanes::broadcast(box.minY) <= maxY());
  }
};

// At most sin(z) / z, for this angle and all smaller ones.
template <class T>
ORTHANT_INLINE T leastSinc(const T& z) {
  using std::max;
  const T y = z * z;
  const T tail = everyLane<T>(1.0 / 120) - y * everyLane<T>(1.0 / 5040);
  return max(everyLane<T>(1) - y * (everyLane<T>(1.0 / 6) - y * tail), everyLane<T>(0));
}

// At most the cosine of any latitude between these two.
template <class T>
ORTHANT_INLINE T leastCosine(const T& first, const T& second) {
  using std::abs, std::max;
  const T fromPole = max(everyLane<T>(90) - max(abs(first), abs(second)), everyLane<T>(0));
  const T z = fromPole * everyLane<T>(kRadiansPerDegree);
  return z * leastSinc(z);
}

// How far a search must still look.
struct Reach {
  double distance;
  // A little above its square, to cover the rounding of bounds.
  double key;
  float boxKey;

  explicit Reach(double limit)
      : distance(limit),
        key(limit * limit * (1 + 1e-6) + 1e-290),
        boxKey(static_cast<float>(
            std::min<double>(std::numeric_limits<float>::max(), key * (1 + 1e-5) + 1e-30))) {}

  // Leaves nothing in reach.
  void close() { distance = key = boxKey = -1; }
};

// Bounds the keys between one box and others, by the haversine formula with each factor at its
// least.
class BoxProbe {
 public:
  BoxProbe(const Box& box, bool round)
      : box_(box), cosine_(leastCosine(box.minY, box.maxY)), round_(round) {}

  template <int N>
  ORTHANT_INLINE Wide<float, N> leastKeys(const Boxes<N>& boxes) const {
    using Lanes = Wide<float, N>;
    const auto all = [](float value) ORTHANT_INLINE_LAMBDA { return Lanes::broadcast(value); };
    const Lanes dx = max(max(boxes.minX() - all(box_.maxX), all(box_.minX) - boxes.maxX()), all(0));
    const Lanes dy = max(max(boxes.minY() - all(box_.maxY), all(box_.minY) - boxes.maxY()), all(0));
    if (!round_) return dx * dx + dy * dy;
    const auto chord = [&](const Lanes& degrees) ORTHANT_INLINE_LAMBDA {
      const Lanes z = degrees * all(static_cast<float>(kRadiansPerDegree));
      return z * leastSinc(z * all(0.5F));
    };
    const Lanes extent = max(boxes.maxX() - all(box_.minX), all(box_.maxX) - boxes.minX());
    const Lanes east = chord(min(dx, max(all(359.9999F) - extent, all(0)))), north = chord(dy);
    return north * north + all(cosine_) * leastCosine(boxes.minY(), boxes.maxY()) * east * east;
  }

 private:
  Box box_;
  float cosine_;
  bool round_;
};

// Visits those of `lanes` whose key is within `reach`, which each visit may lower, least first.
template <class T, int N, class Visit>
ORTHANT_INLINE void nearestFirst(const Wide<T, N>& keys, uint32_t lanes, const T& reach,
                                 Visit visit) {
  using Lanes = Wide<T, N>;
  while ((lanes &= keys <= Lanes::broadcast(reach)) != 0) {
    uint32_t best = lanes;
    if (!std::has_single_bit(lanes)) {
      const T least = select(lanes, keys, Lanes::broadcast(kInfinity<T>)).least();
      best &= equal(keys, Lanes::broadcast(least));
    }
    const int lane = std::countr_zero(best);
    lanes &= ~(1U << lane);
    visit(lane);
  }
}

}  // namespace orthant::ORTHANT_ISA::features
