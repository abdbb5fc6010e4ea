#pragma once

#include <array>

#include "simd/compiler.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// A vector with `valueOf(lane)` in each lane.
template <class ValueOf>
ORTHANT_INLINE Vec<double> eachLane(ValueOf valueOf) {
#if defined(ORTHANT_AVX2)
  if constexpr (sizeof(valueOf(0)) == sizeof(float)) {
    return {_mm256_cvtps_pd(_mm_setr_ps(valueOf(0), valueOf(1), valueOf(2), valueOf(3)))};
  } else {
    return {_mm256_setr_pd(valueOf(0), valueOf(1), valueOf(2), valueOf(3))};
  }
#else
  double values[Vec<double>::kLanes];
  for (int lane = 0; lane < Vec<double>::kLanes; ++lane) values[lane] = valueOf(lane);
  return Vec<double>::load(values);
#endif
}

// Loads one row of four doubles for each lane, from `rowAt(lane)`, and gives the four columns.
template <class RowAt>
ORTHANT_INLINE std::array<Vec<double>, 4> loadColumns(RowAt rowAt) {
#if defined(ORTHANT_AVX2)
  const double* rows[] = {rowAt(0), rowAt(1), rowAt(2), rowAt(3)};
  const auto halves = [&](int lane, int column) {
    return _mm256_insertf128_pd(_mm256_castpd128_pd256(_mm_loadu_pd(rows[lane] + column)),
                                _mm_loadu_pd(rows[lane + 2] + column), 1);
  };
  const __m256d evenFront = halves(0, 0), oddFront = halves(1, 0);
  const __m256d evenBack = halves(0, 2), oddBack = halves(1, 2);
  return {{{_mm256_unpacklo_pd(evenFront, oddFront)},
           {_mm256_unpackhi_pd(evenFront, oddFront)},
           {_mm256_unpacklo_pd(evenBack, oddBack)},
           {_mm256_unpackhi_pd(evenBack, oddBack)}}};
#elif defined(ORTHANT_NEON)
  const double* rows[] = {rowAt(0), rowAt(1)};
  const float64x2_t evenFront = vld1q_f64(rows[0]), oddFront = vld1q_f64(rows[1]);
  const float64x2_t evenBack = vld1q_f64(rows[0] + 2), oddBack = vld1q_f64(rows[1] + 2);
  return {{{vzip1q_f64(evenFront, oddFront)},
           {vzip2q_f64(evenFront, oddFront)},
           {vzip1q_f64(evenBack, oddBack)},
           {vzip2q_f64(evenBack, oddBack)}}};
#else
  const double* row = rowAt(0);
  return {{{row[0]}, {row[1]}, {row[2]}, {row[3]}}};
#endif
}

}  // namespace orthant::ORTHANT_ISA
