#include "core/kernel.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

void exportFeatures(Exports& /*exports*/) {}

}  // namespace orthant::ORTHANT_ISA
