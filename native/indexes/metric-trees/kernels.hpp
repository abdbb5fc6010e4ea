#pragma once

#include "core/call.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA::pivots {

// The searches that BallTree and VpTree share, compiled once for both.
void exportSearches(const char* group, Exports& exports);

}  // namespace orthant::ORTHANT_ISA::pivots
