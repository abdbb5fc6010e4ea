#include <cmath>

#include "core/call.hpp"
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

// (values, limit): the place of the first value that is NaN or of greater magnitude, else the
// length.
void findBeyond(Call& call) {
  const Coordinates values = call.coordinates(0);
  const double limit = call.number(1);
  call.answer(static_cast<double>(
      values.visit([&](const auto* data) { return firstBeyond(data, values.length, limit); })));
}

// (bytes): readies new memory for an index, and gives the offset of its first cache line.
void prepare(Call& call) {
  const auto bytes = call.array<uint8_t>(0);
  adviseHugePages(bytes.data(), bytes.size());
  call.answer(static_cast<double>(
      (kCacheLine - reinterpret_cast<uintptr_t>(bytes.data()) % kCacheLine) % kCacheLine));
}

}  // namespace

void exportArrays(Exports& exports) {
  exports.add("arrays", "findBeyond", findBeyond);
  exports.add("arrays", "prepare", prepare);
}

}  // namespace orthant::ORTHANT_ISA
