#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportPolygon(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
