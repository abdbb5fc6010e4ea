#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportVpTree(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
