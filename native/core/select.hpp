#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "core/limits.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

template <class T>
struct Selected {
  T value;
  // How many of the values are smaller.
  size_t below;
};

template <class T>
struct Extent {
  T low;
  T high;
};

// Of one value or more.
template <class T>
Extent<T> extentOf(const T* values, size_t count) {
  // Four vectors on AVX2, which hide each other's latency.
  using Many = Wide<T, 128 / sizeof(T)>;
  if (count < Many::kLanes) {
    const auto [low, high] = std::minmax_element(values, values + count);
    return {*low, *high};
  }
  // The last lanes may overlap the others.
  Many lows = Many::load(values + count - Many::kLanes);
  Many highs = lows;
  for (size_t at = 0; at + Many::kLanes < count; at += Many::kLanes) {
    const Many lanes = Many::load(values + at);
    lows = min(lows, lanes);
    highs = max(highs, lanes);
  }
  return {lows.least(), highs.greatest()};
}

inline constexpr int kFewValues = 16;

template <class T>
T medianOfThree(T a, T b, T c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

// The answer is the greatest value that at most `rank` others are below.
template <class T>
Selected<T> selectFew(const T* values, size_t count, size_t rank, size_t below) {
  using Few = Wide<T, kFewValues>;
  const Few lanes = select(lowBits(count), Few::load(values), Few::broadcast(kInfinity<T>));
  T padded[kFewValues];
  lanes.store(padded);
  uint32_t early = 0;
  for (int i = 0; i < kFewValues; ++i) {
    early |= uint32_t{static_cast<size_t>(std::popcount(lanes < Few::broadcast(padded[i]))) <= rank}
             << i;
  }
  const T value = select(early, lanes, Few::broadcast(-kInfinity<T>)).greatest();
  return {value, below + std::popcount(lanes < Few::broadcast(value))};
}

// Quickselect with branch-free vector passes, which writes only to `lows` and `highs`. None may be
// NaN. All three arrays have room for `count`, rounded up to a multiple of 16.
//
// The first pivots are interpolated within `extent`: on smooth data, two passes then leave about
// the square root of the values. Later ones are medians of three, which suit any data.
template <class T>
Selected<T> quickselect(const T* values, size_t count, size_t rank, Extent<T> extent, T* lows,
                        T* highs) {
  using Lanes = Wide<T, 8>;
  constexpr int kInterpolatedPasses = 4;
  constexpr int kPassesBeforeFallback = 48;
  size_t below = 0;
  for (int pass = 0; pass < kPassesBeforeFallback; ++pass) {
    if (count <= kFewValues) return selectFew(values, count, rank, below);
    T pivot = medianOfThree(values[count / 7], values[count / 2], values[count - 1 - count / 5]);
    if (pass < kInterpolatedPasses) {
      // Aims a little past the rank, so that it falls in the smaller side.
      const T margin = (2 * rank < count ? 1 : -1) *
                       (2 + std::sqrt(static_cast<T>(std::min(rank, count - rank))));
      const T share = (static_cast<T>(rank) + margin) / static_cast<T>(count);
      pivot = extent.low * (1 - share) + extent.high * share;
    }
    const Lanes pivots = Lanes::broadcast(pivot);
    size_t lowCount = 0;
    size_t highCount = 0;
    size_t at = 0;
    for (; at + Lanes::kLanes <= count; at += Lanes::kLanes) {
      const Lanes lanes = Lanes::load(values + at);
      lowCount += lanes.storeSelected(lows + lowCount, lanes < pivots);
      highCount += lanes.storeSelected(highs + highCount, pivots < lanes);
    }
    if (at < count) {
      const Lanes lanes = select(lowBits(count - at), Lanes::load(values + at), pivots);
      lowCount += lanes.storeSelected(lows + lowCount, lanes < pivots);
      highCount += lanes.storeSelected(highs + highCount, pivots < lanes);
    }
    const size_t notHigh = count - highCount;
    if (rank >= lowCount && rank < notHigh) return {pivot, below + lowCount};
    const bool high = rank >= notHigh;
    (high ? extent.low : extent.high) = pivot;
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

// `quickselect`, after one light pass that keeps the few values around the rank in a sample (Floyd
// and Rivest, 1975). `count` is a multiple of 16.
template <class T>
Selected<T> selectRank(const T* values, size_t count, size_t rank, Extent<T> extent, T* lows,
                       T* highs) {
  using Lanes = Wide<T, 8>;
  constexpr size_t kWorthSampling = 4096;
  if (count < kWorthSampling) return quickselect(values, count, rank, extent, lows, highs);
  const size_t samples = std::min<size_t>(count / 512, 256) * 16;
  for (size_t i = 0; i < samples; ++i) highs[i] = values[i * (count / samples) + i % 16];
  const auto sampled = [&](size_t place) {
    return quickselect<T>(highs, samples, place, extent, lows, lows + samples).value;
  };
  const size_t middle = rank * samples / count;
  const auto margin = static_cast<size_t>(std::sqrt(1.5 * static_cast<double>(samples)));
  const T from = sampled(middle - std::min(middle, margin));
  const T to = sampled(std::min(middle + margin, samples - 1));

  size_t below = 0;
  size_t kept = 0;
  for (size_t at = 0; at < count; at += Lanes::kLanes) {
    const Lanes lanes = Lanes::load(values + at);
    const uint32_t early = lanes < Lanes::broadcast(from);
    below += std::popcount(early);
    kept += lanes.storeSelected(lows + kept, (lanes <= Lanes::broadcast(to)) ^ early);
  }
  if (rank < below || rank - below >= kept)
    return quickselect(values, count, rank, extent, lows, highs);
  // Padding may be infinite, and pivots must not be.
  extent = {std::min(from, extent.high), std::min(to, extent.high)};
  const Selected<T> found = quickselect<T>(lows, kept, rank - below, extent, lows, highs);
  return {found.value, below + found.below};
}

}  // namespace orthant::ORTHANT_ISA
