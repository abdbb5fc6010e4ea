#include <bit>
#include <cmath>

#include "core/kernel.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

template <class T>
size_t firstBeyond(const T* values, size_t length, double limit) {
  size_t at = 0;
  if constexpr (std::is_floating_point_v<T>) {
    using Lanes = Wide<T, 16>;
    // Strictly below the rounded limit is surely within the true one; the loop below has the last
    // word.
    const Lanes ceiling =
        Lanes::broadcast(static_cast<T>(std::min<double>(limit, std::numeric_limits<T>::max())));
    while (at + Lanes::kLanes <= length &&
           (abs(Lanes::load(values + at)) < ceiling) == lowBits(Lanes::kLanes)) {
      at += Lanes::kLanes;
    }
  }
  while (at < length && std::abs(static_cast<double>(values[at])) <= limit) ++at;
  return at;
}

size_t findBeyond(Coordinates values, double limit) {
  return values.visit([&](const auto* data) { return firstBeyond(data, values.length, limit); });
}

void checksum(std::span<int32_t> words, std::span<uint32_t> sums) {
  constexpr size_t kAhead = 512;
  requireArgument(sums.size() == 2);
  uint32_t even = 0x243f6a88;
  uint32_t odd = 0x13198a2e;
  for (size_t at = 0; at + 1 < words.size(); at += 2) {
    prefetch(&words[std::min(at + kAhead, words.size() - 1)]);
    even = std::rotl((even ^ static_cast<uint32_t>(words[at])) * 0x9e3779b1, 13);
    odd = std::rotl((odd ^ static_cast<uint32_t>(words[at + 1])) * 0x9e3779b1, 13);
  }
  sums[0] ^= even;
  sums[1] ^= odd;
}

size_t prepare(std::span<uint8_t> bytes) {
  adviseHugePages(bytes.data(), bytes.size());
  return (kCacheLine - reinterpret_cast<uintptr_t>(bytes.data()) % kCacheLine) % kCacheLine;
}

}  // namespace

void exportArrays(Exports& exports) {
  const KernelGroup group(exports, "arrays");
  group.add<findBeyond>("findBeyond");
  group.add<checksum>("checksum");
  group.add<prepare>("prepare");
}

}  // namespace orthant::ORTHANT_ISA
