#pragma once

#include <span>

#include "core/buffer.hpp"
#include "indexes/collision/capt_layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

// A cube of the lattice, in units of the smallest cell.
struct Cube {
  uint32_t corner[kMaxCellAxes];
  uint32_t width;
};

// Finds a cell's witness, the point w nearest to its centre c, and the octets that it must list:
// those with a point that may be the nearest to somewhere in it, and within reach. With half-width
// e, the squared distance to p is nowhere in the cell less than that to w by more than its lead,
// |w-c|^2 - |p-c|^2 + 2e * sum |p_i - w_i|. A point whose lead is negative is never the nearest.
template <class T, class Shape>
class Affordance {
 public:
  struct Result {
    // From the centre to the cloud, in units; infinite if no point is within reach of the cell.
    float distance;
    uint32_t count;
    // The witness in units from the origin, and then the greatest lead in square units.
    float witness[kMaxCellAxes + 1];
  };

  // For a cell without a witness: infinite if no point is within reach, NaN if that is unknown.
  static Result without(float distance) {
    Result result{distance, 0, {}};
    result.witness[0] = distance;
    return result;
  }

  explicit Affordance(const CaptLayout<T>& index)
      : index_(index), axes_(index.tree.dimensions), unit_(1 / index.fields.scale) {}

  // Turns to a cell, and gives a sphere that holds every point within reach of it.
  ORTHANT_INLINE Sphere<T, Shape> moveTo(const Cube& cube) {
    forEachAxis(axes_, [&](size_t axis) {
      center_[axis] =
          static_cast<T>(index_.origin[axis] + (cube.corner[axis] + 0.5 * cube.width) * unit_);
    });
    halfWidth_ = (0.5 * cube.width + index_.fields.slack) * unit_;
    reach_ = (index_.greatestReach() + halfWidth_ * std::sqrt(axes_.count())) * (1 + 0x1p-16);
    return {center_, axes_, reach_};
  }

  // Writes to `kept` those of the candidates that the cell needs.
  ORTHANT_NOINLINE Result filter(std::span<const uint32_t> candidates, uint32_t* kept) {
    using Lanes = Octet<T>;
    const Sphere<T, Shape> around(center_, axes_, reach_);
    const T* points = index_.points();
    T* keys = keys_.room(candidates.size() * kOctet);
    Lanes lows = Lanes::broadcast(kInfinity<T>);
    for (size_t i = 0; i < candidates.size(); ++i) {
      const Lanes own = around.keys(points + candidates[i], kLeafSize);
      own.store(keys + i * kOctet);
      lows = min(lows, own);
    }
    const T least = lows.least();
    const auto farthest =
        static_cast<T>(std::min<double>(reach_ * reach_, std::numeric_limits<T>::max()));
    if (!(least <= farthest)) return without(kInfinity<float>);

    const int lane = std::countr_zero(equal(lows, Lanes::broadcast(least)));
    size_t holder = 0;
    while (keys[holder * kOctet + lane] != least) ++holder;
    const double scale = index_.fields.scale;
    Result result{static_cast<float>(std::sqrt(least) * scale), 0, {}};
    Lanes nearest[kMaxCellAxes];
    forEachAxis(axes_, [&](size_t axis) {
      const T value = points[candidates[holder] + axis * kLeafSize + lane];
      nearest[axis] = Lanes::broadcast(value);
      result.witness[axis] = static_cast<float>((double{value} - index_.origin[axis]) * scale);
    });

    // The margin outweighs the rounding both of this test and of any query's keys.
    constexpr double kMargin = 1 + 256.0 * std::numeric_limits<T>::epsilon();
    const Lanes base = Lanes::broadcast(
        static_cast<T>(least * kMargin + (kMargin - 1) * axes_.count() * halfWidth_ * halfWidth_));
    const Lanes slope = Lanes::broadcast(static_cast<T>(2 * halfWidth_ * kMargin));
    const Lanes largest = Lanes::broadcast(std::numeric_limits<T>::max());
    Lanes leads = Lanes::broadcast(0);
    for (size_t i = 0; i < candidates.size(); ++i) {
      const uint32_t octet = candidates[i];
      Lanes apart = abs(Lanes::load(points + octet) - nearest[0]);
      forEachAxis<1>(axes_, [&](size_t axis) {
        apart = apart + abs(Lanes::load(points + octet + axis * kLeafSize) - nearest[axis]);
      });
      const Lanes own = Lanes::load(keys + i * kOctet);
      const Lanes limit = min(base + slope * apart, largest);
      leads = max(leads, limit - own);
      kept[result.count] = octet;
      result.count += (own <= min(limit, Lanes::broadcast(farthest))) != 0;
    }
    result.witness[axes_.count()] = static_cast<float>(leads.greatest() * scale * scale);
    if (result.distance > kFarthestWitness)
      result.witness[0] = std::numeric_limits<float>::quiet_NaN();
    return result;
  }

 private:
  // Beyond this, a square in float32 could overflow.
  static constexpr float kFarthestWitness = 1e18F;

  const CaptLayout<T>& index_;
  Shape axes_;
  double unit_;
  T center_[kMaxCellAxes] = {};
  double halfWidth_ = 0;
  double reach_ = 0;
  Buffer<T> keys_;
};

}  // namespace orthant::ORTHANT_ISA::collision
