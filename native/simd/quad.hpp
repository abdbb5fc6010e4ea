#pragma once

#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

template <class T>
struct FourLanes {
  using Type = Wide<T, 4>;
};

#if defined(ORTHANT_AVX2)
// Four floats are half a vector here, which `Wide` cannot express.
struct HalfVec {
  __m128 raw;

  static HalfVec load(const float* from) { return {_mm_loadu_ps(from)}; }
  static HalfVec broadcast(float value) { return {_mm_set1_ps(value)}; }
  void store(float* to) const { _mm_storeu_ps(to, raw); }

  friend HalfVec operator+(HalfVec a, HalfVec b) { return {_mm_add_ps(a.raw, b.raw)}; }
  friend HalfVec operator-(HalfVec a, HalfVec b) { return {_mm_sub_ps(a.raw, b.raw)}; }
  friend HalfVec operator*(HalfVec a, HalfVec b) { return {_mm_mul_ps(a.raw, b.raw)}; }
  friend HalfVec min(HalfVec a, HalfVec b) { return {_mm_min_ps(a.raw, b.raw)}; }
  friend HalfVec max(HalfVec a, HalfVec b) { return {_mm_max_ps(a.raw, b.raw)}; }
};

template <>
struct FourLanes<float> {
  using Type = HalfVec;
};
#endif

// The three axes of one point and a spare lane, with arithmetic, `min` and `max`.
template <class T>
using Quad = typename FourLanes<T>::Type;

}  // namespace orthant::ORTHANT_ISA
