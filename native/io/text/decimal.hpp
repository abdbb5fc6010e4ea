#pragma once

#include <array>
#include <cstdint>
#include <limits>

#include "io/text/rows.hpp"

namespace orthant::ORTHANT_ISA::text {

constexpr double kNoNumber = std::numeric_limits<double>::quiet_NaN();

// Those that a double holds exactly.
constexpr std::array<double, 23> kPowersOfTen = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                                 1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                                 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// What rounding took from `product`, which is a times b (Dekker, 1971).
inline double productError(double a, double b, double product) {
  const auto highHalf = [](double value) {
    const double scaled = value * 134217729.0;
    return scaled - (scaled - value);
  };
  const double aHigh = highHalf(a);
  const double bHigh = highHalf(b);
  const double aLow = a - aHigh;
  const double bLow = b - bHigh;
  return (((aHigh * bHigh - product) + aHigh * bLow) + aLow * bHigh) + aLow * bLow;
}

// The double nearest to `digits` over `power`, or NaN if it lies too near a tie to tell. Digits
// below 2^53 need one division (Clinger, 1990); for more, its exact remainder corrects it.
inline double nearestQuotient(int64_t digits, double power) {
  const auto high = static_cast<double>(digits);
  const double quotient = high / power;
  if (digits <= (int64_t{1} << 53)) return quotient;
  const auto low = static_cast<double>(digits - static_cast<int64_t>(high));
  const double product = quotient * power;
  const double correction =
      (((high - product) - productError(quotient, power, product)) + low) / power;
  const double nearest = quotient + correction * (1 + 0x1p-40);
  return nearest == quotient + correction * (1 - 0x1p-40) ? nearest : kNoNumber;
}

// Appends the digits at `at` to `digits`, eight at a time while there are so many (Lemire, 2021).
inline void readDigits(const uint8_t*& at, const uint8_t* end, uint64_t& digits) {
  while (end - at >= 8) {
    const uint64_t word = loadWord(at);
    uint64_t values = word - 0x3030303030303030;
    if ((((word + 0x4646464646464646) | values) & 0x8080808080808080) != 0) break;
    values = (values * 10 + (values >> 8)) & 0x00ff00ff00ff00ff;
    values = (values * 100 + (values >> 16)) & 0x0000ffff0000ffff;
    digits = digits * 100000000 + ((values * 10000 + (values >> 32)) & 0xffffffff);
    at += 8;
  }
  for (; at < end && *at >= '0' && *at <= '9'; ++at) digits = digits * 10 + (*at - '0');
}

// Reads a decimal without an exponent, of up to 18 digits after any zeros, and moves `at` past it.
// Anything else gives NaN.
inline double readDecimal(const uint8_t*& at, const uint8_t* end, uint8_t mark) {
  const bool negative = at < end && *at == '-';
  if (negative || (at < end && *at == '+')) ++at;
  const uint8_t* const first = at;
  uint64_t digits = 0;
  readDigits(at, end, digits);
  auto count = static_cast<size_t>(at - first);
  size_t places = 0;
  if (at < end && *at == mark) {
    const uint8_t* const fraction = ++at;
    readDigits(at, end, digits);
    places = at - fraction;
    count += places;
  }
  if (count == 0 || places >= kPowersOfTen.size()) return kNoNumber;
  for (const uint8_t* zero = first; count > 18 && (*zero == '0' || *zero == mark); ++zero) {
    if (*zero == '0') --count;
  }
  if (count > 18) return kNoNumber;
  const double value = nearestQuotient(static_cast<int64_t>(digits), kPowersOfTen[places]);
  return negative ? -value : value;
}

}  // namespace orthant::ORTHANT_ISA::text
