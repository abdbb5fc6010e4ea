#include "core/call.hpp"
#include "indexes/bvh/search.hpp"
#include "indexes/mesh/closest.hpp"
#include "indexes/mesh/ray_batch.hpp"
#include "search/hierarchy/build.hpp"

// lib/indexes/mesh/kernel.ts documents each of these.
namespace orthant::ORTHANT_ISA {
namespace {

using bvh::Wanted;

// Short enough to share out queries of uneven cost.
constexpr size_t kLongestRun = 4096;

template <class T>
void readInput(const Call& call, T* to, size_t count) {
  for (size_t i = 0; i < count; ++i) to[i] = static_cast<T>(call.scratch().input[i]);
}

// (positions, indices, count, single, threads, allocate)
void arrangeTriangles(Call& call) {
  const bvh::Triangles mesh{call.coordinates(0), call.array<uint32_t>(1)};
  const auto arrange = call.flag(3) ? bvh::arrangeTriangles<float> : bvh::arrangeTriangles<double>;
  call.runForLists(5, [=, count = call.count(2), threads = call.count(4)] {
    return arrange(mesh, count, threads);
  });
}

// (boxes, dimensions, chosenAxes, single, threads, allocate)
void arrangeBoxes(Call& call) {
  const auto arrange = call.flag(3) ? bvh::arrangeBoxes<float> : bvh::arrangeBoxes<double>;
  call.runForLists(
      5, [=, boxes = call.coordinates(0), axes = call.count(1), chosen = call.array<uint32_t>(2),
          threads = call.count(4)] { return arrange(boxes, axes, chosen, threads); });
}

// (block, positions, threads)
void fitMesh(Call& call) {
  call.run([block = call.block(0), positions = call.coordinates(1), threads = call.count(2)] {
    withScalar(block, [&]<class T>(T) { bvh::fitMesh(bvh::Mesh<T>(block), positions, threads); });
  });
}

// (block, boxes, threads)
void fitBoxes(Call& call) {
  call.run([block = call.block(0), boxes = call.coordinates(1), threads = call.count(2)] {
    withScalar(block, [&]<class T>(T) { bvh::fitBoxes(bvh::Nodes<T>(block), boxes, threads); });
  });
}

// (block), with the ray, near and far in the scratch input.
template <Wanted Which>
void cast(Call& call) {
  const Block block = call.block(0);
  const double* input = call.scratch().input;
  const bvh::RayQuery query{Which, input[6], input[7], &call.hits()};
  withScalar(block, [&]<class T>(T) {
    T ray[6];
    readInput(call, ray, 6);
    const uint32_t place = bvh::traceOne(bvh::Mesh<T>(block), ray, query, call.scratch().distances);
    if (Which == Wanted::kAll) return call.answerHits();
    call.answer(place == kNoId ? -1.0 : place);
  });
}

// Starts a batch of (block, rays, near, far, threads).
void castRays(Call& call, Wanted wanted, size_t count, const bvh::RayResults& results) {
  const bvh::RayQuery query{wanted, call.number(2), call.number(3)};
  const Coordinates rays = call.coordinates(1);
  requireArgument(rays.length == 6 * count);
  call.run([=, block = call.block(0), chunks = Chunks(count, call.count(4), kLongestRun)] {
    chunks.forEach([&](size_t, size_t begin, size_t end) {
      withScalar(block, [&]<class T>(T) {
        bvh::RayBatch<T>(block, rays, query, results).run(begin, end);
      });
    });
  });
}

// (block, rays, near, far, threads, ids, times)
void castRayBatch(Call& call) {
  const bvh::RayResults results{call.array<uint32_t>(5), call.array<double>(6), {}};
  requireArgument(results.times.size() == results.ids.size());
  castRays(call, Wanted::kFirst, results.ids.size(), results);
}

// (block, rays, near, far, threads, flags)
void occludedBatch(Call& call) {
  const auto flags = call.array<uint8_t>(5);
  castRays(call, Wanted::kAny, flags.size(), {{}, {}, flags});
}

template <class T>
void writeClosest(const bvh::ClosestSearch<T>& search, uint32_t& id, double& distance,
                  double* point) {
  const bool found = search.id != kNoId;
  const bvh::Point at = search.best.point;
  id = search.id;
  distance = found ? search.distanceOf(search.best.squared) : kInfinity<double>;
  for (const double value : {at.x, at.y, at.z})
    *point++ = found ? static_cast<T>(value) + T{0} : std::numeric_limits<double>::quiet_NaN();
}

// (block, maxDistance, anyWillDo), with the point in the scratch input.
void closestPoint(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    T query[3];
    readInput(call, query, 3);
    bvh::ClosestSearch<T> search(block, call.number(1), call.flag(2));
    search.run(query);
    const Scratch& scratch = call.scratch();
    writeClosest(search, scratch.ids[0], scratch.distances[0], scratch.distances + 1);
  });
}

// (block, queries, maxDistance, threads, ids, distances, points)
void closestPointBatch(Call& call) {
  const Coordinates queries = call.coordinates(1);
  const auto ids = call.array<uint32_t>(4);
  const auto distances = call.array<double>(5);
  const auto points = call.array<double>(6);
  requireArgument(queries.length == 3 * ids.size() && distances.size() == ids.size() &&
                  points.size() == queries.length);
  call.run([=, block = call.block(0), maxDistance = call.number(2), threads = call.count(3)] {
    Chunks(ids.size(), threads, kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
      withScalar(block, [&]<class T>(T) {
        bvh::ClosestSearch<T> search(block, maxDistance, false);
        for (size_t row = begin; row < end; ++row) {
          T query[3];
          queries.copyTo(query, 3 * row, 3);
          search.run(query);
          writeClosest(search, ids[row], distances[row], &points[3 * row]);
        }
      });
    });
  });
}

// The queries of a Bvh, which are rays or else boxes.
struct BoxQueries {
  Block block;
  Coordinates rows;
  bool rays;
  double near, far;

  size_t width() const { return size_t{2} * block.header().dimensions; }

  // Calls `done(row)` after appending the ids of each.
  void search(size_t begin, size_t end, Buffer<uint32_t>& ids,
              const std::function<void(size_t)>& done) const {
    withScalar(block, [&]<class T>(T) {
      bvh::BoxSearch<T> search(block);
      const Buffer<T> query(width());
      for (size_t row = begin; row < end; ++row) {
        rows.copyTo(query.data(), row * width(), width());
        if (rays) {
          search.traverse(query.data(), near, far, ids);
        } else {
          search.intersecting(query.data(), ids);
        }
        if (done) done(row);
      }
    });
  }
};

// (block, isRay, near, far), with the ray or the box in the scratch input.
void searchBoxes(Call& call) {
  const Coordinates input{call.scratch().input, Scratch::kInputs, Precision::kFloat64};
  BoxQueries{call.block(0), input, call.flag(1), call.number(2), call.number(3)}.search(
      0, 1, call.hits().ids, {});
  call.answerHits();
}

// (block, areRays, near, far, queries, threads, allocate)
void searchBoxesBatch(Call& call) {
  const BoxQueries queries{call.block(0), call.coordinates(4), call.flag(1), call.number(2),
                           call.number(3)};
  call.runForLists(6, [queries, threads = call.count(5)] {
    const size_t count = queries.rows.length / queries.width();
    const Chunks chunks(count, threads, kLongestRun);
    auto lists = std::make_unique<Lists>(count, chunks.count());
    chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
      queries.search(begin, end, lists->hits(chunk).ids,
                     [&](size_t row) { lists->close(chunk, row); });
    });
    return lists;
  });
}

}  // namespace

void exportBvh(Exports& exports) {
  exports.add("mesh", "arrange", arrangeTriangles);
  exports.add("mesh", "fit", fitMesh);
  exports.add("mesh", "castFirst", cast<Wanted::kFirst>);
  exports.add("mesh", "castAny", cast<Wanted::kAny>);
  exports.add("mesh", "castAll", cast<Wanted::kAll>);
  exports.add("mesh", "castRayBatch", castRayBatch);
  exports.add("mesh", "occludedBatch", occludedBatch);
  exports.add("mesh", "closestPoint", closestPoint);
  exports.add("mesh", "closestPointBatch", closestPointBatch);
  exports.add("bvh", "arrange", arrangeBoxes);
  exports.add("bvh", "fit", fitBoxes);
  exports.add("bvh", "search", searchBoxes);
  exports.add("bvh", "searchBatch", searchBoxesBatch);
}

}  // namespace orthant::ORTHANT_ISA
