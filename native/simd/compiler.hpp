#pragma once

#include <cstddef>

#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>
#define ORTHANT_INLINE __forceinline
#define ORTHANT_INLINE_LAMBDA
#define ORTHANT_NOINLINE __declspec(noinline)
#define ORTHANT_UNROLL
#elif (defined(ORTHANT_AVX2) || defined(ORTHANT_NEON)) && !defined(ORTHANT_SANITIZED)
#define ORTHANT_INLINE inline __attribute__((always_inline))
#define ORTHANT_INLINE_LAMBDA __attribute__((always_inline))
#define ORTHANT_NOINLINE __attribute__((noinline))
#define ORTHANT_UNROLL _Pragma("GCC unroll 8")
#else
// Forcing either on one lane at a time, or under a sanitizer, multiplies the build time.
#define ORTHANT_INLINE inline
#define ORTHANT_INLINE_LAMBDA
#define ORTHANT_NOINLINE __attribute__((noinline))
#define ORTHANT_UNROLL
#endif

namespace orthant {

inline constexpr size_t kCacheLine = 64;

ORTHANT_INLINE void prefetch(const void* address) {
#if !defined(_MSC_VER) || defined(__clang__)
  __builtin_prefetch(address);
  // GCC takes a function that only prefetches for a pure one, and drops the calls to it.
  __asm__ volatile("");
#elif defined(_M_ARM64)
  __prefetch(address);
#else
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

ORTHANT_INLINE void prefetch(const void* address, size_t bytes) {
  for (size_t at = 0; at < bytes; at += kCacheLine)
    prefetch(static_cast<const char*>(address) + at);
}

}  // namespace orthant
