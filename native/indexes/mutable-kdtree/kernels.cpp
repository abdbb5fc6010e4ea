#include "search/neighbors/kernels.hpp"

#include "indexes/mutable-kdtree/flush_inbox.hpp"
#include "indexes/mutable-kdtree/halve_leaf.hpp"
#include "indexes/mutable-kdtree/range.hpp"
#include "indexes/mutable-kdtree/search.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

// (block), with the box in the scratch input.
void range(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    arena::RangeSearch<T>(block, call.scratch().input, call.hits().ids).run();
  });
  call.answerHits();
}

// (block)
void deliver(Call& call) {
  const Block block = call.block(0);
  uint32_t* report = call.scratch().ids;
  withScalar(block, [&]<class T>(T) {
    call.answer(
        static_cast<double>(arena::Courier<T>(block).deliver(report, report + arena::kLeafSize)));
  });
}

// (block, link, otherLink, axis)
void divide(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    call.answer(arena::Divider<T>(block).divide(call.count(1), call.count(2), call.count(3)));
  });
}

}  // namespace

void exportMutable(Exports& exports) {
  NeighborKernels<ByMetric<arena::Search>>::exportAs("mutable", exports);
  exports.add("mutable", "range", range);
  exports.add("mutable", "deliver", deliver);
  exports.add("mutable", "divide", divide);
}

}  // namespace orthant::ORTHANT_ISA
