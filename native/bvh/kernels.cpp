#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportBvh(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
