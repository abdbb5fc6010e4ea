#pragma once

#include <limits>

#include "indexes/features/layout.hpp"
#include "search/globe/geodesic.hpp"

// Lower bounds on keys. A key is a squared distance: on the globe, that of a chord, in radii of the
// equator. Bounds only prune, so they need not match those of the fallback.
namespace orthant::ORTHANT_ISA::features {

// Distances on the sphere are chords of the unit sphere, and those on the ellipsoid are metres.
enum class Ground : uint8_t { kPlane, kSphere, kEllipsoid };

// The greatest radius of curvature, which is at the poles.
inline constexpr double kPolarCurvature = wgs84::kRadius / (1 - wgs84::kFlattening);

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

 private:
  // No geodesic bends less than one at a pole. The last term covers its rounding.
  static double greatestChord(double metres) {
    const double z = std::min(metres * (0.5 / kPolarCurvature), 1.58);
    return 2 / (1 - wgs84::kFlattening) * z * wgs84::polynomial(z * z, 1, -1.0 / 6, 1.0 / 120) +
           2e-15;
  }
};

// Bounds the keys between one box and others, by the haversine formula with each factor at its
// least.
class BoxProbe {
 public:
  BoxProbe(const Box& box, Ground ground)
      : box_(box),
        fromAxis_(ground == Ground::kPlane ? 1 : leastFromAxis(box.minY, box.maxY, ground)),
        ground_(ground) {}

  template <int N>
  ORTHANT_INLINE Wide<float, N> leastKeys(const Boxes<N>& boxes) const {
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
    return north * north +
           all(fromAxis_) * leastFromAxis(boxes.minY(), boxes.maxY(), ground_) * east * east;
  }

 private:
  Box box_;
  float fromAxis_;
  Ground ground_;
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

// Calls `visit(index, part, box, key)` for each part that may be within `reach`, which it may
// lower. `leastKeys(boxes)` bounds the keys of a node.
template <class LeastKeys, class Visit>
void forEachNear(const Layout& layout, const Reach& reach, LeastKeys leastKeys, Visit visit) {
  float key = 0;
  layout.walk(
      [&](uint32_t index, const Box& box) {
        const Part part = layout.part(index);
        if (part.isVisible()) visit(index, part, box, key);
      },
      [&](Layout::TreeBoxes boxes, auto expect, auto enter) ORTHANT_INLINE_LAMBDA {
        const auto keys = leastKeys(boxes);
        float byLane[rtree::kFanout];
        keys.store(byLane);
        const uint32_t lanes = boxes.minX() <= boxes.maxX();
        (void)expect;
        nearestFirst(keys, lanes, reach.boxKey, [&](int lane) {
          key = byLane[lane];
          enter(lane);
        });
      });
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

  ORTHANT_NOINLINE Wide<float, kFanout> leastKeys(const BoxProbe& probe) const {
    return probe.leastKeys(Boxes<kFanout>{bounds_});
  }

 private:
  float bounds_[kNodeFloats];
};

inline float sizeOf(const Box& box) { return std::max(box.maxX - box.minX, box.maxY - box.minY); }

}  // namespace orthant::ORTHANT_ISA::features
