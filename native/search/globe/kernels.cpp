#include <algorithm>
#include <vector>

#include "core/kernel.hpp"
#include "core/parallel.hpp"
#include "search/globe/geodesic.hpp"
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

// An insertion sort, which gives up on a list that is far from its order.
void sortList(uint32_t* ids, double* distances, size_t count) {
  using Entry = std::pair<double, uint32_t>;
  auto budget = static_cast<ptrdiff_t>(16 * count);
  for (size_t next = 1; next < count && budget >= 0; ++next) {
    if (distances[next - 1] < distances[next]) continue;
    const Entry entry{distances[next], ids[next]};
    size_t at = next;
    for (; at > 0 && entry < Entry{distances[at - 1], ids[at - 1]}; --at, --budget) {
      ids[at] = ids[at - 1];
      distances[at] = distances[at - 1];
    }
    std::tie(distances[at], ids[at]) = entry;
  }
  if (budget >= 0) return;
  std::vector<Entry> entries(count);
  // A position of NaN, from damaged bytes, must not upset the order.
  for (size_t at = 0; at < count; ++at)
    entries[at] = {std::min(kInfinity<double>, distances[at]), ids[at]};
  std::sort(entries.begin(), entries.end());
  for (size_t at = 0; at < count; ++at) std::tie(distances[at], ids[at]) = entries[at];
}

// Pairs of positions, which wait until they fill the lanes.
class GeodesicQueue {
 public:
  explicit GeodesicQueue(double* metres) : metres_(metres) {}

  void push(const double* from, const double* to) {
    fromLatitudes_[count_] = from[1];
    toLatitudes_[count_] = to[1];
    eastwards_[count_] = to[0] - from[0];
    if (++count_ == kRun) flush();
  }

  ORTHANT_NOINLINE void flush() {
    for (size_t at = count_; at % Angles::kLanes != 0; ++at)
      fromLatitudes_[at] = toLatitudes_[at] = eastwards_[at] = 0;
    for (size_t at = 0; at < count_; at += Angles::kLanes) {
      const auto from = wgs84::parallelAt(turn(Angles::load(fromLatitudes_ + at)));
      const auto to = wgs84::parallelAt(turn(Angles::load(toLatitudes_ + at)));
      wgs84::geodesic(from, to, Angles::load(eastwards_ + at)).metres.store(eastwards_ + at);
    }
    metres_ = std::copy_n(eastwards_, std::exchange(count_, 0), metres_);
  }

 private:
  static constexpr size_t kRun = 128;

  double* metres_;
  size_t count_ = 0;
  double fromLatitudes_[kRun], toLatitudes_[kRun], eastwards_[kRun];
};

void measure(Coordinates queries, std::span<uint32_t> offsets, std::span<double> places,
             std::span<uint32_t> ids, std::span<double> distances, bool sorted, uint32_t threads) {
  requireArgument(!offsets.empty() && queries.length >= 2 * (offsets.size() - 1) &&
                  std::ranges::is_sorted(offsets));
  const size_t total = offsets.back();
  requireArgument(places.size() >= 2 * total && ids.size() >= total && distances.size() >= total);
  Chunks(offsets.size() - 1, threads, 1024).forEach([&](size_t, size_t begin, size_t end) {
    GeodesicQueue queue(distances.data() + offsets[begin]);
    for (size_t row = begin; row < end; ++row) {
      double query[2];
      queries.copyTo(query, 2 * row, 2);
      for (size_t at = offsets[row]; at < offsets[row + 1]; ++at)
        queue.push(query, &places[2 * at]);
    }
    queue.flush();
    for (size_t row = begin; sorted && row < end; ++row) {
      sortList(ids.data() + offsets[row], distances.data() + offsets[row],
               offsets[row + 1] - offsets[row]);
    }
  });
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
  group.addJob<measure>("measure");
  group.add<vouch>("vouch");
}

}  // namespace orthant::ORTHANT_ISA
