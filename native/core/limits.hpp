#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>

// The same limits as lib/core/base/limits.ts, which gives the reasons.
namespace orthant {

inline constexpr uint32_t kNoId = 0xffffffff;
inline constexpr size_t kMaxDimensions = 4096;
inline constexpr size_t kMaxResults = size_t{1} << 28;

template <class T>
inline constexpr T kInfinity = std::numeric_limits<T>::infinity();

template <class T>
inline constexpr T kMaxCoordinate = static_cast<T>(sizeof(T) == 4 ? 1e17 : 1e150);

}  // namespace orthant
