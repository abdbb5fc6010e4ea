#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>

#include "core/error.hpp"

namespace orthant::robot {

// The name of an array in a table, as the hash that lib/robot/packing.ts gives it.
struct ArrayName {
  uint32_t hash = 0;

  // NOLINTNEXTLINE(google-explicit-constructor)
  consteval ArrayName(const char* name) {
    for (; *name != 0; ++name) hash = hash * 31 + static_cast<uint32_t>(*name);
  }
};

// Reads the arrays of lib/robot/packing.ts, in order, and refuses one that has another name. No
// caller can reach these bytes, so what a kernel checks once stays true.
class Packed {
 public:
  explicit Packed(std::span<const uint8_t> bytes) : rest_(bytes) {
    requireArgument(reinterpret_cast<uintptr_t>(bytes.data()) % 8 == 0 && bytes.size() % 8 == 0);
  }

  template <class Record>
  std::span<const Record> next(ArrayName name) {
    requireArgument(!rest_.empty());
    uint32_t prefix[2];
    std::memcpy(prefix, rest_.data(), sizeof prefix);
    const auto [length, hash] = prefix;
    rest_ = rest_.subspan(sizeof prefix);
    requireArgument(length <= rest_.size() && hash == name.hash);
    const auto* records = reinterpret_cast<const Record*>(rest_.data());
    rest_ = rest_.subspan((size_t{length} + 7) / 8 * 8);
    return {records, length / sizeof(Record)};
  }

  template <class Record>
  std::span<const Record> next(ArrayName name, size_t count) {
    const auto records = next<Record>(name);
    requireArgument(records.size() == count);
    return records;
  }

 private:
  std::span<const uint8_t> rest_;
};

// A rigid motion: the images of the three axes, and of the origin.
template <class T>
struct Pose {
  T axes[3][3];
  T origin[3];
};

}  // namespace orthant::robot
