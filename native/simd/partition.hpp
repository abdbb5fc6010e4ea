#pragma once

#include <cstring>

#include "simd/wide.hpp"

// A stable partition of several columns by one of them. Counts are multiples of `kPartitionStep`,
// and `sides` has one bit for each item.
namespace orthant::ORTHANT_ISA {

inline constexpr size_t kPartitionStep = 8;

// Marks the keys below the pivot, and the first `ties` of those that equal it.
template <class T>
void markLeft(const T* keys, size_t count, T pivot, size_t ties, uint8_t* sides) {
  using Lanes = Wide<T, kPartitionStep>;
  const Lanes pivots = Lanes::broadcast(pivot);
  size_t equals = 0;
  for (size_t at = 0; at < count; at += kPartitionStep) {
    const Lanes lanes = Lanes::load(keys + at);
    sides[at / kPartitionStep] = static_cast<uint8_t>(lanes <= pivots);
    equals += std::popcount(equal(lanes, pivots));
  }
  for (size_t at = count; equals > ties;) {
    at -= kPartitionStep;
    for (uint32_t bits = equal(Lanes::load(keys + at), pivots); bits != 0 && equals > ties;
         --equals) {
      const uint32_t last = std::bit_floor(bits);
      sides[at / kPartitionStep] ^= last;
      bits ^= last;
    }
  }
}

// Moves the marked items to the front. `spare` has room for `count`.
template <class Item>
void partition(Item* items, size_t count, const uint8_t* sides, Item* spare) {
  size_t left = 0;
  for (size_t at = 0; at < count; at += kPartitionStep) {
    const auto lanes = Wide<Item, kPartitionStep>::load(items + at);
    const uint32_t bits = sides[at / kPartitionStep];
    lanes.storeSelected(spare + (at - left), bits ^ lowBits(kPartitionStep));
    left += lanes.storeSelected(items + left, bits);
  }
  std::memcpy(items + left, spare, (count - left) * sizeof(Item));
}

}  // namespace orthant::ORTHANT_ISA
