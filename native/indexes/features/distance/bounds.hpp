#pragma once

#include <limits>

#include "indexes/features/distance/far_bounds.hpp"

// Lower bounds on keys. A key is a squared distance: on the globe, that of a chord, in radii of the
// equator. Bounds only prune, so they need not match those of the fallback.
namespace orthant::ORTHANT_ISA::features {

// Distances on the sphere are chords of the unit sphere, and those on the ellipsoid are metres.
enum class Ground : uint8_t { kPlane, kSphere, kEllipsoid };

// At most sin(z) / z, for this angle and all smaller ones.
template <class T>
ORTHANT_INLINE T leastSinc(const T& z) {
  using std::max;
  const T y = z * z;
  const T tail = everyLane<T>(1.0 / 120) - y * everyLane<T>(1.0 / 5040);
  return max(everyLane<T>(1) - y * (everyLane<T>(1.0 / 6) - y * tail), everyLane<T>(0));
}

// At most the distance from the axis at any latitude between these two.
template <class T>
ORTHANT_INLINE T leastFromAxis(const T& first, const T& second, Ground ground) {
  using std::abs, std::max;
  const T fromPole = max(everyLane<T>(90) - max(abs(first), abs(second)), everyLane<T>(0));
  const T z = fromPole * everyLane<T>(kRadiansPerDegree);
  const T cosine = z * leastSinc(z);
  if (ground != Ground::kEllipsoid) return cosine;
  const T bulge = everyLane<T>(wgs84::kEccentricity) * (everyLane<T>(1) - cosine * cosine);
  return cosine * wgs84::polynomial(bulge, 1, 0.5, 0.375);
}

// At most a meridian's chord on the ellipsoid over that on the sphere. It is `span` degrees long at
// most, and the latitudes of its ends add up to something from `low` to `high`.
template <class T>
ORTHANT_INLINE T leastMeridianScale(const T& low, const T& high, const T& span) {
  using std::max;
  const T zero = everyLane<T>(0), toHalfRadians = everyLane<T>(kRadiansPerDegree / 2);
  const T middle = max(max(low, zero - high), zero) * toHalfRadians, half = span * toHalfRadians;
  const T sine = middle * leastSinc(middle);
  const T meanSquare = max(sine * sine - half * half * everyLane<T>(1.0 / 3), zero);
  return everyLane<T>(1 - wgs84::kEccentricity) *
         wgs84::polynomial(everyLane<T>(wgs84::kEccentricity) * meanSquare, 1, 1.5, 1.875);
}

// How far a search must still look. A negative distance leaves nothing in reach.
struct Reach {
  double distance;
  // A little above the key of that distance, to cover the rounding of bounds.
  double key = -1;
  float boxKey = -1;

  Reach(double limit, Ground ground) : distance(limit) {
    if (limit < 0) return;
    const double chord = ground == Ground::kEllipsoid ? greatestChord(limit) : limit;
    key = chord * chord * (1 + 1e-6) + 1e-290;
    boxKey = static_cast<float>(
        std::min<double>(std::numeric_limits<float>::max(), key * (1 + 1e-5) + 1e-30));
  }
};

inline float sizeOf(const Box& box) { return std::max(box.maxX - box.minX, box.maxY - box.minY); }

// Bounds the keys between one box and others, by the haversine formula with each factor at its
// least.
class BoxProbe {
 public:
  BoxProbe(const Box& box, Ground ground)
      : box_(box),
        fromAxis_(ground == Ground::kPlane ? 1 : leastFromAxis(box.minY, box.maxY, ground)),
        ground_(ground) {}

  // No care is taken over those that are beyond `reach`.
  template <int N>
  ORTHANT_INLINE Wide<float, N> leastKeys(const Boxes<N>& boxes, float reach) const {
    using Lanes = Wide<float, N>;
    const auto all = [](float value) ORTHANT_INLINE_LAMBDA { return Lanes::broadcast(value); };
    const Lanes dx = max(max(boxes.minX() - all(box_.maxX), all(box_.minX) - boxes.maxX()), all(0));
    const Lanes dy = max(max(boxes.minY() - all(box_.maxY), all(box_.minY) - boxes.maxY()), all(0));
    if (ground_ == Ground::kPlane) return dx * dx + dy * dy;
    const auto chord = [&](const Lanes& degrees) ORTHANT_INLINE_LAMBDA {
      const Lanes z = degrees * all(static_cast<float>(kRadiansPerDegree));
      return z * leastSinc(z * all(0.5F));
    };
    const Lanes extent = max(boxes.maxX() - all(box_.minX), all(box_.maxX) - boxes.minX());
    const Lanes east = chord(min(dx, max(all(359.9999F) - extent, all(0))));
    Lanes north = chord(dy);
    if (ground_ == Ground::kEllipsoid) {
      const Lanes span = max(boxes.maxY() - all(box_.minY), all(box_.maxY) - boxes.minY());
      north = north * leastMeridianScale(boxes.minY() + all(box_.minY),
                                         boxes.maxY() + all(box_.maxY), span);
    }
    const Lanes keys = north * north + all(fromAxis_) *
                                           leastFromAxis(boxes.minY(), boxes.maxY(), ground_) *
                                           east * east;
    if (ground_ != Ground::kEllipsoid) return keys;
    const Lanes sizes =
        max(boxes.maxX() - boxes.minX(), boxes.maxY() - boxes.minY()) + all(sizeOf(box_));
    const uint32_t loose = (keys <= all(reach)) & looseBy(keys, sizes * all(0.5F));
    if (loose == 0) return keys;
    float byLane[N];
    keys.store(byLane);
    for (int first = 0; first < N; first += kFanout)
      tighten(boxes.bounds + first, N, loose >> first & lowBits(kFanout), byLane + first);
    return Lanes::load(byLane);
  }

 private:
  // For eight boxes, whose rows of bounds are `stride` apart.
  ORTHANT_NOINLINE void tighten(const float* bounds, ptrdiff_t stride, uint32_t lanes,
                                float* keys) const {
    if (lanes == 0) return;
    double wide[4][kFanout];
    for (int row = 0; row < 4; ++row) std::copy_n(bounds + row * stride, kFanout, wide[row]);
    const auto spreadOf = [](const auto& minX, const auto& maxX, const auto& minY,
                             const auto& maxY) {
      const auto half = everyLane<std::remove_cvref_t<decltype(minX)>>(0.5);
      return Spread<std::remove_cvref_t<decltype(minX)>>{
          (minX + maxX) * half, (minY + maxY) * half, (maxX - minX) * half, (maxY - minY) * half};
    };
    farKeys(spreadOf(double{box_.minX}, double{box_.maxX}, double{box_.minY}, double{box_.maxY}),
            spreadOf(Doubles::load(wide[0]), Doubles::load(wide[1]), Doubles::load(wide[2]),
                     Doubles::load(wide[3])),
            lanes, false)
        .store(wide[0]);
    for (int lane = 0; lane < kFanout; ++lane)
      keys[lane] = std::max(keys[lane], static_cast<float>(wide[0][lane]));
  }

  Box box_;
  float fromAxis_;
  Ground ground_;
};

template <class T, int N>
ORTHANT_INLINE T leastOf(const Wide<T, N>& keys, uint32_t lanes) {
  return select(lanes, keys, Wide<T, N>::broadcast(kInfinity<T>)).least();
}

// Visits those of `lanes` whose key is within `reach`, which each visit may lower, least first.
template <class T, int N, class Visit>
ORTHANT_INLINE void nearestFirst(const Wide<T, N>& keys, uint32_t lanes, const T& reach,
                                 Visit visit) {
  using Lanes = Wide<T, N>;
  while ((lanes &= keys <= Lanes::broadcast(reach)) != 0) {
    uint32_t best = lanes;
    if (!std::has_single_bit(lanes)) best &= equal(keys, Lanes::broadcast(leastOf(keys, lanes)));
    const int lane = std::countr_zero(best);
    lanes &= ~(1U << lane);
    visit(lane);
  }
}

// Eight boxes that are made during a search.
class LooseBoxes {
 public:
  operator Boxes<kFanout>() const { return {bounds_}; }
  Box operator[](int lane) const { return Boxes<kFanout>{bounds_}[lane]; }

  void set(int lane, const Box& box) {
    bounds_[lane] = box.minX;
    bounds_[kFanout + lane] = box.maxX;
    bounds_[2 * kFanout + lane] = box.minY;
    bounds_[3 * kFanout + lane] = box.maxY;
  }

  // Those of a leaf's edges, each wider by `margin`.
  static LooseBoxes ofEdges(const Leaf& leaf, double margin = 0) {
    const Doubles limit = Doubles::broadcast(kBoxLimit), zero = Doubles::broadcast(0);
    const auto slack = [&](const Doubles& bounds) ORTHANT_INLINE_LAMBDA {
      return abs(bounds) * Doubles::broadcast(0x1p-23) + Doubles::broadcast(margin + 1e-37);
    };
    double wide[kNodeFloats];
    const auto write = [&](double* to, const Doubles& from, const Doubles& end)
                           ORTHANT_INLINE_LAMBDA {
                             const Doubles low = min(from, end), high = max(from, end);
                             min(max(low - slack(low), zero - limit), limit).store(to);
                             min(max(high + slack(high), zero - limit), limit).store(to + kFanout);
                           };
    write(wide, leaf.fromX(), leaf.toX());
    write(wide + kNodeFloats / 2, leaf.fromY(), leaf.toY());
    LooseBoxes boxes;
    for (size_t at = 0; at < kNodeFloats; ++at) boxes.bounds_[at] = static_cast<float>(wide[at]);
    return boxes;
  }

  ORTHANT_NOINLINE Wide<float, kFanout> leastKeys(const BoxProbe& probe, float reach) const {
    return probe.leastKeys(Boxes<kFanout>{bounds_}, reach);
  }

 private:
  float bounds_[kNodeFloats];
};

}  // namespace orthant::ORTHANT_ISA::features
