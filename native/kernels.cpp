#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// Each is defined in the kernels.cpp of its folder.
void exportArrays(Exports& exports);
void exportKdTree(Exports& exports);
void exportGeo(Exports& exports);
void exportVpTree(Exports& exports);
void exportRTree(Exports& exports);
void exportPolygon(Exports& exports);
void exportMutable(Exports& exports);
void exportCollision(Exports& exports);
void exportBvh(Exports& exports);
void exportBallTree(Exports& exports);

void exportKernels(Exports& exports) {
  exportArrays(exports);
  exportKdTree(exports);
  exportGeo(exports);
  exportVpTree(exports);
  exportRTree(exports);
  exportPolygon(exports);
  exportMutable(exports);
  exportCollision(exports);
  exportBvh(exports);
  exportBallTree(exports);
}

}  // namespace orthant::ORTHANT_ISA
