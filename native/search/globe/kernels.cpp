#include <algorithm>

#include "core/kernel.hpp"
#include "search/globe/sphere.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using Angles = Wide<double, 8>;

void project(Coordinates positions, std::span<double> points) {
  constexpr size_t kRun = 256;

  requireArgument(positions.length % 2 == 0 && points.size() == positions.length / 2 * 3);
  double degrees[kRun] = {}, sines[kRun], cosines[kRun];
  double* point = points.data();
  for (size_t first = 0; first < positions.length; first += kRun) {
    const size_t count = std::min(kRun, positions.length - first);
    positions.copyTo(degrees, first, count);
    for (size_t at = 0; at < count; at += Angles::kLanes) {
      const auto [sine, cosine] = turn(Angles::load(degrees + at));
      sine.store(sines + at);
      cosine.store(cosines + at);
    }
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
