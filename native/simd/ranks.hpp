#pragma once

#include <cstddef>
#include <cstdint>

#include "simd/words.hpp"

// Sorting by counting: the place of a word is the number of smaller ones. That is quadratic, but
// has no branch to mispredict, and beats a comparison sort up to a few hundred words.
namespace orthant::ORTHANT_ISA {

// `rankWords` reads and writes up to this many words past its count.
inline constexpr size_t kRankPadding = size_t{5} * words::kLanes;

// Adds 1 to each count whose word is above `other`.
ORTHANT_INLINE words::Words countAbove(words::Words counts, words::Words own, words::Words other) {
#if defined(ORTHANT_AVX2)
  return {_mm256_sub_epi32(counts.raw, _mm256_cmpgt_epi32(own.raw, other.raw))};
#elif defined(ORTHANT_NEON)
  return {vsubq_u32(counts.raw, vcgtq_u32(own.raw, other.raw))};
#else
  return {counts.raw + (own.raw > other.raw ? 1 : 0)};
#endif
}

template <size_t Rows>
ORTHANT_INLINE void rankRows(const uint32_t* values, size_t count, size_t first, uint32_t* ranks) {
  using words::Words;
  Words own[Rows];
  Words below[Rows];
  ORTHANT_UNROLL
  for (size_t row = 0; row < Rows; ++row) {
    own[row] = Words::load(values + first + row * words::kLanes);
    below[row] = Words::broadcast(0);
  }
  for (size_t at = 0; at < count; ++at) {
    const Words other = Words::broadcast(values[at]);
    ORTHANT_UNROLL
    for (size_t row = 0; row < Rows; ++row) below[row] = countAbove(below[row], own[row], other);
  }
  ORTHANT_UNROLL
  for (size_t row = 0; row < Rows; ++row) below[row].store(ranks + first + row * words::kLanes);
}

// For words below 2^31. Whatever they are, the rank of each is below `count`.
ORTHANT_INLINE void rankWords(const uint32_t* values, size_t count, uint32_t* ranks) {
  constexpr size_t kLanes = words::kLanes;
  size_t first = 0;
  for (; first + 5 * kLanes < count; first += 4 * kLanes) rankRows<4>(values, count, first, ranks);
  rankRows<5>(values, count, first, ranks);
}

}  // namespace orthant::ORTHANT_ISA
