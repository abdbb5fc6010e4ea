#include "search/neighbors/kernels.hpp"

#include "indexes/kdtree/build.hpp"
#include "indexes/kdtree/range.hpp"
#include "indexes/kdtree/search.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

// (block, points, threads)
void build(Call& call) {
  call.run([block = call.block(0), points = call.coordinates(1), threads = call.count(2)] {
    withScalar(block, [&]<class T>(T) { kdtree::Builder<T>(block).build(points, threads); });
  });
}

// (block), with the box in the scratch input.
void range(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    kdtree::RangeSearch<T>(block, call.scratch().input, call.hits().ids).run();
  });
  call.answerHits();
}

}  // namespace

void exportKdTree(Exports& exports) {
  NeighborKernels<ByMetric<kdtree::Search>>::exportAs("kdtree", exports);
  exports.add("kdtree", "build", build);
  exports.add("kdtree", "range", range);
}

}  // namespace orthant::ORTHANT_ISA
