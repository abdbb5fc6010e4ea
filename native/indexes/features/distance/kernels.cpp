#include "indexes/features/distance/point_search.hpp"
#include "indexes/features/distance/results.hpp"
#include "indexes/features/distance/shape_search.hpp"
#include "indexes/features/distance/snap_search.hpp"
#include "indexes/features/lists.hpp"
#include "search/neighbors/batch_order.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace features;

// Long chunks gain the most from being sorted. Shapes vary more in cost, so threads need shorter.
constexpr size_t kPositionsPerChunk = 65536, kShapesPerChunk = 2048;

Ground groundOf(const Layout& layout, bool ellipsoid) {
  return !layout.isRound() ? Ground::kPlane : ellipsoid ? Ground::kEllipsoid : Ground::kSphere;
}

void pushPairs(std::span<const Hit> hits, Hits& to) {
  for (const Hit& hit : hits) {
    to.ids.push(hit.id);
    to.distances.push(hit.distance);
  }
}

// In the order of `Field` in kernel.ts.
void pushRecord(Hits& to, const Found& found, const FoundOnQuery& onQuery = {}) {
  const double record[] = {static_cast<double>(found.id),
                           found.distance,
                           found.point.x,
                           found.point.y,
                           static_cast<double>(found.part),
                           static_cast<double>(found.segment),
                           found.along,
                           onQuery.point.x,
                           onQuery.point.y,
                           onQuery.along};
  std::ranges::copy(record, to.distances.room(std::size(record)));
  to.distances.advance(std::size(record));
  std::fill_n(to.ids.room(std::size(record)), std::size(record), 0);
  to.ids.advance(std::size(record));
}

template <class Search>
Answer answerPosition(Scratch& scratch, const Layout& layout, Ground ground, bool located,
                      std::span<double> memo, Search search) {
  const Position query{scratch.input[0], scratch.input[1]};
  const auto hits = search.run(stored(layout, query.x, query.y));
  if (!located) {
    pushPairs(hits, scratch.hits);
  } else {
    Describer(layout, ground, memo).describe(hits, query, [&](const Found& found) {
      pushRecord(scratch.hits, found);
    });
  }
  return scratch.hits;
}

// Calls `visit(row, position)` for each, so that neighbours follow one another.
template <class Visit>
void inCurveOrder(const Coordinates& positions, size_t begin, size_t end, Visit visit) {
  BatchOrder<double>(positions, 2, begin, end)
      .forEach(
          rtree::Curve(2, 2), [](size_t, uint32_t) {},
          [&](size_t row, const double* pair, uint32_t) {
            visit(row, Position{pair[0], pair[1]});
          });
}

template <class MakeSearch>
OwnedColumns answerPositions(const Layout& layout, Ground ground, const Coordinates& positions,
                             std::span<double> memo, uint32_t threads, MakeSearch makeSearch) {
  auto batch = std::make_unique<BatchFindings>(positions.length / 2, threads, kPositionsPerChunk);
  batch->fill([&](size_t begin, size_t end, Findings& findings, auto close) {
    auto search = makeSearch();
    const Describer describer(layout, ground, memo);
    inCurveOrder(positions, begin, end, [&](size_t row, Position query) {
      if (!std::isnan(query.x)) {
        describer.describe(search.run(stored(layout, query.x, query.y)), query,
                           [&](const Found& found) { findings.found.push(found); });
      }
      close(row);
    });
  });
  return batch;
}

Answer nearest(Scratch& scratch, const Block& block, bool ellipsoid, uint32_t k, double reach,
               bool outline, bool located, std::span<double> memo, uint32_t revision) {
  const Layout layout(block);
  const Limits limits{groundOf(layout, ellipsoid), k, reach, {}, memo, revision};
  return answerPosition(scratch, layout, limits.ground, located, memo,
                        PointSearch(layout, limits, outline));
}

Answer snap(Scratch& scratch, const Block& block, bool ellipsoid, double reach,
            std::span<double> memo) {
  const Layout layout(block);
  const Limits limits{groundOf(layout, ellipsoid), kNoId, reach, {}};
  return answerPosition(scratch, layout, limits.ground, true, memo, SnapSearch(layout, limits));
}

Answer nearestToShape(Scratch& scratch, const Block& block, const Block& shapeBlock, bool ellipsoid,
                      uint32_t k, double reach, uint32_t detail, std::span<double> memo,
                      uint32_t revision) {
  const Layout layout(block), shape(shapeBlock);
  const Limits limits{groundOf(layout, ellipsoid), k, reach, {}, memo, revision};
  const bool located = static_cast<Detail>(detail) == Detail::kPlaces;
  ShapeSearch search(layout, shape, limits, static_cast<Detail>(detail));
  const auto hits = search.run(0);
  if (!located) {
    pushPairs(hits, scratch.hits);
  } else {
    Describer(layout, limits.ground, memo)
        .describe(hits, search.shape(), [&](const Found& found, const FoundOnQuery& onQuery) {
          pushRecord(scratch.hits, found, onQuery);
        });
  }
  return scratch.hits;
}

OwnedColumns nearestBatch(const Block& block, Coordinates positions, bool ellipsoid, uint32_t k,
                          double reach, bool outline, OptionalArray<uint8_t> mask,
                          std::span<double> memo, uint32_t revision, uint32_t threads) {
  const Layout layout(block);
  const Limits limits{groundOf(layout, ellipsoid), k, reach, mask, memo, revision};
  return answerPositions(layout, limits.ground, positions, memo, threads,
                         [&] { return PointSearch(layout, limits, outline); });
}

OwnedColumns snapBatch(const Block& block, Coordinates positions, bool ellipsoid, double reach,
                       OptionalArray<uint8_t> mask, std::span<double> memo, uint32_t threads) {
  const Layout layout(block);
  const Limits limits{groundOf(layout, ellipsoid), kNoId, reach, mask};
  return answerPositions(layout, limits.ground, positions, memo, threads,
                         [&] { return SnapSearch(layout, limits); });
}

OwnedColumns nearestToShapes(const Block& block, const Block& shapesBlock,
                             std::span<uint32_t> firsts, bool ellipsoid, uint32_t k, double reach,
                             OptionalArray<uint8_t> mask, std::span<double> memo, uint32_t revision,
                             uint32_t threads) {
  const Layout layout(block), shapes(shapesBlock);
  const Limits limits{groundOf(layout, ellipsoid), k, reach, mask, memo, revision};
  auto batch = std::make_unique<BatchFindings>(firsts.size(), threads, kShapesPerChunk);
  batch->fill([&](size_t begin, size_t end, Findings& findings, auto close) {
    ShapeSearch search(layout, shapes, limits, Detail::kPlaces);
    Describer describer(layout, limits.ground, memo);
    for (size_t row = begin; row < end; ++row) {
      describer.describe(search.run(firsts[row]), search.shape(),
                         [&](const Found& found, const FoundOnQuery& onQuery) {
                           findings.found.push(found);
                           findings.onQuery.push(onQuery);
                         });
      close(row);
    }
  });
  return batch;
}

OwnedLists join(const Block& block, const Block& otherBlock, std::span<uint32_t> firsts,
                bool ellipsoid, double reach, uint32_t threads) {
  const Layout own(block), other(otherBlock);
  const Limits limits{groundOf(own, ellipsoid), kNoId, reach, {}};
  return listsOf(
      firsts.size(), threads, 256, [&] { return ShapeSearch(other, own, limits, Detail::kId); },
      [&](ShapeSearch& search, size_t row, Hits& hits) {
        for (const Hit& hit : search.run(firsts[row])) hits.ids.push(hit.id);
      });
}

}  // namespace

void exportDistances(Exports& exports) {
  constexpr const char* kGroup = "distances";
  const KernelGroup group(exports, kGroup);
  group.add<nearest>("nearest");
  group.add<snap>("snap");
  group.add<nearestToShape>("nearestToShape");
  ColumnsJob<nearestBatch>::add(exports, kGroup, "nearestBatch");
  ColumnsJob<snapBatch>::add(exports, kGroup, "snapBatch");
  ColumnsJob<nearestToShapes>::add(exports, kGroup, "nearestToShapes");
  group.addJob<join>("join");
}

}  // namespace orthant::ORTHANT_ISA
