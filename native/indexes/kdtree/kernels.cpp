#include "search/neighbors/kernels.hpp"

#include "indexes/kdtree/build.hpp"
#include "indexes/kdtree/range.hpp"
#include "indexes/kdtree/search.hpp"
#include "indexes/kdtree/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

void build(const Block& block, Coordinates points, uint32_t threads) {
  withScalar(block, [&]<class T>(T) { kdtree::Builder<T>(block).build(points, threads); });
}

Answer range(Scratch& scratch, const Block& block) {
  withScalar(block, [&]<class T>(T) {
    kdtree::RangeSearch<T>(block, scratch.input, scratch.hits.ids).run();
  });
  return scratch.hits;
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) { kdtree::validateTree<T>(block); });
}

}  // namespace

void exportCloud(Exports& exports);

void exportKdTree(Exports& exports) {
  const KernelGroup group(exports, "kdtree");
  NeighborKernels<ByKdMetric<kdtree::Search>>::addTo(group);
  group.addJob<build>("build");
  group.add<range>("range");
  group.add<vouch>("vouch");
  exportCloud(exports);
}

}  // namespace orthant::ORTHANT_ISA
