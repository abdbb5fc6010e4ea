#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "simd/compiler.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA {

// The `count` lowest bits, for a count of at most 32.
constexpr uint32_t lowBits(size_t count) {
  return static_cast<uint32_t>((uint64_t{1} << count) - 1);
}

// N lanes in as many vectors as that takes, so that a layout need not depend on the processor.
// Comparisons give lane i as bit i.
template <class T, int N>
struct Wide {
  using Part = Vec<T>;
  static constexpr int kLanes = N;
  static constexpr int kStep = Part::kLanes;
  static constexpr int kParts = N / kStep;
  static_assert(N % kStep == 0 && N <= 32);

  Part parts[kParts];

  template <class Make>
  static ORTHANT_INLINE Wide generate(Make make) {
    Wide result;
    ORTHANT_UNROLL
    for (int i = 0; i < kParts; ++i) result.parts[i] = make(i);
    return result;
  }

  template <class Test>
  static ORTHANT_INLINE uint32_t bitsWhere(Test test) {
    uint32_t bits = 0;
    ORTHANT_UNROLL
    for (int i = 0; i < kParts; ++i) bits |= test(i).bits() << (i * kStep);
    return bits;
  }

  static ORTHANT_INLINE Wide load(const T* from) {
    return generate([&](ptrdiff_t i) { return Part::load(from + i * kStep); });
  }

  static ORTHANT_INLINE Wide broadcast(T value) {
    return generate([&](int) { return Part::broadcast(value); });
  }

  ORTHANT_INLINE void store(T* to) const {
    ORTHANT_UNROLL
    for (ptrdiff_t i = 0; i < kParts; ++i) parts[i].store(to + i * kStep);
  }

  // Packs the lanes named by `bits` at `to` and returns their number. `to` needs room for all N.
  ORTHANT_INLINE size_t storeSelected(T* to, uint32_t bits) const {
    size_t count = 0;
    ORTHANT_UNROLL
    for (int i = 0; i < kParts; ++i) {
      const uint32_t own = bits >> (i * kStep) & lowBits(kStep);
      parts[i].storeSelected(to + count, own);
      count += kStep == 1 ? own : std::popcount(own);
    }
    return count;
  }

  // Combines `Count` parts by halves, so that the steps do not wait for each other.
  template <int First = 0, int Count = kParts, class Combine>
  ORTHANT_INLINE Part reduce(Combine combine) const {
    if constexpr (Count == 1) {
      return parts[First];
    } else {
      return combine(reduce<First, Count / 2>(combine),
                     reduce<First + Count / 2, Count - Count / 2>(combine));
    }
  }

  ORTHANT_INLINE T least() const {
    return reduce([](Part a, Part b) { return min(a, b); }).least();
  }

  ORTHANT_INLINE T greatest() const {
    return reduce([](Part a, Part b) { return max(a, b); }).greatest();
  }

  friend ORTHANT_INLINE Wide operator+(const Wide& a, const Wide& b) {
    return generate([&](int i) { return a.parts[i] + b.parts[i]; });
  }
  friend ORTHANT_INLINE Wide operator-(const Wide& a, const Wide& b) {
    return generate([&](int i) { return a.parts[i] - b.parts[i]; });
  }
  friend ORTHANT_INLINE Wide operator*(const Wide& a, const Wide& b) {
    return generate([&](int i) { return a.parts[i] * b.parts[i]; });
  }
  friend ORTHANT_INLINE Wide operator/(const Wide& a, const Wide& b) {
    return generate([&](int i) { return a.parts[i] / b.parts[i]; });
  }
  friend ORTHANT_INLINE Wide min(const Wide& a, const Wide& b) {
    return generate([&](int i) { return min(a.parts[i], b.parts[i]); });
  }
  friend ORTHANT_INLINE Wide max(const Wide& a, const Wide& b) {
    return generate([&](int i) { return max(a.parts[i], b.parts[i]); });
  }
  friend ORTHANT_INLINE Wide abs(const Wide& a) {
    return generate([&](int i) { return abs(a.parts[i]); });
  }
  friend ORTHANT_INLINE Wide select(uint32_t bits, const Wide& yes, const Wide& no) {
    return generate([&](int i) {
      return select(Mask<T>::fromBits(bits >> (i * kStep)), yes.parts[i], no.parts[i]);
    });
  }
  friend ORTHANT_INLINE uint32_t operator<(const Wide& a, const Wide& b) {
    return bitsWhere([&](int i) { return a.parts[i] < b.parts[i]; });
  }
  friend ORTHANT_INLINE uint32_t operator<=(const Wide& a, const Wide& b) {
    return bitsWhere([&](int i) { return a.parts[i] <= b.parts[i]; });
  }
  friend ORTHANT_INLINE uint32_t equal(const Wide& a, const Wide& b) {
    return bitsWhere([&](int i) { return a.parts[i] == b.parts[i]; });
  }
};

// For code that serves both a number and lanes of them.
template <class T>
ORTHANT_INLINE T everyLane(double value) {
  if constexpr (std::is_arithmetic_v<T>) {
    return static_cast<T>(value);
  } else {
    return T::broadcast(value);
  }
}

}  // namespace orthant::ORTHANT_ISA
