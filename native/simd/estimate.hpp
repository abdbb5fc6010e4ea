#pragma once

#include "simd/wide.hpp"

// Arithmetic that rounds differently on each instruction set. Use it only in bounds that have a
// margin, never in a value that is reported.
namespace orthant::ORTHANT_ISA {

// a * b + c, fused where the processor can.
ORTHANT_INLINE Vec<float> multiplyAdd(Vec<float> a, Vec<float> b, Vec<float> c) {
#if defined(ORTHANT_AVX2)
  return {_mm256_fmadd_ps(a.raw, b.raw, c.raw)};
#elif defined(ORTHANT_NEON)
  return {vfmaq_f32(c.raw, a.raw, b.raw)};
#else
  return a * b + c;
#endif
}

}  // namespace orthant::ORTHANT_ISA
