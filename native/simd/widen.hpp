#pragma once

#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// Loads N floats as doubles.
template <int N>
ORTHANT_INLINE Wide<double, N> widen(const float* from) {
  return Wide<double, N>::generate([&](ptrdiff_t part) -> Vec<double> {
#if defined(ORTHANT_AVX2)
    return {_mm256_cvtps_pd(_mm_loadu_ps(from + 4 * part))};
#elif defined(ORTHANT_NEON)
    return {vcvt_f64_f32(vld1_f32(from + 2 * part))};
#else
    return {double{from[part]}};
#endif
  });
}

}  // namespace orthant::ORTHANT_ISA
