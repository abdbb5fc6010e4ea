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

// A column, and spare room for as many items.
template <class Item>
struct Column {
  Item* items;
  Item* spare;
};

// Moves the marked items to the front. Columns that go together share the look-ups of a step.
template <class... Item>
ORTHANT_NOINLINE void partitionTogether(size_t count, const uint8_t* sides,
                                        Column<Item>... columns) {
  size_t left = 0;
  for (size_t at = 0; at < count; at += kPartitionStep) {
    const uint32_t bits = sides[at / kPartitionStep];
    const auto deal = [&]<class Own>(Column<Own> column) {
      const auto lanes = Wide<Own, kPartitionStep>::load(column.items + at);
      lanes.storeSelected(column.spare + (at - left), bits ^ lowBits(kPartitionStep));
      lanes.storeSelected(column.items + left, bits);
    };
    (deal(columns), ...);
    left += std::popcount(bits);
  }
  (std::memcpy(columns.items + left, columns.spare, (count - left) * sizeof(Item)), ...);
}

// Partitions the ids, and `axes` columns that lie `stride` apart. Each spare has room for `count`.
template <class T>
void partition(uint32_t* ids, T* values, size_t axes, size_t stride, size_t count,
               const uint8_t* sides, T* spare, T* otherSpare) {
  for (; axes >= 2; axes -= 2)
    partitionTogether(count, sides, Column<T>{values + (axes - 1) * stride, spare},
                      Column<T>{values + (axes - 2) * stride, otherSpare});
  const Column<uint32_t> idColumn{ids, reinterpret_cast<uint32_t*>(otherSpare)};
  if (axes == 0) return partitionTogether(count, sides, idColumn);
  partitionTogether(count, sides, Column<T>{values, spare}, idColumn);
}

}  // namespace orthant::ORTHANT_ISA
