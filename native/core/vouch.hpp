#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

#include "core/coordinates.hpp"
#include "core/error.hpp"
#include "core/limits.hpp"

// Each validate.hpp checks at least what its twin in TypeScript does, with `requireIntact`.
namespace orthant {

// Whether `validate` passes, given a zero of the block's type. TypeScript names a fault.
template <class Validate>
bool passes(const Block& block, Validate validate) {
  try {
    withScalar(block, validate);
    return true;
  } catch (const Error&) {
    return false;
  }
}

// Numbers below a limit, of which none may come twice.
class OnceEach {
 public:
  // For up to about `count` numbers. Few and large ones are sorted, and others take a bit each.
  OnceEach(uint64_t limit, size_t count)
      : limit_(limit), isSparse_(limit / 64 > count), bits_(isSparse_ ? 0 : limit / 64 + 1) {}

  ORTHANT_INLINE void see(uint32_t number) {
    requireIntact(number < limit_);
    if (isSparse_) return sparse_.push_back(number);
    bits_[number / 64] |= uint64_t{1} << number % 64;
    ++seen_;
  }

  void see(const uint32_t* numbers, size_t count) {
    for (size_t at = 0; at < count; ++at) see(numbers[at]);
  }

  // Requires that it has seen just so many, all different.
  ORTHANT_NOINLINE void finish(size_t count) {
    std::sort(sparse_.begin(), sparse_.end());
    size_t different = std::unique(sparse_.begin(), sparse_.end()) - sparse_.begin();
    for (const uint64_t word : bits_) different += std::popcount(word);
    requireIntact(different == count && seen_ + sparse_.size() == count);
  }

 private:
  uint64_t limit_;
  bool isSparse_;
  std::vector<uint64_t> bits_;
  std::vector<uint32_t> sparse_;
  size_t seen_ = 0;
};

// The ids of an index that changes, which are below the next one.
inline OnceEach idsBelowNext(const Block& block) {
  requireIntact(block.header().size <= block.bytes().size());
  // A new build has the ids below its size, and has not written the next one.
  const double next = std::max<double>(block.header().size, *block.fields<double>());
  return {static_cast<uint64_t>(std::min<double>(next, kNoId)), block.header().size};
}

template <class T>
void requireIntegers(const T* values, size_t count) {
  for (size_t at = 0; at < count; ++at) {
    const T value = values[at];
    requireIntact(value >= T{INT32_MIN} && value < -T{INT32_MIN} &&
                  static_cast<T>(static_cast<int32_t>(value)) == value);
  }
}

}  // namespace orthant
