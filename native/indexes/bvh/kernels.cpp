#include "core/kernel.hpp"
#include "indexes/bvh/build.hpp"
#include "indexes/bvh/search.hpp"
#include "search/hierarchy/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

OwnedLists arrange(Coordinates boxes, uint32_t dimensions, std::span<uint32_t> chosenAxes,
                   bool single, uint32_t threads) {
  return (single ? bvh::arrangeBoxes<float> : bvh::arrangeBoxes<double>)(boxes, dimensions,
                                                                         chosenAxes, threads);
}

void fit(const Block& block, Coordinates boxes, uint32_t threads) {
  withScalar(block, [&]<class T>(T) { bvh::fitBoxes(bvh::Nodes<T>(block), boxes, threads); });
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

Answer search(Scratch& scratch, const Block& block, bool isRay, double near, double far) {
  const Coordinates input{scratch.input, Scratch::kInputs, Precision::kFloat64};
  BoxQueries{block, input, isRay, near, far}.search(0, 1, scratch.hits.ids, {});
  return scratch.hits;
}

OwnedLists searchBatch(const Block& block, bool areRays, double near, double far,
                       Coordinates queries, uint32_t threads) {
  const BoxQueries batch{block, queries, areRays, near, far};
  const size_t count = queries.length / batch.width();
  const Chunks chunks(count, threads, bvh::kLongestRun);
  auto lists = std::make_unique<Lists>(count, chunks.count());
  chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
    batch.search(begin, end, lists->hits(chunk).ids, [&](size_t row) { lists->close(chunk, row); });
  });
  return lists;
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) {
    hierarchy::validateNodes(hierarchy::Nodes<T>(block), block.header().size, true,
                             [](size_t, const T*) {});
  });
}

}  // namespace

void exportBvh(Exports& exports) {
  const KernelGroup group(exports, "bvh");
  group.addJob<arrange>("arrange");
  group.addJob<fit>("fit");
  group.add<vouch>("vouch");
  group.add<search>("search");
  group.addJob<searchBatch>("searchBatch");
}

}  // namespace orthant::ORTHANT_ISA
