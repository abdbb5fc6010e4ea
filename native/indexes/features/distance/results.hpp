#pragma once

#include <atomic>
#include <vector>

#include "core/columns.hpp"
#include "core/parallel.hpp"
#include "indexes/features/distance/locator.hpp"
#include "indexes/features/distance/query_shape.hpp"

namespace orthant::ORTHANT_ISA::features {

// A hit as the caller gets it.
struct Found {
  double distance = kInfinity<double>;
  Position point{kNan, kNan};
  double along = kNan;
  uint32_t id = kNoId, part = kNoId;
  int32_t segment = -1;
};

// What a query that is a shape adds.
struct FoundOnQuery {
  Position point{kNan, kNan};
  double along = kNan;
};

struct Findings {
  Buffer<Found> found;
  // Empty, or as long.
  Buffer<FoundOnQuery> onQuery;
};

// Turns hits into findings.
class Describer {
 public:
  Describer(const Layout& layout, Ground ground, std::span<double> lengths)
      : layout_(layout), ground_(ground), locator_(layout, ground, lengths) {}

  // Calls `take(found)` for each.
  template <class Take>
  void describe(std::span<const Hit> hits, Position query, Take take) const {
    for (const Hit& hit : hits) {
      Found found = describe(hit);
      if (hit.distance == 0) found.point = query;
      take(found);
    }
  }

  // Calls `take(found, onQuery)` for each.
  template <class Take>
  void describe(std::span<const Hit> hits, const QueryShape& shape, Take take) {
    if (hits.empty()) return;
    const Locator onShape = locatorOf(shape);
    for (const Hit& hit : hits) {
      Found found = describe(hit);
      const Place& place = hit.queryPlace;
      Location asked{found.point, kNan, -1};
      if (place.t != kInside) asked = onShape.locate(shape.layout().part(place.part), place);
      // A vertex is exact, and any other place is rounded.
      if (hit.distance == 0 && (place.t == 0 || place.t == 1)) found.point = asked.point;
      if (hit.distance == 0) asked.point = found.point;
      take(found, FoundOnQuery{asked.point, asked.along});
    }
  }

 private:
  Found describe(const Hit& hit) const {
    const Part part = layout_.part(hit.place.part);
    const auto [point, along, segment] = locator_.locate(part, hit.place);
    return {hit.distance, point, along, hit.id, part.number(), segment};
  }

  Locator locatorOf(const QueryShape& shape) {
    size_t first = kNoId, end = 0;
    for (const auto& member : shape.members()) {
      first = std::min<size_t>(first, member.part.firstVertex);
      end = std::max(end, size_t{member.part.firstVertex} + member.part.vertices);
    }
    double* const lengths = shapeLengths_.room(end - first);
    for (const auto& member : shape.members()) lengths[member.part.firstVertex - first] = 0;
    return {shape.layout(), ground_, {lengths, end - first}, static_cast<uint32_t>(first)};
  }

  const Layout& layout_;
  Ground ground_;
  Locator locator_;
  Buffer<double> shapeLengths_;
};

// The findings of a batch. Each chunk appends to its own, taking its queries in any order.
class BatchFindings : public Columns {
 public:
  BatchFindings(size_t queries, size_t threads, size_t longestChunk)
      : chunks_(queries, threads, longestChunk), extents_(queries), stores_(chunks_.count()) {}

  // Calls `search(begin, end, findings, close)` for each chunk. That calls `close(query)` for each
  // of its queries, which gets what was appended since the last.
  template <class Search>
  void fill(const Search& search) {
    chunks_.forEach([&](size_t chunk, size_t begin, size_t end) {
      Findings& own = stores_[chunk].findings;
      size_t closed = 0, counted = 0;
      search(begin, end, own, [&](size_t query) {
        const size_t size = own.found.size();
        extents_[query] = {static_cast<uint32_t>(closed), static_cast<uint32_t>(size - closed)};
        closed = size;
        if (size - counted >= kCountEvery) count(size - std::exchange(counted, size));
      });
      count(closed - counted);
    });
  }

  size_t total() const override { return total_; }

  // Without `offsets`, each query has as many places as the arrays have room for.
  void moveTo(const ColumnArrays& arrays) override {
    const Arrays to(arrays);
    const size_t queries = extents_.size();
    const size_t width = to.offsets.empty() && queries > 0 ? to.ids.size() / queries : 0;
    requireArgument(to.offsets.empty()
                        ? to.ids.size() == width * queries
                        : to.offsets.size() == queries + 1 && to.ids.size() == total_);
    for (size_t chunk = 1; chunk < stores_.size(); ++chunk)
      stores_[chunk].start = stores_[chunk - 1].start + stores_[chunk - 1].findings.found.size();
    if (!to.offsets.empty()) to.offsets[0] = 0;
    chunks_.forEach([&](size_t chunk, size_t begin, size_t end) {
      Findings& from = stores_[chunk].findings;
      size_t at = to.offsets.empty() ? begin * width : stores_[chunk].start;
      for (size_t query = begin; query < end; ++query) {
        const Extent& later = extents_[std::min(query + kAhead, end - 1)];
        prefetch(from.found.data() + later.start, std::min(later.count, 8U) * sizeof(Found));
        const auto [start, count] = extents_[query];
        const size_t places = to.offsets.empty() ? width : count;
        for (size_t hit = 0; hit < places; ++hit, ++at) {
          to.write(at, hit < count ? from.found[start + hit] : Found{});
          if (to.queryAlong.empty()) continue;
          const bool isFound = hit < count && from.onQuery.size() > 0;
          to.write(at, isFound ? from.onQuery[start + hit] : FoundOnQuery{});
        }
        if (!to.offsets.empty()) to.offsets[query + 1] = static_cast<uint32_t>(at);
      }
      from = {};
    });
  }

 private:
  // Threads meet at the shared count only this often.
  static constexpr size_t kCountEvery = 4096;
  static constexpr size_t kAhead = 8;

  struct Extent {
    uint32_t start, count;
  };
  struct alignas(kCacheLine) Store {
    Findings findings;
    // Where its lists start in the result.
    size_t start = 0;
  };

  struct Arrays {
    std::span<uint32_t> offsets, ids, parts;
    std::span<int32_t> segments;
    std::span<double> distances, points, along, queryPoints, queryAlong;

    explicit Arrays(const ColumnArrays& arrays)
        : offsets(arrays.uint32s("offsets")),
          ids(arrays.uint32s("ids")),
          parts(arrays.uint32s("parts")),
          segments(arrays.int32s("segments")),
          distances(arrays.doubles("distances")),
          points(arrays.doubles("points")),
          along(arrays.doubles("along")),
          queryPoints(arrays.doubles("queryPoints")),
          queryAlong(arrays.doubles("queryAlong")) {
      const size_t size = ids.size();
      requireArgument(distances.size() == size && points.size() == 2 * size &&
                      along.size() == size && (parts.empty() || parts.size() == size) &&
                      segments.size() == parts.size() &&
                      (queryAlong.empty() || queryAlong.size() == size) &&
                      queryPoints.size() == 2 * queryAlong.size());
    }

    void write(size_t at, const Found& found) const {
      ids[at] = found.id;
      distances[at] = found.distance;
      points[2 * at] = found.point.x;
      points[2 * at + 1] = found.point.y;
      along[at] = found.along;
      if (parts.empty()) return;
      parts[at] = found.part;
      segments[at] = found.segment;
    }

    void write(size_t at, const FoundOnQuery& found) const {
      queryPoints[2 * at] = found.point.x;
      queryPoints[2 * at + 1] = found.point.y;
      queryAlong[at] = found.along;
    }
  };

  void count(size_t more) {
    const size_t total = total_ += more;
    if (total > kMaxResults) throwTooManyResults();
  }

  Chunks chunks_;
  Buffer<Extent> extents_;
  std::vector<Store> stores_;
  std::atomic<size_t> total_{0};
};

}  // namespace orthant::ORTHANT_ISA::features
