#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

#include "simd/compiler.hpp"
#include "simd/vec.hpp"

// Twin of lib/geometry/orientation.ts, which gives the source of the error bound.
namespace orthant::ORTHANT_ISA {

inline constexpr double kErrorShare = 0x1p-51;
inline constexpr double kErrorFloor = 1e-300;

// The sign of a sum of six products of doubles, in integers, so that nothing rounds or underflows.
class ExactSum {
 public:
  void addProduct(double a, double b) {
    const Parts x = partsOf(a), y = partsOf(b);
    const int shift = x.exponent + y.exponent;
    terms_[count_++] = {x.low * y.low, shift};
    terms_[count_++] = {x.low * y.high + x.high * y.low, shift + kLowBits};
    terms_[count_++] = {x.high * y.high, shift + 2 * kLowBits};
  }

  // Adds from the least term up. Of the bits shifted out, it matters only whether any was set.
  int sign() {
    std::ranges::sort(terms_, {}, &Term::shift);
    int64_t sum = 0;
    bool remainder = false;
    int shift = 0;
    for (const Term& term : terms_) {
      const int step = std::min(term.shift - shift, 62);
      remainder |= (sum & ((int64_t{1} << step) - 1)) != 0;
      sum = (sum >> step) + term.value;
      shift = term.shift;
    }
    if (sum < 0) return -1;
    return sum > 0 || remainder ? 1 : 0;
  }

 private:
  // Halves of a mantissa, whose products leave room in 64 bits for all the terms.
  static constexpr int kLowBits = 27;

  struct Parts {
    int64_t high, low;
    int exponent;
  };
  struct Term {
    int64_t value;
    int shift;
  };

  static Parts partsOf(double value) {
    constexpr int64_t kImplicitBit = int64_t{1} << 52;
    const auto bits = std::bit_cast<int64_t>(value);
    const int biased = static_cast<int>(bits >> 52 & 0x7ff);
    const int64_t size = (bits & (kImplicitBit - 1)) + (biased > 0 ? kImplicitBit : 0);
    const int64_t mantissa = bits < 0 ? -size : size;
    return {mantissa >> kLowBits, mantissa & ((1 << kLowBits) - 1), std::max(biased, 1)};
  }

  std::array<Term, 18> terms_{};
  size_t count_ = 0;
};

struct Position {
  double x, y;
};

ORTHANT_NOINLINE inline int exactOrientation(Position a, Position b, Position p) {
  if ((a.x == p.x || b.y == p.y) && (a.y == p.y || b.x == p.x)) return 0;
  ExactSum determinant;
  for (const auto& [from, to] : {std::pair{a, b}, std::pair{b, p}, std::pair{p, a}}) {
    determinant.addProduct(from.x, to.y);
    determinant.addProduct(-from.y, to.x);
  }
  return determinant.sign();
}

// 1 if p is left of the line from a to b, -1 if it is right of it, and 0 if it is on it.
inline int orientation(Position a, Position b, Position p) {
  const double left = (a.x - p.x) * (b.y - p.y);
  const double right = (a.y - p.y) * (b.x - p.x);
  if (std::abs(left - right) > kErrorShare * (std::abs(left) + std::abs(right)) + kErrorFloor)
    return left > right ? 1 : -1;
  return exactOrientation(a, b, p);
}

}  // namespace orthant::ORTHANT_ISA
