#include <cmath>

#include "core/kernel.hpp"
#include "core/parallel.hpp"
#include "indexes/features/store/fill.hpp"

// lib/indexes/features/store/kernel.ts describes these kernels.
namespace orthant::ORTHANT_ISA {
namespace {

constexpr uint8_t kStrays = 1;
constexpr uint8_t kIsOpen = 2;
constexpr size_t kLongestChunk = 1024;

// The greatest x and y of a plain vertex, their least, and the most by which an edge changes them.
struct Limits {
  double high[4], low[4], run[4];
};

Limits limitsFor(bool geographic) {
  constexpr double kMost = kMaxCoordinate<double>;
  constexpr double kAny = kInfinity<double>;
  if (!geographic)
    return {
        {kMost, kMost, kMost, kMost}, {-kMost, -kMost, -kMost, -kMost}, {kAny, kAny, kAny, kAny}};
  const double east = std::nextafter(180.0, 0.0);
  return {{east, 90, east, 90}, {-180, -90, -180, -90}, {180, kAny, 180, kAny}};
}

uint8_t flagsOf(std::span<const double> xy, const Limits& limits) {
  if (xy.empty()) return 0;
  using Pairs = Wide<double, 4>;
  const Pairs high = Pairs::load(limits.high), low = Pairs::load(limits.low);
  const Pairs run = Pairs::load(limits.run);
  const auto isPlain = [&](size_t at, size_t before) {
    const size_t axis = at % 2;
    return xy[at] <= limits.high[axis] && xy[at] >= limits.low[axis] &&
           std::abs(xy[at] - xy[before]) <= limits.run[axis];
  };
  uint32_t plain = isPlain(0, 0) && isPlain(1, 1) ? lowBits(4) : 0;
  size_t at = 2;
  for (; at + 4 <= xy.size(); at += 4) {
    const Pairs two = Pairs::load(&xy[at]);
    plain &= (two <= high) & (low <= two) & (abs(two - Pairs::load(&xy[at - 2])) <= run);
  }
  for (; at < xy.size(); ++at) plain = isPlain(at, at - 2) ? plain : 0;
  const bool isClosed = xy[0] == xy[xy.size() - 2] && xy[1] == xy.back();
  return (plain == lowBits(4) ? 0 : kStrays) | (isClosed ? 0 : kIsOpen);
}

void surveyPaths(std::span<double> xy, std::span<uint32_t> pathOffsets, uint32_t count,
                 bool geographic, std::span<uint8_t> flags, uint32_t threads) {
  requireArgument(count < pathOffsets.size() && count <= flags.size());
  const Limits limits = limitsFor(geographic);
  Chunks(count, threads, kLongestChunk).forEach([&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t path = begin; path < end; ++path) {
      const size_t from = size_t{2} * pathOffsets[path], to = size_t{2} * pathOffsets[path + 1];
      requireArgument(from <= to && to <= xy.size());
      flags[path] = flagsOf(xy.subspan(from, to - from), limits);
    }
  });
}

void fillParts(const Block& block, uint32_t first, uint32_t count, std::span<double> xy,
               std::span<uint32_t> sources, std::span<float> boxes, uint32_t threads) {
  requireArgument(count <= sources.size() && count <= boxes.size() / 4);
  const features::PartFiller filler(block, xy);
  Chunks(count, threads, kLongestChunk).forEach([&](size_t /*chunk*/, size_t begin, size_t end) {
    for (size_t at = begin; at < end; ++at) {
      const features::Box box = filler.fill(first + at, sources[at]);
      std::ranges::copy(std::array{box.minX, box.minY, box.maxX, box.maxY}, &boxes[4 * at]);
    }
  });
}

}  // namespace

void exportFeatureStore(Exports& exports) {
  const KernelGroup group(exports, "featureStore");
  group.addJob<surveyPaths>("surveyPaths");
  group.addJob<fillParts>("fillParts");
}

}  // namespace orthant::ORTHANT_ISA
