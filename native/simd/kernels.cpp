#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// Each is defined in the kernels.cpp of its folder.
void exportArrays(Exports& exports);
void exportKdTree(Exports& exports);

void exportKernels(Exports& exports) {
  exportArrays(exports);
  exportKdTree(exports);
}

}  // namespace orthant::ORTHANT_ISA
