#pragma once

#include <immintrin.h>

#include <cstdint>

#include "simd/selection_table.hpp"

// The vector type on AVX2. scalar.hpp says what each operation means.
namespace orthant::avx2 {

template <class T>
struct Mask;
template <class T>
struct Vec;

template <int Lanes>
void storePacked(void* to, __m256i lanes, uint32_t bits) {
  const auto* units = kSelectionTable<uint8_t, Lanes, 8 / Lanes>[bits].data();
  const __m256i order =
      _mm256_cvtepu8_epi32(_mm_loadl_epi64(reinterpret_cast<const __m128i*>(units)));
  _mm256_storeu_si256(static_cast<__m256i*>(to), _mm256_permutevar8x32_epi32(lanes, order));
}

template <>
struct Mask<float> {
  __m256 raw;

  uint32_t bits() const { return static_cast<uint32_t>(_mm256_movemask_ps(raw)); }
  static Mask fromBits(uint32_t bits) {
    const __m256i lanes = _mm256_setr_epi32(1, 2, 4, 8, 16, 32, 64, 128);
    return {_mm256_castsi256_ps(_mm256_cmpeq_epi32(
        _mm256_and_si256(_mm256_set1_epi32(static_cast<int>(bits)), lanes), lanes))};
  }
  friend Mask operator&(Mask a, Mask b) { return {_mm256_and_ps(a.raw, b.raw)}; }
  friend Mask operator|(Mask a, Mask b) { return {_mm256_or_ps(a.raw, b.raw)}; }
};

template <>
struct Vec<float> {
  static constexpr int kLanes = 8;
  __m256 raw;

  static Vec load(const float* from) { return {_mm256_loadu_ps(from)}; }
  static Vec broadcast(float value) { return {_mm256_set1_ps(value)}; }
  void store(float* to) const { _mm256_storeu_ps(to, raw); }
  void storeSelected(float* to, uint32_t bits) const {
    storePacked<kLanes>(to, _mm256_castps_si256(raw), bits);
  }
  float least() const {
    __m128 half = _mm_min_ps(_mm256_castps256_ps128(raw), _mm256_extractf128_ps(raw, 1));
    half = _mm_min_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_min_ss(half, _mm_movehdup_ps(half)));
  }
  float greatest() const {
    __m128 half = _mm_max_ps(_mm256_castps256_ps128(raw), _mm256_extractf128_ps(raw, 1));
    half = _mm_max_ps(half, _mm_movehl_ps(half, half));
    return _mm_cvtss_f32(_mm_max_ss(half, _mm_movehdup_ps(half)));
  }

  friend Vec operator+(Vec a, Vec b) { return {_mm256_add_ps(a.raw, b.raw)}; }
  friend Vec operator-(Vec a, Vec b) { return {_mm256_sub_ps(a.raw, b.raw)}; }
  friend Vec operator*(Vec a, Vec b) { return {_mm256_mul_ps(a.raw, b.raw)}; }
  friend Vec operator/(Vec a, Vec b) { return {_mm256_div_ps(a.raw, b.raw)}; }
  friend Vec min(Vec a, Vec b) { return {_mm256_min_ps(a.raw, b.raw)}; }
  friend Vec max(Vec a, Vec b) { return {_mm256_max_ps(a.raw, b.raw)}; }
  friend Vec abs(Vec a) { return {_mm256_andnot_ps(_mm256_set1_ps(-0.0F), a.raw)}; }
  friend Mask<float> operator<(Vec a, Vec b) { return {_mm256_cmp_ps(a.raw, b.raw, _CMP_LT_OQ)}; }
  friend Mask<float> operator<=(Vec a, Vec b) { return {_mm256_cmp_ps(a.raw, b.raw, _CMP_LE_OQ)}; }
  friend Mask<float> operator==(Vec a, Vec b) { return {_mm256_cmp_ps(a.raw, b.raw, _CMP_EQ_OQ)}; }
  friend Vec select(Mask<float> mask, Vec yes, Vec no) {
    return {_mm256_blendv_ps(no.raw, yes.raw, mask.raw)};
  }
};

template <>
struct Mask<double> {
  __m256d raw;

  uint32_t bits() const { return static_cast<uint32_t>(_mm256_movemask_pd(raw)); }
  static Mask fromBits(uint32_t bits) {
    const __m256i lanes = _mm256_setr_epi64x(1, 2, 4, 8);
    return {_mm256_castsi256_pd(
        _mm256_cmpeq_epi64(_mm256_and_si256(_mm256_set1_epi64x(bits), lanes), lanes))};
  }
  friend Mask operator&(Mask a, Mask b) { return {_mm256_and_pd(a.raw, b.raw)}; }
  friend Mask operator|(Mask a, Mask b) { return {_mm256_or_pd(a.raw, b.raw)}; }
};

template <>
struct Vec<double> {
  static constexpr int kLanes = 4;
  __m256d raw;

  static Vec load(const double* from) { return {_mm256_loadu_pd(from)}; }
  static Vec broadcast(double value) { return {_mm256_set1_pd(value)}; }
  void store(double* to) const { _mm256_storeu_pd(to, raw); }
  void storeSelected(double* to, uint32_t bits) const {
    storePacked<kLanes>(to, _mm256_castpd_si256(raw), bits);
  }
  double least() const {
    const __m128d half = _mm_min_pd(_mm256_castpd256_pd128(raw), _mm256_extractf128_pd(raw, 1));
    return _mm_cvtsd_f64(_mm_min_sd(half, _mm_unpackhi_pd(half, half)));
  }
  double greatest() const {
    const __m128d half = _mm_max_pd(_mm256_castpd256_pd128(raw), _mm256_extractf128_pd(raw, 1));
    return _mm_cvtsd_f64(_mm_max_sd(half, _mm_unpackhi_pd(half, half)));
  }

  friend Vec operator+(Vec a, Vec b) { return {_mm256_add_pd(a.raw, b.raw)}; }
  friend Vec operator-(Vec a, Vec b) { return {_mm256_sub_pd(a.raw, b.raw)}; }
  friend Vec operator*(Vec a, Vec b) { return {_mm256_mul_pd(a.raw, b.raw)}; }
  friend Vec operator/(Vec a, Vec b) { return {_mm256_div_pd(a.raw, b.raw)}; }
  friend Vec min(Vec a, Vec b) { return {_mm256_min_pd(a.raw, b.raw)}; }
  friend Vec max(Vec a, Vec b) { return {_mm256_max_pd(a.raw, b.raw)}; }
  friend Vec abs(Vec a) { return {_mm256_andnot_pd(_mm256_set1_pd(-0.0), a.raw)}; }
  friend Mask<double> operator<(Vec a, Vec b) { return {_mm256_cmp_pd(a.raw, b.raw, _CMP_LT_OQ)}; }
  friend Mask<double> operator<=(Vec a, Vec b) { return {_mm256_cmp_pd(a.raw, b.raw, _CMP_LE_OQ)}; }
  friend Mask<double> operator==(Vec a, Vec b) { return {_mm256_cmp_pd(a.raw, b.raw, _CMP_EQ_OQ)}; }
  friend Vec select(Mask<double> mask, Vec yes, Vec no) {
    return {_mm256_blendv_pd(no.raw, yes.raw, mask.raw)};
  }
  friend Vec shiftIn(Vec low, Vec high) {
    return {_mm256_shuffle_pd(_mm256_permute2f128_pd(low.raw, high.raw, 0x21), high.raw, 0b0101)};
  }
};

// Ids are only moved.
template <>
struct Vec<uint32_t> {
  static constexpr int kLanes = 8;
  __m256i raw;

  static Vec load(const uint32_t* from) {
    return {_mm256_loadu_si256(reinterpret_cast<const __m256i*>(from))};
  }
  void store(uint32_t* to) const { _mm256_storeu_si256(reinterpret_cast<__m256i*>(to), raw); }
  void storeSelected(uint32_t* to, uint32_t bits) const { storePacked<kLanes>(to, raw, bits); }
};

}  // namespace orthant::avx2
