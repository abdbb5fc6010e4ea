#include "core/kernel.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportRobot(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
