#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// Each is defined in the kernels.cpp of its folder.
void exportArrays(Exports& exports);
void exportGlobe(Exports& exports);
void exportWkb(Exports& exports);
void exportKdTree(Exports& exports);
void exportMutableKdTree(Exports& exports);
void exportMetricTrees(Exports& exports);
void exportRTree(Exports& exports);
void exportPolygons(Exports& exports);
void exportFeatureStore(Exports& exports);
void exportCollision(Exports& exports);
void exportBvh(Exports& exports);
void exportMesh(Exports& exports);
void exportFeatures(Exports& exports);
void exportRobot(Exports& exports);
void exportPlanning(Exports& exports);
void exportText(Exports& exports);
void exportParquet(Exports& exports);

void exportKernels(Exports& exports) {
  exportArrays(exports);
  exportGlobe(exports);
  exportWkb(exports);
  exportKdTree(exports);
  exportMutableKdTree(exports);
  exportMetricTrees(exports);
  exportRTree(exports);
  exportPolygons(exports);
  exportFeatureStore(exports);
  exportCollision(exports);
  exportBvh(exports);
  exportMesh(exports);
  exportFeatures(exports);
  exportRobot(exports);
  exportPlanning(exports);
  exportText(exports);
  exportParquet(exports);
}

}  // namespace orthant::ORTHANT_ISA
