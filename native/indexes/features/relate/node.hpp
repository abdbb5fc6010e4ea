#pragma once

#include <array>

#include "indexes/features/crossing.hpp"

namespace orthant::ORTHANT_ISA::features {

// The sign of a sum of up to 72 products of four doubles, held in integers so that nothing rounds.
class QuarticSum {
 public:
  void addProduct(const std::array<double, 4>& factors) {
    std::array<int64_t, kProductDigits> product{1};
    int length = 1, place = 0;
    for (const double factor : factors) {
      if (factor == 0) return;
      const auto bits = std::bit_cast<uint64_t>(factor);
      const int biased = static_cast<int>(bits >> 52 & 0x7ff), exponent = std::max(biased, 1);
      const uint64_t implicit = uint64_t{1} << 52;
      const uint64_t mantissa = ((bits & (implicit - 1)) + (biased > 0 ? implicit : 0))
                                << exponent % kDigitBits;
      std::array<int64_t, kProductDigits> next{};
      for (int digit = 0; digit < kFactorDigits; ++digit) {
        const auto size = static_cast<int64_t>(mantissa >> digit * kDigitBits & kDigitMask);
        for (int at = 0; at < length; ++at)
          next[at + digit] += product[at] * (factor < 0 ? -size : size);
      }
      product = next;
      length += kFactorDigits - 1;
      place += exponent / kDigitBits;
    }
    for (int at = 0; at < length; ++at) digits_[place + at] += product[at];
  }

  int sign() const {
    int64_t carry = 0;
    bool remainder = false;
    for (const int64_t digit : digits_) {
      remainder |= ((carry + digit) & kDigitMask) != 0;
      carry = (carry + digit) >> kDigitBits;
    }
    if (carry < 0) return -1;
    return carry > 0 || remainder ? 1 : 0;
  }

 private:
  // Digits are so short that their sums fit in 63 bits with no carrying.
  static constexpr int kDigitBits = 12, kDigitMask = (1 << kDigitBits) - 1;
  static constexpr int kFactorDigits = 6, kProductDigits = 4 * (kFactorDigits - 1) + 1;

  std::array<int64_t, 4 * (0x7ff / kDigitBits) + kProductDigits> digits_{};
};

// A place where outlines meet: a vertex, or the crossing of two edges. A crossing is never
// computed, since doubles cannot hold it. Each question about it is put to the ends of its edges
// instead.
class Node {
 public:
  explicit Node(Position vertex) : low_(vertex), high_(vertex), isCrossing_(false) {}

  // Each edge must have its ends strictly on both sides of the other.
  Node(const Edge& a, const Edge& b)
      : low_{std::max(lowOf(a).x, lowOf(b).x), std::max(lowOf(a).y, lowOf(b).y)},
        high_{std::min(highOf(a).x, highOf(b).x), std::min(highOf(a).y, highOf(b).y)},
        isCrossing_(true),
        a_(a),
        b_(b) {}

  // The corners of a box around it.
  Position low() const { return low_; }
  Position high() const { return high_; }

  // The sign of its x less this one.
  int compareX(double x) const {
    if (x < low_.x) return 1;
    if (x > high_.x) return -1;
    return low_.x == high_.x ? 0 : sideOfCrossing({{x, 1}, {x, 0}});
  }

  int compareY(double y) const {
    if (y < low_.y) return 1;
    if (y > high_.y) return -1;
    return low_.y == high_.y ? 0 : sideOfCrossing({{0, y}, {1, y}});
  }

  // As `orientation`: 1 if it is left of the line, -1 if it is right of it, and 0 if it is on it.
  int sideOf(const Edge& line) const {
    if (!isCrossing_) return orientation(line.from, line.to, low_);
    const auto is = [&](const Edge& own) {
      return (same(own.from, line.from) && same(own.to, line.to)) ||
             (same(own.from, line.to) && same(own.to, line.from));
    };
    return is(a_) || is(b_) ? 0 : sideOfCrossing(line);
  }

 private:
  // The determinant of `orientation`, and the sum of the magnitudes of its two products.
  struct Estimate {
    double value, size;

    Estimate(const Edge& line, Position p) {
      const double left = (line.from.x - p.x) * (line.to.y - p.y);
      const double right = (line.from.y - p.y) * (line.to.x - p.x);
      value = left - right;
      size = std::abs(left) + std::abs(right) + kErrorFloor;
    }
  };

  // The same determinant, as six products.
  static std::array<Position, 6> termsOf(const Edge& line, Position p) {
    const Position a = line.from, b = line.to;
    return {{{a.x, b.y}, {-a.y, b.x}, {b.x, p.y}, {-b.y, p.x}, {p.x, a.y}, {-p.y, a.x}}};
  }

  // With p and q the ends of `a_`, and f and g the determinants of `line` and `b_`, f at the
  // crossing is (g(p) f(q) - g(q) f(p)) / (g(p) - g(q)), whose divisor has the sign of g(p).
  ORTHANT_NOINLINE int sideOfCrossing(const Edge& line) const {
    const Position p = a_.from, q = a_.to;
    const int divisor = orientation(b_.from, b_.to, p);
    const Estimate gp(b_, p), gq(b_, q), fp(line, p), fq(line, q);
    const double value = gp.value * fq.value - gq.value * fp.value;
    const double size = gp.size * fq.size + gq.size * fp.size;
    if (std::abs(value) > 4 * kErrorShare * size + kErrorFloor)
      return value > 0 ? divisor : -divisor;
    QuarticSum sum;
    for (const Position g : termsOf(b_, p))
      for (const Position f : termsOf(line, q)) sum.addProduct({g.x, g.y, f.x, f.y});
    for (const Position g : termsOf(b_, q))
      for (const Position f : termsOf(line, p)) sum.addProduct({-g.x, g.y, f.x, f.y});
    return sum.sign() * divisor;
  }

  Position low_, high_;
  bool isCrossing_;
  Edge a_{}, b_{};
};

}  // namespace orthant::ORTHANT_ISA::features
