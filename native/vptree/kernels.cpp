#include "indexes/metric-trees/kernels.hpp"

#include "indexes/metric-trees/arrange.hpp"
#include "indexes/metric-trees/shells.hpp"

namespace orthant::ORTHANT_ISA {

void exportVpTree(Exports& exports) {
  pivots::exportSearches("vptree", exports);
  exports.add("vptree", "arrange", pivots::arrange<pivots::Shells>);
}

}  // namespace orthant::ORTHANT_ISA
