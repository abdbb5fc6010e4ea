#pragma once

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string_view>

#include "simd/vec.hpp"

// Numbers as JavaScript prints them. Each function writes at most kNumberBytes, and returns the
// end.
namespace orthant::ORTHANT_ISA::text {

constexpr size_t kNumberBytes = 32;

// Apple's library has the shortest form of a double only from macOS 13.3.
#if defined(__cpp_lib_to_chars) || (defined(_LIBCPP_AVAILABILITY_HAS_TO_CHARS_FLOATING_POINT) && \
                                    _LIBCPP_AVAILABILITY_HAS_TO_CHARS_FLOATING_POINT)
constexpr bool kFormatsDoubles = true;
inline char* shortest(char* out, double value, std::chars_format format) {
  return std::to_chars(out, out + kNumberBytes, value, format).ptr;
}
#else
constexpr bool kFormatsDoubles = false;
inline char* shortest(char* out, double /*value*/, std::chars_format /*format*/) { return out; }
#endif

inline char* append(char* out, std::string_view text) {
  return std::copy(text.begin(), text.end(), out);
}

// `unscaled` over ten to the `scale`, without zeros at the end of a fraction.
inline char* formatDecimal(char* out, int64_t unscaled, size_t scale) {
  if (unscaled < 0) *out++ = '-';
  const uint64_t size = unscaled < 0 ? 0 - static_cast<uint64_t>(unscaled) : unscaled;
  if (scale == 0) return std::to_chars(out, out + kNumberBytes - 1, size).ptr;
  std::array<char, kNumberBytes> padded{};
  char* const first = std::fill_n(padded.data(), scale + 1, '0');
  char* end = std::to_chars(first, padded.data() + padded.size(), size).ptr;
  char* const point = end - scale;
  out = std::copy(std::min(first, point - 1), point, out);
  while (end > point && end[-1] == '0') --end;
  if (end > point) *out++ = '.';
  return std::copy(point, end, out);
}

// ECMA-262's Number::toString.
inline char* formatNumber(char* out, double value) {
  const double size = std::abs(value);
  if (size < 0x1p53 && static_cast<double>(static_cast<int64_t>(value)) == value) {
    return formatDecimal(out, static_cast<int64_t>(value), 0);
  }
  if (size >= 1e-6 && size < 0x1p53) return shortest(out, value, std::chars_format::fixed);
  if (std::isnan(value)) return append(out, "NaN");
  if (std::isinf(value)) return append(out, value < 0 ? "-Infinity" : "Infinity");
  char* end = shortest(out, value, std::chars_format::scientific);
  char* const exponent = std::find(out, end, 'e');
  if (size < 1 || size >= 1e21) {
    // The exponent has no zero in front.
    if (exponent[2] == '0') end = std::copy(exponent + 3, end, exponent + 2);
    return end;
  }
  // A long integer has its shortest digits, and then zeros.
  const int length = (value < 0 ? 2 : 1) + 10 * (exponent[2] - '0') + (exponent[3] - '0');
  std::fill(std::remove(out, exponent, '.'), out + length, '0');
  return out + length;
}

}  // namespace orthant::ORTHANT_ISA::text
