#include <algorithm>

#include "core/kernel.hpp"
#include "search/globe/sphere.hpp"
#include "search/leaves/layout.hpp"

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

// The lanes whose points, which lie by axis in a leaf, are the unit vectors of valid positions.
ORTHANT_INLINE uint32_t matching(const double* points, Angles longitude, Angles latitude) {
  const auto east = turn(longitude);
  const auto north = turn(latitude);
  const auto stored = [&](size_t axis) { return Angles::load(points + axis * kLeafSize); };
  return (abs(longitude) <= Angles::broadcast(360)) & (abs(latitude) <= Angles::broadcast(90)) &
         equal(north.cosine * east.cosine, stored(0)) & equal(north.cosine * east.sine, stored(1)) &
         equal(north.sine, stored(2));
}

bool vouch(std::span<double> leaves, std::span<double> positions, OptionalArray<uint8_t> lengths) {
  constexpr size_t kStride = bytesOfLeaf<double>(3) / sizeof(double);
  const size_t rows = positions.size() / 2;
  const size_t leafCount = leaves.size() / kStride;
  const bool isById = lengths.empty();
  if (leafCount != (rows + kLeafSize - 1) / kLeafSize || (!isById && lengths.size() != leafCount))
    return false;
  const auto rowOf = [&](size_t leaf, size_t lane) {
    const auto* ids =
        reinterpret_cast<const uint32_t*>(&leaves[leaf * kStride + size_t{3} * kLeafSize]);
    return std::min<size_t>(isById ? ids[lane] : leaf * kLeafSize + lane, rows - 1);
  };
  for (size_t leaf = 0; leaf < leafCount; ++leaf) {
    const size_t length =
        std::min<size_t>(kLeafSize, isById ? rows - leaf * kLeafSize : lengths[leaf]);
    const size_t later = std::min(leaf + 2, leafCount - 1);
    prefetch(&leaves[std::min(leaf + 4, leafCount - 1) * kStride], kStride * sizeof(double));
    uint32_t right = 0;
    // Fetching a few at a time lets the waits for memory overlap the arithmetic.
    for (size_t first = 0; first < length; first += Angles::kLanes) {
      double longitudes[Angles::kLanes], latitudes[Angles::kLanes];
      for (size_t lane = 0; lane < Angles::kLanes; ++lane) {
        prefetch(&positions[2 * rowOf(later, first + lane)]);
        const size_t row = rowOf(leaf, first + lane);
        longitudes[lane] = positions[2 * row];
        latitudes[lane] = positions[2 * row + 1];
      }
      const double* points = &leaves[leaf * kStride + first];
      right |= matching(points, Angles::load(longitudes), Angles::load(latitudes)) << first;
    }
    if ((~right & lowBits(length)) != 0) return false;
  }
  return true;
}

}  // namespace

void exportGlobe(Exports& exports) {
  const KernelGroup group(exports, "globe");
  group.add<project>("project");
  group.add<vouch>("vouch");
}

}  // namespace orthant::ORTHANT_ISA
