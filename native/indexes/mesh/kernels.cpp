#include "core/kernel.hpp"
#include "indexes/mesh/build.hpp"
#include "indexes/mesh/closest.hpp"
#include "indexes/mesh/point_order.hpp"
#include "indexes/mesh/proximity.hpp"
#include "indexes/mesh/ray_batch.hpp"
#include "indexes/mesh/solid.hpp"
#include "indexes/mesh/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using mesh::ClosestSearch;
using mesh::forEachPoint;
using mesh::kLongestRun;
using mesh::kLongestSortedRun;
using mesh::Mesh;
using mesh::Point;
using mesh::RayQuery;
using mesh::RayResults;
using mesh::Solid;
using mesh::Wanted;

template <class T>
void readInput(const Scratch& scratch, T* to, size_t count) {
  for (size_t i = 0; i < count; ++i) to[i] = static_cast<T>(scratch.input[i]);
}

OwnedLists arrange(Coordinates positions, OptionalArray<uint32_t> indices, uint32_t count,
                   bool single, uint32_t threads) {
  return (single ? mesh::arrangeTriangles<float>
                 : mesh::arrangeTriangles<double>)({positions, indices}, count, threads);
}

void fit(const Block& block, Coordinates positions, uint32_t threads) {
  withScalar(block, [&]<class T>(T) { mesh::fitMesh(Mesh<T>(block), positions, threads); });
}

// Gives the place of the hit, or -1.
ORTHANT_INLINE double cast(Scratch& scratch, const Block& block, Wanted wanted) {
  const RayQuery query{wanted, scratch.input[6], scratch.input[7], &scratch.hits};
  const uint32_t place = withScalar(block, [&]<class T>(T) {
    T ray[6];
    readInput(scratch, ray, 6);
    return mesh::traceOne(Mesh<T>(block), ray, query, scratch.distances);
  });
  return place == kNoId ? -1.0 : place;
}

double castFirst(Scratch& scratch, const Block& block) {
  return cast(scratch, block, Wanted::kFirst);
}

double castAny(Scratch& scratch, const Block& block) { return cast(scratch, block, Wanted::kAny); }

Answer castAll(Scratch& scratch, const Block& block) {
  cast(scratch, block, Wanted::kAll);
  return scratch.hits;
}

void castRays(const Block& block, Coordinates rays, const RayQuery& query, size_t threads,
              const RayResults& results) {
  withScalar(block, [&]<class T>(T) {
    const mesh::RayBatch<T> batch(block, rays, query, results);
    Chunks(rays.length / 6, threads, kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
      batch.run(begin, end);
    });
  });
}

void castRayBatch(const Block& block, Coordinates rays, double near, double far, uint32_t threads,
                  std::span<uint32_t> ids, std::span<double> times) {
  requireArgument(rays.length == 6 * ids.size() && times.size() == ids.size());
  castRays(block, rays, {Wanted::kFirst, near, far}, threads, {ids, times, {}});
}

void occludedBatch(const Block& block, Coordinates rays, double near, double far, uint32_t threads,
                   std::span<uint8_t> flags) {
  requireArgument(rays.length == 6 * flags.size());
  castRays(block, rays, {Wanted::kAny, near, far}, threads, {{}, {}, flags});
}

template <class T>
void writeClosest(const ClosestSearch<T>& search, uint32_t& id, double& distance, double* point) {
  const bool found = search.id != kNoId;
  const Point at = search.best.point;
  id = search.id;
  distance = found ? search.distanceOf(search.best.squared) : kInfinity<double>;
  for (const double value : {at.x, at.y, at.z})
    *point++ = found ? static_cast<T>(value) + T{0} : std::numeric_limits<double>::quiet_NaN();
}

void closestPoint(Scratch& scratch, const Block& block, double maxDistance, bool anyWillDo) {
  withScalar(block, [&]<class T>(T) {
    T query[3];
    readInput(scratch, query, 3);
    ClosestSearch<T> search(block, maxDistance, anyWillDo);
    search.run(query);
    writeClosest(search, scratch.ids[0], scratch.distances[0], scratch.distances + 1);
  });
}

void closestPointBatch(const Block& block, Coordinates queries, double maxDistance,
                       uint32_t threads, std::span<uint32_t> ids, std::span<double> distances,
                       std::span<double> points) {
  requireArgument(queries.length == 3 * ids.size() && distances.size() == ids.size() &&
                  points.size() == queries.length);
  Chunks(ids.size(), threads, kLongestSortedRun).forEach([&](size_t, size_t begin, size_t end) {
    withScalar(block, [&]<class T>(T) {
      ClosestSearch<T> search(block, maxDistance, false);
      forEachPoint<T>(queries, begin, end, [&](size_t row, const T* query) {
        search.run(query);
        writeClosest(search, ids[row], distances[row], &points[3 * row]);
      });
    });
  });
}

double containsPoint(Scratch& scratch, const Block& block, OptionalArray<uint32_t> copies,
                     std::span<double> boundary, bool winding) {
  return withScalar(block, [&]<class T>(T) {
    T query[3];
    readInput(scratch, query, 3);
    return Solid<T>(block, copies, boundary).contains(query, winding, scratch.hits) ? 1.0 : 0.0;
  });
}

void containsPointBatch(const Block& block, OptionalArray<uint32_t> copies,
                        std::span<double> boundary, bool winding, Coordinates queries,
                        uint32_t threads, std::span<uint8_t> flags) {
  requireArgument(queries.length == 3 * flags.size());
  Chunks(flags.size(), threads, kLongestSortedRun).forEach([&](size_t, size_t begin, size_t end) {
    withScalar(block, [&]<class T>(T) {
      Solid<T> solid(block, copies, boundary);
      Hits hits;
      forEachPoint<T>(queries, begin, end, [&](size_t row, const T* query) {
        flags[row] = solid.contains(query, winding, hits) ? 1 : 0;
      });
    });
  });
}

double signedDistance(Scratch& scratch, const Block& block, OptionalArray<uint32_t> copies,
                      std::span<double> boundary) {
  return withScalar(block, [&]<class T>(T) {
    T query[3];
    readInput(scratch, query, 3);
    return Solid<T>(block, copies, boundary).signedDistance(query);
  });
}

void signedDistanceBatch(const Block& block, OptionalArray<uint32_t> copies,
                         std::span<double> boundary, Coordinates queries, uint32_t threads,
                         std::span<double> distances) {
  requireArgument(queries.length == 3 * distances.size());
  Chunks(distances.size(), threads, kLongestSortedRun)
      .forEach([&](size_t, size_t begin, size_t end) {
        withScalar(block, [&]<class T>(T) {
          Solid<T> solid(block, copies, boundary);
          forEachPoint<T>(queries, begin, end, [&](size_t row, const T* query) {
            distances[row] = solid.signedDistance(query);
          });
        });
      });
}

void closestPair(Scratch& scratch, const Block& block, const Block& otherBlock, double maxDistance,
                 bool anyWillDo) {
  mesh::Placement placement;
  std::memcpy(&placement, scratch.input, sizeof placement);
  const auto [gap, id, otherId] = mesh::findClosestPair(mesh::Body(block), mesh::Body(otherBlock),
                                                        placement, maxDistance, anyWillDo);
  scratch.ids[0] = id;
  scratch.ids[1] = otherId;
  std::memcpy(scratch.distances, &gap, sizeof gap);
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) { mesh::validateMesh(Mesh<T>(block)); });
}

}  // namespace

void exportMesh(Exports& exports) {
  const KernelGroup group(exports, "mesh");
  group.addJob<arrange>("arrange");
  group.addJob<fit>("fit");
  group.add<vouch>("vouch");
  group.add<castFirst>("castFirst");
  group.add<castAny>("castAny");
  group.add<castAll>("castAll");
  group.addJob<castRayBatch>("castRayBatch");
  group.addJob<occludedBatch>("occludedBatch");
  group.add<closestPoint>("closestPoint");
  group.addJob<closestPointBatch>("closestPointBatch");
  group.add<closestPair>("closestPair");
  group.add<containsPoint>("containsPoint");
  group.addJob<containsPointBatch>("containsPointBatch");
  group.add<signedDistance>("signedDistance");
  group.addJob<signedDistanceBatch>("signedDistanceBatch");
}

}  // namespace orthant::ORTHANT_ISA
