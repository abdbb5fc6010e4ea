#pragma once

#include <cmath>

#include "simd/wide.hpp"

// Two operations that IEEE 754 defines to the bit, so that every backend agrees on them.
namespace orthant::ORTHANT_ISA {

#if defined(ORTHANT_AVX2)

inline Vec<float> squareRootOf(Vec<float> values) { return {_mm256_sqrt_ps(values.raw)}; }
inline Vec<double> squareRootOf(Vec<double> values) { return {_mm256_sqrt_pd(values.raw)}; }
inline Vec<float> floorOf(Vec<float> values) { return {_mm256_floor_ps(values.raw)}; }
inline Vec<double> floorOf(Vec<double> values) { return {_mm256_floor_pd(values.raw)}; }

#elif defined(ORTHANT_NEON)

inline Vec<float> squareRootOf(Vec<float> values) { return {vsqrtq_f32(values.raw)}; }
inline Vec<double> squareRootOf(Vec<double> values) { return {vsqrtq_f64(values.raw)}; }
inline Vec<float> floorOf(Vec<float> values) { return {vrndmq_f32(values.raw)}; }
inline Vec<double> floorOf(Vec<double> values) { return {vrndmq_f64(values.raw)}; }

#else

template <class T>
Vec<T> squareRootOf(Vec<T> values) {
  return {std::sqrt(values.raw)};
}

template <class T>
Vec<T> floorOf(Vec<T> values) {
  return {std::floor(values.raw)};
}

#endif

}  // namespace orthant::ORTHANT_ISA
