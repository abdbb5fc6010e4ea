#pragma once

#include <bit>
#include <cstdint>
#include <cstring>

#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// `sides` has a bit for each item, and counts are multiples of this.
inline constexpr size_t kSidesPerByte = 8;

// Marks the keys below the pivot, and the first `ties` of those that equal it.
template <class T>
void markLeft(const T* keys, size_t count, T pivot, size_t ties, uint8_t* sides) {
  using Lanes = Wide<T, kSidesPerByte>;
  const Lanes pivots = Lanes::broadcast(pivot);
  size_t equals = 0;
  for (size_t at = 0; at < count; at += kSidesPerByte) {
    const Lanes lanes = Lanes::load(keys + at);
    sides[at / kSidesPerByte] = static_cast<uint8_t>(lanes <= pivots);
    equals += std::popcount(equal(lanes, pivots));
  }
  for (size_t at = count; equals > ties;) {
    at -= kSidesPerByte;
    for (uint32_t bits = equal(Lanes::load(keys + at), pivots); bits != 0 && equals > ties;
         --equals) {
      const uint32_t last = std::bit_floor(bits);
      sides[at / kSidesPerByte] ^= last;
      bits ^= last;
    }
  }
}

// Moves the marked items to the front, keeping the order on both sides.
template <class Item>
void partition(Item* items, size_t count, const uint8_t* sides, Item* spare) {
  size_t left = 0;
  for (size_t at = 0; at < count; at += kSidesPerByte) {
    const auto lanes = Wide<Item, kSidesPerByte>::load(items + at);
    const uint32_t bits = sides[at / kSidesPerByte];
    lanes.storeSelected(spare + (at - left), bits ^ lowBits(kSidesPerByte));
    left += lanes.storeSelected(items + left, bits);
  }
  std::memcpy(items + left, spare, (count - left) * sizeof(Item));
}

}  // namespace orthant::ORTHANT_ISA::kdtree
