#include <algorithm>
#include <numbers>

#include "core/kernel.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using Angles = Wide<double, 8>;

ORTHANT_INLINE Angles all(double value) { return Angles::broadcast(value); }

ORTHANT_INLINE Angles nearestWhole(const Angles& values) {
  return values + all(0x1.8p52) - all(0x1.8p52);
}

// The steps of `turn` in lib/search/globe/sphere.ts, in the same order.
ORTHANT_INLINE void turn(const Angles& degrees, double* sines, double* cosines) {
  const Angles quarters = nearestWhole(degrees / all(90));
  const Angles x = (degrees - all(90) * quarters) * all(std::numbers::pi / 180);
  const Angles y = x * x;
  const auto term = [&](double factorial, const Angles& later) {
    return all(1 / factorial) - y * later;
  };
  Angles sine = term(362880, term(39916800, term(6227020800, all(1 / 1307674368000.0))));
  sine = x - x * y * term(6, term(120, term(5040, sine)));
  Angles cosine = term(3628800, term(479001600, term(87178291200, all(1 / 20922789888000.0))));
  cosine = term(1, term(2, term(24, term(720, term(40320, cosine)))));
  const Angles quadrant = quarters - all(4) * nearestWhole(quarters * all(0.25));
  const Angles along = all(1) - abs(quadrant);
  const Angles across = quadrant * (all(1) + along);
  (sine * along + cosine * across).store(sines);
  (cosine * along - sine * across).store(cosines);
}

void project(Coordinates positions, std::span<double> points) {
  constexpr size_t kRun = 256;

  requireArgument(positions.length % 2 == 0 && points.size() == positions.length / 2 * 3);
  double degrees[kRun] = {}, sines[kRun], cosines[kRun];
  double* point = points.data();
  for (size_t first = 0; first < positions.length; first += kRun) {
    const size_t count = std::min(kRun, positions.length - first);
    positions.copyTo(degrees, first, count);
    for (size_t at = 0; at < count; at += Angles::kLanes)
      turn(Angles::load(degrees + at), sines + at, cosines + at);
    for (size_t at = 0; at < count; at += 2) {
      *point++ = cosines[at + 1] * cosines[at];
      *point++ = cosines[at + 1] * sines[at];
      *point++ = sines[at + 1];
    }
  }
}

}  // namespace

void exportGlobe(Exports& exports) {
  const KernelGroup group(exports, "globe");
  group.add<project>("project");
}

}  // namespace orthant::ORTHANT_ISA
