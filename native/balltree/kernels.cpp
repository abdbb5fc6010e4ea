#include "indexes/metric-trees/kernels.hpp"

#include "indexes/metric-trees/arrange.hpp"
#include "indexes/metric-trees/balls.hpp"

namespace orthant::ORTHANT_ISA {

void exportBallTree(Exports& exports) {
  pivots::exportSearches("balltree", exports);
  exports.add("balltree", "arrange", pivots::arrange<pivots::Balls>);
}

}  // namespace orthant::ORTHANT_ISA
