#pragma once

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "core/limits.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// The p-norm for any p above 1; lib/search/metrics/minkowski.ts explains the arithmetic. A sum of
// powers leaves the range of a float, so the key is the distance itself. A vector pass first rules
// out the lanes that are surely beyond the limit, and only the rest take a root.
template <class T>
class Minkowski {
 public:
  // An exponent from a damaged header is replaced by one that keeps the loops short.
  explicit Minkowski(double p) : p_(p >= 1 && p <= kGreatestExponent ? p : 1) {}

  template <class Difference>
  ORTHANT_INLINE auto key(size_t axes, Difference difference, T limit) const {
    using Lanes = decltype(difference(0));
    // Through a pointer, so that all callers share one copy of the code.
    const auto read = [](const void* erased, size_t axis) {
      return abs((*static_cast<const Difference*>(erased))(axis));
    };
    return distances<Lanes>(axes, read, &difference, limit);
  }

 private:
  static constexpr double kGreatestExponent = 0x1p50;
  static constexpr double kGreatestMultiplied = 1024;
  static constexpr double kNegligible = 1e-200;

  template <class Number>
  static ORTHANT_INLINE Number wholePower(const Number& base, uint32_t exponent) {
    Number result = base;
    for (uint32_t bit = std::bit_floor(exponent) >> 1; bit != 0; bit >>= 1) {
      result = result * result;
      if ((exponent & bit) != 0) result = result * base;
    }
    return result;
  }

  ORTHANT_NOINLINE double power(double base) const {
    const bool whole = p_ <= kGreatestMultiplied && p_ == static_cast<uint32_t>(p_);
    return whole ? wholePower(base, static_cast<uint32_t>(p_)) : std::pow(base, p_);
  }

  ORTHANT_NOINLINE double scaleFor(double largest) const {
    const double steps = std::exp2(std::ceil(std::log2(p_ / kGreatestMultiplied)));
    return std::exp2(-std::floor(std::log2(largest) * steps + 0.5) / steps);
  }

  ORTHANT_NOINLINE double root(double sum, double scale, double largest) const {
    if (!(sum < kInfinity<double>)) return kInfinity<double>;
    const auto at = [](uint64_t bits) { return std::bit_cast<double>(bits); };
    auto bits = std::bit_cast<uint64_t>(std::max(largest, std::pow(sum, 1 / p_) / scale));
    while (power(at(bits) * scale) < sum) ++bits;
    while (at(bits) > largest && power(at(bits - 1) * scale) >= sum) --bits;
    return at(bits);
  }

  // At most x^p, to within rounding. A harmonic mean of x and 1 stands in for the fractional power.
  ORTHANT_INLINE Vec<T> powerOrLess(Vec<T> x) const {
    const auto whole = static_cast<uint32_t>(p_);
    const Vec<T> result = wholePower(x, whole);
    if (p_ == whole) return result;
    const double fraction = p_ - whole;
    return result * x /
           (Vec<T>::broadcast(static_cast<T>(fraction)) +
            Vec<T>::broadcast(static_cast<T>(1 - fraction)) * x);
  }

  template <class Lanes>
  ORTHANT_NOINLINE Lanes distances(size_t axes, Lanes (*read)(const void*, size_t),
                                   const void* source, T limit) const {
    const bool filtered = p_ <= kGreatestMultiplied && limit > T{1e-30F} && limit < T{1e30F};
    const T margin = 1 + static_cast<T>(2 * axes + 16) * std::numeric_limits<T>::epsilon();
    const auto inverse = Vec<T>::broadcast(filtered ? 1 / (limit * margin) : 0);
    Lanes largest = Lanes::broadcast(0);
    Lanes shares = largest;
    for (size_t axis = 0; axis < axes; ++axis) {
      const Lanes gaps = read(source, axis);
      largest = max(largest, gaps);
      for (int i = 0; filtered && i < Lanes::kParts; ++i)
        shares.parts[i] = shares.parts[i] + powerOrLess(gaps.parts[i] * inverse);
    }
    uint32_t near = (largest <= Lanes::broadcast(limit)) & (shares <= Lanes::broadcast(1));
    T keys[Lanes::kLanes];
    select(near, largest, Lanes::broadcast(kInfinity<T>)).store(keys);

    double scales[Lanes::kLanes];
    double sums[Lanes::kLanes];
    for (uint32_t rest = near; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      if (!(keys[lane] > kNegligible && keys[lane] < kInfinity<T>)) near &= ~(1U << lane);
      scales[lane] = scaleFor(keys[lane]);
      sums[lane] = 0;
    }
    for (size_t axis = 0; near != 0 && axis < axes; ++axis) {
      T gaps[Lanes::kLanes];
      read(source, axis).store(gaps);
      for (uint32_t rest = near; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        sums[lane] += power(gaps[lane] * scales[lane]);
      }
    }
    for (; near != 0; near &= near - 1) {
      const int lane = std::countr_zero(near);
      keys[lane] = static_cast<T>(root(sums[lane], scales[lane], keys[lane]));
    }
    return Lanes::load(keys);
  }

  double p_;
};

}  // namespace orthant::ORTHANT_ISA
