#include "pivots/kernels.hpp"

#include "pivots/arrange.hpp"
#include "vptree/shells.hpp"

namespace orthant::ORTHANT_ISA {

void exportVpTree(Exports& exports) {
  pivots::exportSearches("vptree", exports);
  exports.add("vptree", "arrange", pivots::arrange<pivots::Shells>);
}

}  // namespace orthant::ORTHANT_ISA
