#include "neighbors/kernels.hpp"

#include "mutable/divide.hpp"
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

// (block, link, otherLink, axis)
void divide(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    call.answer(arena::Divider<T>(block).divide(call.count(1), call.count(2), call.count(3)));
  });
}

}  // namespace

void exportMutable(Exports& exports) {
  NeighborKernels<Family>::exportAs("mutable", exports);
  exports.add("mutable", "range", range);
  exports.add("mutable", "divide", divide);
}

}  // namespace orthant::ORTHANT_ISA
