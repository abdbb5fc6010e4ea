#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "simd/wide.hpp"

// Integer lanes that match those of `Vec<float>`, for looking up a table with a query in each
// lane. The scalar version, which comes last, says what each operation means.
namespace orthant::ORTHANT_ISA::words {

using Floats = Vec<float>;
inline constexpr int kLanes = Floats::kLanes;

#if defined(ORTHANT_AVX2)

struct Words {
  __m256i raw;

  static Words load(const uint32_t* from) { return {Vec<uint32_t>::load(from).raw}; }
  static Words broadcast(uint32_t value) { return {_mm256_set1_epi32(static_cast<int>(value))}; }
  static Words truncate(Floats values) { return {_mm256_cvttps_epi32(values.raw)}; }
  void store(uint32_t* to) const { Vec<uint32_t>{raw}.store(to); }
  Floats toFloats() const { return {_mm256_cvtepi32_ps(raw)}; }
  Floats asFloats() const { return {_mm256_castsi256_ps(raw)}; }
  Mask<float> topBit() const { return {_mm256_castsi256_ps(_mm256_srai_epi32(raw, 31))}; }
  Words lookUp(const uint32_t* table) const {
    return {_mm256_i32gather_epi32(reinterpret_cast<const int*>(table), raw, 4)};
  }

  friend Words operator+(Words a, Words b) { return {_mm256_add_epi32(a.raw, b.raw)}; }
  friend Words operator-(Words a, Words b) { return {_mm256_sub_epi32(a.raw, b.raw)}; }
  friend Words operator*(Words a, Words b) { return {_mm256_mullo_epi32(a.raw, b.raw)}; }
  friend Words operator&(Words a, Words b) { return {_mm256_and_si256(a.raw, b.raw)}; }
  friend Words operator|(Words a, Words b) { return {_mm256_or_si256(a.raw, b.raw)}; }
  friend Words operator>>(Words a, Words b) { return {_mm256_srlv_epi32(a.raw, b.raw)}; }
  friend Words min(Words a, Words b) { return {_mm256_min_epu32(a.raw, b.raw)}; }
  friend Words select(Mask<float> mask, Words yes, Words no) {
    return {_mm256_castps_si256(select(mask, yes.asFloats(), no.asFloats()).raw)};
  }
};

inline Floats root(Floats values) { return {_mm256_sqrt_ps(values.raw)}; }

inline Floats narrow(const Wide<double, kLanes>& values) {
  return {
      _mm256_set_m128(_mm256_cvtpd_ps(values.parts[1].raw), _mm256_cvtpd_ps(values.parts[0].raw))};
}

// The items of one column fall in eight different lanes of the three vectors.
ORTHANT_INLINE Floats columnOfTriples(const float* rows, size_t column) {
  const auto pick = [&]<int Second, int Third>(__m256i order) -> Floats {
    const __m256 two = _mm256_blend_ps(_mm256_loadu_ps(rows), _mm256_loadu_ps(rows + 8), Second);
    return {
        _mm256_permutevar8x32_ps(_mm256_blend_ps(two, _mm256_loadu_ps(rows + 16), Third), order)};
  };
  if (column == 0) return pick.operator()<0x92, 0x24>(_mm256_setr_epi32(0, 3, 6, 1, 4, 7, 2, 5));
  if (column == 1) return pick.operator()<0x24, 0x49>(_mm256_setr_epi32(1, 4, 7, 2, 5, 0, 3, 6));
  return pick.operator()<0x49, 0x92>(_mm256_setr_epi32(2, 5, 0, 3, 6, 1, 4, 7));
}

#elif defined(ORTHANT_NEON)

struct Words {
  uint32x4_t raw;

  static Words load(const uint32_t* from) { return {vld1q_u32(from)}; }
  static Words broadcast(uint32_t value) { return {vdupq_n_u32(value)}; }
  static Words truncate(Floats values) { return {vcvtq_u32_f32(values.raw)}; }
  void store(uint32_t* to) const { vst1q_u32(to, raw); }
  Floats toFloats() const { return {vcvtq_f32_u32(raw)}; }
  Floats asFloats() const { return {vreinterpretq_f32_u32(raw)}; }
  Mask<float> topBit() const { return {vcltzq_s32(vreinterpretq_s32_u32(raw))}; }
  Words lookUp(const uint32_t* table) const {
    const uint32_t found[] = {table[vgetq_lane_u32(raw, 0)], table[vgetq_lane_u32(raw, 1)],
                              table[vgetq_lane_u32(raw, 2)], table[vgetq_lane_u32(raw, 3)]};
    return load(found);
  }

  friend Words operator+(Words a, Words b) { return {vaddq_u32(a.raw, b.raw)}; }
  friend Words operator-(Words a, Words b) { return {vsubq_u32(a.raw, b.raw)}; }
  friend Words operator*(Words a, Words b) { return {vmulq_u32(a.raw, b.raw)}; }
  friend Words operator&(Words a, Words b) { return {vandq_u32(a.raw, b.raw)}; }
  friend Words operator|(Words a, Words b) { return {vorrq_u32(a.raw, b.raw)}; }
  friend Words operator>>(Words a, Words b) {
    return {vshlq_u32(a.raw, vnegq_s32(vreinterpretq_s32_u32(b.raw)))};
  }
  friend Words min(Words a, Words b) { return {vminq_u32(a.raw, b.raw)}; }
  friend Words select(Mask<float> mask, Words yes, Words no) {
    return {vbslq_u32(mask.raw, yes.raw, no.raw)};
  }
};

inline Floats root(Floats values) { return {vsqrtq_f32(values.raw)}; }

inline Floats narrow(const Wide<double, kLanes>& values) {
  return {vcvt_high_f32_f64(vcvt_f32_f64(values.parts[0].raw), values.parts[1].raw)};
}

ORTHANT_INLINE Floats columnOfTriples(const float* rows, size_t column) {
  return {vld3q_f32(rows).val[column]};
}

#else

struct Words {
  uint32_t raw;

  static Words load(const uint32_t* from) { return {*from}; }
  static Words broadcast(uint32_t value) { return {value}; }
  // Outside 0 to 2^31, and for NaN, each instruction set gives some value of its own.
  static Words truncate(Floats values) {
    return {values.raw >= 0 && values.raw < 0x1p31F ? static_cast<uint32_t>(values.raw) : 0};
  }
  void store(uint32_t* to) const { *to = raw; }
  // For words below 2^31.
  Floats toFloats() const { return {static_cast<float>(raw)}; }
  Floats asFloats() const { return {std::bit_cast<float>(raw)}; }
  Mask<float> topBit() const { return {raw >> 31 != 0}; }
  // For words below 2^31.
  Words lookUp(const uint32_t* table) const { return {table[raw]}; }

  friend Words operator+(Words a, Words b) { return {a.raw + b.raw}; }
  friend Words operator-(Words a, Words b) { return {a.raw - b.raw}; }
  friend Words operator*(Words a, Words b) { return {a.raw * b.raw}; }
  friend Words operator&(Words a, Words b) { return {a.raw & b.raw}; }
  friend Words operator|(Words a, Words b) { return {a.raw | b.raw}; }
  // By less than 32.
  friend Words operator>>(Words a, Words b) { return {a.raw >> b.raw}; }
  friend Words min(Words a, Words b) { return a.raw < b.raw ? a : b; }
  friend Words select(Mask<float> mask, Words yes, Words no) { return mask.raw ? yes : no; }
};

inline Floats root(Floats values) { return {std::sqrt(values.raw)}; }

inline Floats narrow(const Wide<double, kLanes>& values) {
  return {static_cast<float>(values.parts[0].raw)};
}

ORTHANT_INLINE Floats columnOfTriples(const float* rows, size_t column) { return {rows[column]}; }

#endif

inline Floats narrow(const Wide<float, kLanes>& values) { return values.parts[0]; }

// One column of as many rows as there are lanes.
template <class T>
ORTHANT_INLINE Wide<T, kLanes> loadColumn(const T* rows, size_t width, size_t column) {
  if constexpr (sizeof(T) == sizeof(float)) {
    if (width == 3) return {{columnOfTriples(rows, column)}};
  }
  T items[kLanes];
  ORTHANT_UNROLL
  for (size_t lane = 0; lane < kLanes; ++lane) items[lane] = rows[lane * width + column];
  return Wide<T, kLanes>::load(items);
}

}  // namespace orthant::ORTHANT_ISA::words
