#pragma once

#include <cmath>
#include <cstdint>

// The vector type with one lane, for processors without AVX2 or NEON. It is also the reference
// for what each operation means.
namespace orthant::scalar {

template <class T>
struct Mask {
  bool raw;

  // Lane i as bit i.
  uint32_t bits() const { return raw ? 1 : 0; }
  static Mask fromBits(uint32_t bits) { return {(bits & 1) != 0}; }
  friend Mask operator&(Mask a, Mask b) { return {a.raw && b.raw}; }
  friend Mask operator|(Mask a, Mask b) { return {a.raw || b.raw}; }
};

template <class T>
struct Vec {
  static constexpr int kLanes = 1;
  T raw;

  static Vec load(const T* from) { return {*from}; }
  static Vec broadcast(T value) { return {value}; }
  void store(T* to) const { *to = raw; }
  // Packs the lanes named by `bits` at `to`. Writes a whole vector, whatever their number.
  void storeSelected(T* to, uint32_t /*bits*/) const { *to = raw; }
  T least() const { return raw; }
  T greatest() const { return raw; }

  friend Vec operator+(Vec a, Vec b) { return {a.raw + b.raw}; }
  friend Vec operator-(Vec a, Vec b) { return {a.raw - b.raw}; }
  friend Vec operator*(Vec a, Vec b) { return {a.raw * b.raw}; }
  friend Vec operator/(Vec a, Vec b) { return {a.raw / b.raw}; }
  // Instruction sets disagree on which operand these return for NaN.
  friend Vec min(Vec a, Vec b) { return {a.raw < b.raw ? a.raw : b.raw}; }
  friend Vec max(Vec a, Vec b) { return {a.raw > b.raw ? a.raw : b.raw}; }
  friend Vec abs(Vec a) { return {std::abs(a.raw)}; }
  friend Mask<T> operator<(Vec a, Vec b) { return {a.raw < b.raw}; }
  friend Mask<T> operator<=(Vec a, Vec b) { return {a.raw <= b.raw}; }
  friend Mask<T> operator==(Vec a, Vec b) { return {a.raw == b.raw}; }
  friend Vec select(Mask<T> mask, Vec yes, Vec no) { return mask.raw ? yes : no; }
  // Moves the lanes of `high` up by one, and takes the last lane of `low` as the first.
  friend Vec shiftIn(Vec low, Vec /*high*/) { return low; }
};

}  // namespace orthant::scalar
