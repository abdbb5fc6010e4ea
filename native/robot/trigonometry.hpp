#pragma once

#include <array>
#include <numbers>

#include "robot/lanes.hpp"

// A sine and cosine that round alike on every backend, which those of the C library do not.
namespace orthant::ORTHANT_ISA::robot {

// ±1/n!, up to the term that the precision still needs at a quarter turn.
template <class T>
inline constexpr auto kTaylorTerms = [] {
  std::array<T, sizeof(T) == sizeof(float) ? 14 : 22> terms{1};
  double factorial = 1;
  for (size_t n = 1; n < terms.size(); ++n) {
    factorial *= static_cast<double>(n);
    terms[n] = static_cast<T>(((n & 2) != 0 ? -1 : 1) / factorial);
  }
  return terms;
}();

template <class T>
struct Turn {
  Lanes<T> sine;
  Lanes<T> cosine;
};

// Takes Taylor series at half the angle, which needs no branch, and doubles the result. Whole turns
// are taken off in double, so a joint that has wound up loses nothing in float.
template <class T>
ORTHANT_INLINE Turn<T> turnBy(const Lanes<double>& angle) {
  const auto rounder = Lanes<double>::broadcast(0x1.8p52);
  const auto turns = angle * Lanes<double>::broadcast(0.5 / std::numbers::pi);
  const Lanes<T> half = roundTo<T>((turns - (turns + rounder - rounder)) *
                                   Lanes<double>::broadcast(std::numbers::pi));
  const Lanes<T> square = half * half;
  constexpr auto& kTerms = kTaylorTerms<T>;
  auto cosine = Lanes<T>::broadcast(kTerms[kTerms.size() - 2]);
  auto sine = Lanes<T>::broadcast(kTerms.back());
  ORTHANT_UNROLL
  for (size_t n = kTerms.size() - 2; n > 0; n -= 2) {
    cosine = cosine * square + Lanes<T>::broadcast(kTerms[n - 2]);
    sine = sine * square + Lanes<T>::broadcast(kTerms[n - 1]);
  }
  sine = sine * half;
  return {(sine + sine) * cosine, (cosine - sine) * (cosine + sine)};
}

}  // namespace orthant::ORTHANT_ISA::robot
