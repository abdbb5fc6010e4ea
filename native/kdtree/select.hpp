#pragma once

#include <algorithm>
#include <cstdint>

#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

template <class T>
struct Selected {
  T value;
  // How many of the values are smaller.
  size_t below;
};

// Quickselect with branch-free vector passes, which leaves `values` as they are. None may be NaN.
// `count` is a multiple of 8, and both buffers have room for that many.
template <class T>
Selected<T> selectRank(const T* values, size_t count, size_t rank, T* lows, T* highs) {
  using Lanes = Wide<T, 8>;
  constexpr int kPassesBeforeFallback = 48;
  size_t below = 0;
  for (int pass = 0; pass < kPassesBeforeFallback; ++pass) {
    const T a = values[count / 7];
    const T b = values[count / 2];
    const T c = values[count - 1 - count / 5];
    const T pivot = std::max(std::min(a, b), std::min(std::max(a, b), c));
    const Lanes pivots = Lanes::broadcast(pivot);
    size_t lowCount = 0;
    size_t highCount = 0;
    for (size_t at = 0; at < count; at += Lanes::kLanes) {
      const Lanes lanes = Lanes::load(values + at);
      const uint32_t used = lowBits(std::min<size_t>(count - at, Lanes::kLanes));
      lowCount += lanes.storeSelected(lows + lowCount, (lanes < pivots) & used);
      highCount += lanes.storeSelected(highs + highCount, (pivots < lanes) & used);
    }
    const size_t notHigh = count - highCount;
    if (rank >= lowCount && rank < notHigh) return {pivot, below + lowCount};
    const bool high = rank >= notHigh;
    values = high ? highs : lows;
    count = high ? highCount : lowCount;
    below += high ? notHigh : 0;
    rank -= high ? notHigh : 0;
  }
  T* rest = values == lows ? lows : highs;
  std::nth_element(rest, rest + rank, rest + count);
  const T value = rest[rank];
  return {value, below + static_cast<size_t>(std::count_if(
                             rest, rest + rank, [&](T other) { return other < value; }))};
}

}  // namespace orthant::ORTHANT_ISA
