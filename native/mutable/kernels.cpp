#include "neighbors/kernels.hpp"

#include "mutable/range.hpp"
#include "mutable/search.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

struct Family {
  template <class Use>
  static void open(const Block& block, Use use) {
    withMetric(block, [&]<class T, class Shape, class Metric>(Geometry<T, Shape, Metric>) {
      use(arena::Search<T, Shape, Metric>(block));
    });
  }
};

// (block), with the box in the scratch input.
void range(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    arena::RangeSearch<T>(block, call.scratch().input, call.hits().ids).run();
  });
  call.answerHits();
}

}  // namespace

void exportMutable(Exports& exports) {
  NeighborKernels<Family>::exportAs("mutable", exports);
  exports.add("mutable", "range", range);
}

}  // namespace orthant::ORTHANT_ISA
