#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>

#include "simd/vec.hpp"

// Arithmetic without rounding, twin of lib/geometry/expansion.ts.
namespace orthant::ORTHANT_ISA {

// The power of two that scales the magnitude of a normal `value` into [1, 2).
inline double inverseScale(double value) {
  constexpr uint64_t kExponent = uint64_t{0x7ff} << 52;
  return std::bit_cast<double>((uint64_t{2046} << 52) -
                               (std::bit_cast<uint64_t>(value) & kExponent));
}

// What rounding took from the `sum` of a and b.
inline double sumError(double a, double b, double sum) {
  const double fromB = sum - a;
  return a - (sum - fromB) + (b - fromB);
}

// What rounding took from the `product` of a and b (Dekker, 1971).
inline double productError(double a, double b, double product) {
  const auto upperHalf = [](double value) {
    const double spread = value * 134217729.0;
    return spread - (spread - value);
  };
  const double aHigh = upperHalf(a), aLow = a - aHigh;
  const double bHigh = upperHalf(b), bLow = b - bHigh;
  return aLow * bLow - (product - aHigh * bHigh - aLow * bHigh - aHigh * bLow);
}

// An exact sum of up to 48 products, held as floats of rising magnitude that share no bit.
class Expansion {
 public:
  void addProduct(double a, double b, double c) {
    if (a == 0 || b == 0 || c == 0) return;
    const double high = a * b;
    const double low = productError(a, b, high);
    add(high * c);
    add(productError(high, c, high * c));
    add(low * c);
    add(productError(low, c, low * c));
  }

  // The sum, with its true sign and within a few roundings.
  double estimate() const {
    double sum = 0;
    for (size_t at = 0; at < length_; ++at) sum += parts_[at];
    return sum;
  }

 private:
  void add(double value) {
    if (value == 0) return;
    size_t kept = 0;
    for (size_t at = 0; at < length_; ++at) {
      const double sum = value + parts_[at];
      const double error = sumError(value, parts_[at], sum);
      if (error != 0) parts_[kept++] = error;
      value = sum;
    }
    parts_[kept] = value;
    length_ = kept + 1;
  }

  double parts_[4 * 48];
  size_t length_ = 0;
};

}  // namespace orthant::ORTHANT_ISA
