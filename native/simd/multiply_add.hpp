#pragma once

#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// a * b + c, rounded once where the processor can and twice elsewhere. Backends therefore disagree
// on it, so it suits only bounds that have a margin, never a value that is reported.
#if defined(ORTHANT_AVX2)
inline Vec<float> multiplyAdd(Vec<float> a, Vec<float> b, Vec<float> c) {
  return {_mm256_fmadd_ps(a.raw, b.raw, c.raw)};
}
inline Vec<double> multiplyAdd(Vec<double> a, Vec<double> b, Vec<double> c) {
  return {_mm256_fmadd_pd(a.raw, b.raw, c.raw)};
}
#elif defined(ORTHANT_NEON)
inline Vec<float> multiplyAdd(Vec<float> a, Vec<float> b, Vec<float> c) {
  return {vfmaq_f32(c.raw, a.raw, b.raw)};
}
inline Vec<double> multiplyAdd(Vec<double> a, Vec<double> b, Vec<double> c) {
  return {vfmaq_f64(c.raw, a.raw, b.raw)};
}
#else
template <class T>
Vec<T> multiplyAdd(Vec<T> a, Vec<T> b, Vec<T> c) {
  return a * b + c;
}
#endif

template <class T, int N>
ORTHANT_INLINE Wide<T, N> multiplyAdd(const Wide<T, N>& a, const Wide<T, N>& b,
                                      const Wide<T, N>& c) {
  return Wide<T, N>::generate(
      [&](int i) { return multiplyAdd(a.parts[i], b.parts[i], c.parts[i]); });
}

}  // namespace orthant::ORTHANT_ISA
