#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportBallTree(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
