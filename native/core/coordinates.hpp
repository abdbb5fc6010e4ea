#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "core/block.hpp"

namespace orthant {

// A caller's flat array, read in place whichever element type it has.
struct Coordinates {
  const void* data;
  size_t length;
  Precision precision;

  // Calls `use` with a pointer of the true type.
  template <class Use>
  ORTHANT_INLINE auto visit(Use use) const {
    if (precision == Precision::kFloat32) return use(static_cast<const float*>(data));
    if (precision == Precision::kFloat64) return use(static_cast<const double*>(data));
    return use(static_cast<const int32_t*>(data));
  }

  template <class T>
  void copyTo(T* to, size_t first, size_t count) const {
    visit([&](const auto* from) {
      for (size_t i = 0; i < count; ++i) to[i] = static_cast<T>(from[first + i]);
    });
  }
};

// A number of axes: a constant for `Fixed` above 0, so that loops over them unroll.
template <size_t Fixed>
class Axes {
 public:
  static constexpr size_t kCapacity = Fixed > 0 ? Fixed : kMaxDimensions;

  explicit Axes(size_t count) : count_(count) {}
  constexpr size_t count() const { return Fixed > 0 ? Fixed : count_; }

 private:
  size_t count_;
};

// Only the vector kernels specialise: few processors need the scalar ones, and each copy costs
// build time.
template <class Use>
ORTHANT_INLINE auto withAxes(size_t count, Use use) {
#if defined(ORTHANT_AVX2) || defined(ORTHANT_NEON)
  if (count == 3) return use(Axes<3>(count));
  if (count == 2) return use(Axes<2>(count));
#endif
  return use(Axes<0>(count));
}

// Calls `use` with a zero of the type that the block stores.
template <class Use>
ORTHANT_INLINE auto withScalar(const Block& block, Use use) {
  if (block.header().precision == Precision::kFloat32) return use(float{});
  return use(double{});
}

}  // namespace orthant
