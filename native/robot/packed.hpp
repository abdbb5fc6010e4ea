#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <span>

#include "core/error.hpp"

namespace orthant::robot {

// Reads the arrays of lib/robot/packing.ts, in order. No caller can reach these bytes, so what a
// kernel checks once stays true.
class Packed {
 public:
  explicit Packed(std::span<const uint8_t> bytes) : rest_(bytes) {
    requireArgument(reinterpret_cast<uintptr_t>(bytes.data()) % 8 == 0 && bytes.size() % 8 == 0);
  }

  template <class Record>
  std::span<const Record> next() {
    requireArgument(!rest_.empty());
    uint32_t length = 0;
    std::memcpy(&length, rest_.data(), sizeof length);
    rest_ = rest_.subspan(8);
    requireArgument(length <= rest_.size());
    const auto* records = reinterpret_cast<const Record*>(rest_.data());
    rest_ = rest_.subspan((size_t{length} + 7) / 8 * 8);
    return {records, length / sizeof(Record)};
  }

  template <class Record>
  std::span<const Record> next(size_t count) {
    const auto records = next<Record>();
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
