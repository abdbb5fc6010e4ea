#pragma once

#include <arm_neon.h>

#include <cstdint>

#include "simd/selection_table.hpp"

// The vector type on 64-bit ARM. scalar.hpp says what each operation means.
namespace orthant::neon {

template <class T>
struct Mask;
template <class T>
struct Vec;

template <int Lanes>
void storePacked(void* to, uint8x16_t lanes, uint32_t bits) {
  const auto* units = kSelectionTable<uint8_t, Lanes, 16 / Lanes>[bits].data();
  const uint8x16_t order = vld1q_u8(units);
  vst1q_u8(static_cast<uint8_t*>(to), vqtbl1q_u8(lanes, order));
}

template <>
struct Mask<float> {
  static constexpr uint32_t kLaneBits[] = {1, 2, 4, 8};
  uint32x4_t raw;

  uint32_t bits() const { return vaddvq_u32(vandq_u32(raw, vld1q_u32(kLaneBits))); }
  static Mask fromBits(uint32_t bits) {
    return {vtstq_u32(vdupq_n_u32(bits), vld1q_u32(kLaneBits))};
  }
  friend Mask operator&(Mask a, Mask b) { return {vandq_u32(a.raw, b.raw)}; }
  friend Mask operator|(Mask a, Mask b) { return {vorrq_u32(a.raw, b.raw)}; }
};

template <>
struct Vec<float> {
  static constexpr int kLanes = 4;
  float32x4_t raw;

  static Vec load(const float* from) { return {vld1q_f32(from)}; }
  static Vec broadcast(float value) { return {vdupq_n_f32(value)}; }
  void store(float* to) const { vst1q_f32(to, raw); }
  void storeSelected(float* to, uint32_t bits) const {
    storePacked<kLanes>(to, vreinterpretq_u8_f32(raw), bits);
  }
  float least() const { return vminvq_f32(raw); }
  float greatest() const { return vmaxvq_f32(raw); }

  friend Vec operator+(Vec a, Vec b) { return {vaddq_f32(a.raw, b.raw)}; }
  friend Vec operator-(Vec a, Vec b) { return {vsubq_f32(a.raw, b.raw)}; }
  friend Vec operator*(Vec a, Vec b) { return {vmulq_f32(a.raw, b.raw)}; }
  friend Vec operator/(Vec a, Vec b) { return {vdivq_f32(a.raw, b.raw)}; }
  friend Vec min(Vec a, Vec b) { return {vminq_f32(a.raw, b.raw)}; }
  friend Vec max(Vec a, Vec b) { return {vmaxq_f32(a.raw, b.raw)}; }
  friend Vec abs(Vec a) { return {vabsq_f32(a.raw)}; }
  friend Mask<float> operator<(Vec a, Vec b) { return {vcltq_f32(a.raw, b.raw)}; }
  friend Mask<float> operator<=(Vec a, Vec b) { return {vcleq_f32(a.raw, b.raw)}; }
  friend Mask<float> operator==(Vec a, Vec b) { return {vceqq_f32(a.raw, b.raw)}; }
  friend Vec select(Mask<float> mask, Vec yes, Vec no) {
    return {vbslq_f32(mask.raw, yes.raw, no.raw)};
  }
};

template <>
struct Mask<double> {
  static constexpr uint64_t kLaneBits[] = {1, 2};
  uint64x2_t raw;

  uint32_t bits() const {
    return static_cast<uint32_t>(vaddvq_u64(vandq_u64(raw, vld1q_u64(kLaneBits))));
  }
  static Mask fromBits(uint32_t bits) {
    return {vtstq_u64(vdupq_n_u64(bits), vld1q_u64(kLaneBits))};
  }
  friend Mask operator&(Mask a, Mask b) { return {vandq_u64(a.raw, b.raw)}; }
  friend Mask operator|(Mask a, Mask b) { return {vorrq_u64(a.raw, b.raw)}; }
};

template <>
struct Vec<double> {
  static constexpr int kLanes = 2;
  float64x2_t raw;

  static Vec load(const double* from) { return {vld1q_f64(from)}; }
  static Vec broadcast(double value) { return {vdupq_n_f64(value)}; }
  void store(double* to) const { vst1q_f64(to, raw); }
  void storeSelected(double* to, uint32_t bits) const {
    storePacked<kLanes>(to, vreinterpretq_u8_f64(raw), bits);
  }
  double least() const { return vminvq_f64(raw); }
  double greatest() const { return vmaxvq_f64(raw); }

  friend Vec operator+(Vec a, Vec b) { return {vaddq_f64(a.raw, b.raw)}; }
  friend Vec operator-(Vec a, Vec b) { return {vsubq_f64(a.raw, b.raw)}; }
  friend Vec operator*(Vec a, Vec b) { return {vmulq_f64(a.raw, b.raw)}; }
  friend Vec operator/(Vec a, Vec b) { return {vdivq_f64(a.raw, b.raw)}; }
  friend Vec min(Vec a, Vec b) { return {vminq_f64(a.raw, b.raw)}; }
  friend Vec max(Vec a, Vec b) { return {vmaxq_f64(a.raw, b.raw)}; }
  friend Vec abs(Vec a) { return {vabsq_f64(a.raw)}; }
  friend Mask<double> operator<(Vec a, Vec b) { return {vcltq_f64(a.raw, b.raw)}; }
  friend Mask<double> operator<=(Vec a, Vec b) { return {vcleq_f64(a.raw, b.raw)}; }
  friend Mask<double> operator==(Vec a, Vec b) { return {vceqq_f64(a.raw, b.raw)}; }
  friend Vec select(Mask<double> mask, Vec yes, Vec no) {
    return {vbslq_f64(mask.raw, yes.raw, no.raw)};
  }
  friend Vec shiftIn(Vec low, Vec high) { return {vextq_f64(low.raw, high.raw, 1)}; }
};

// Ids are only moved.
template <>
struct Vec<uint32_t> {
  static constexpr int kLanes = 4;
  uint32x4_t raw;

  static Vec load(const uint32_t* from) { return {vld1q_u32(from)}; }
  void store(uint32_t* to) const { vst1q_u32(to, raw); }
  void storeSelected(uint32_t* to, uint32_t bits) const {
    storePacked<kLanes>(to, vreinterpretq_u8_u32(raw), bits);
  }
};

}  // namespace orthant::neon
