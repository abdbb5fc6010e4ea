#include "pivots/kernels.hpp"

#include "balltree/balls.hpp"
#include "pivots/arrange.hpp"

namespace orthant::ORTHANT_ISA {

void exportBallTree(Exports& exports) {
  pivots::exportSearches("balltree", exports);
  exports.add("balltree", "arrange", pivots::arrange<pivots::Balls>);
}

}  // namespace orthant::ORTHANT_ISA
