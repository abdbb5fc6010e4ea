#pragma once

// Kernels are compiled once per instruction set, each time into the namespace ORTHANT_ISA.
#if defined(ORTHANT_AVX2)
#include "simd/avx2.hpp"
#define ORTHANT_ISA avx2
#elif defined(ORTHANT_NEON)
#include "simd/neon.hpp"
#define ORTHANT_ISA neon
#else
#include "simd/scalar.hpp"
#define ORTHANT_ISA scalar
#endif
