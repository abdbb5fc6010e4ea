#pragma once

#include "indexes/mesh/layout.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// Covers the errors that are relative to a time: those of `RayFrame`, and of the vector tests.
template <class T>
inline constexpr T kSlack = 1 + T(sizeof(T) == 4 ? 0x1p-20 : 0x1p-32);

// A ray in the order of the axes of its `RayFrame`.
template <class T>
struct ShearedRay {
  T origin[3];
  T negatedSlopes[2];
};

// The steps of `RayFrame::timeOf` for all triangles of a leaf, with a bound on their error. It
// settles only what that would certainly agree with. Unused lanes hold NaN, and fail.
template <class T>
class LeafScreen {
 public:
  ORTHANT_INLINE LeafScreen(const T* corners, const int* axes, const ShearedRay<T>& ray) {
    Lanes<T> x[3], y[3];
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      const auto offset = [&](int axis) {
        return Lanes<T>::load(corners + (3 * i + axes[axis]) * kWidth) - all(ray.origin[axis]);
      };
      depths_[i] = offset(2);
      x[i] = multiplyAdd(depths_[i], all(ray.negatedSlopes[0]), offset(0));
      y[i] = multiplyAdd(depths_[i], all(ray.negatedSlopes[1]), offset(1));
    }
    const auto largest = [](const Lanes<T>* values) {
      return max(abs(values[0]), max(abs(values[1]), abs(values[2])));
    };
    const auto width = max(largest(x), largest(y));
    const auto drift = (width + largest(depths_)) * all(4 * kEpsilon<T>);
    error_ = multiplyAdd(drift * all(6), width + drift, all(kTiny<T>));
    const auto a = x[1] * y[2] - y[1] * x[2];
    const auto b = x[2] * y[0] - y[2] * x[0];
    const auto c = x[0] * y[1] - y[0] * x[1];
    inside_ = min(max(a, max(b, c)), all(0) - min(a, min(b, c)));
  }

  // The triangles that the line of the ray may cross.
  ORTHANT_INLINE uint32_t candidates() const { return inside_ <= error_; }

  // When the ray passes the first and the last corner of each triangle.
  struct Passage {
    Lanes<T> first, last;
  };

  // `inverse` is that of the ray's speed along its last axis.
  ORTHANT_INLINE Passage passage(T inverse) const {
    const auto a = depths_[0] * all(inverse), b = depths_[1] * all(inverse),
               c = depths_[2] * all(inverse);
    return {min(a, min(b, c)), max(a, max(b, c))};
  }

  // The triangles that the ray passes well within, and whose corners are all well within its range.
  ORTHANT_INLINE uint32_t sureHits(const Passage& passage, T earliest, T latest) const {
    return (inside_ + error_ < all(0)) & (all(earliest * kSlack<T> + kTiny<T>) < passage.first) &
           (passage.last * all(kSlack<T>) < all(latest));
  }

 private:
  static ORTHANT_INLINE Lanes<T> all(T value) { return Lanes<T>::broadcast(value); }

  // Negative if the ray passes within the edges, but for its `error_`.
  Lanes<T> inside_;
  Lanes<T> error_;
  Lanes<T> depths_[3];
};

}  // namespace orthant::ORTHANT_ISA::mesh
