#pragma once

#include <memory>

#include "robot/packed.hpp"
#include "simd/words.hpp"

namespace orthant::ORTHANT_ISA::robot {

using namespace orthant::robot;
using words::Floats;
using words::kLanes;

// A value for each of the configurations that are checked together.
template <class T>
using Lanes = Wide<T, kLanes>;

inline constexpr uint32_t kAllLanes = lowBits(kLanes);

template <class T>
struct Points {
  Lanes<T> axes[3];
};

template <class T>
ORTHANT_INLINE Lanes<T> roundTo(const Lanes<double>& values) {
  if constexpr (sizeof(T) == sizeof(float)) {
    return {{words::narrow(values)}};
  } else {
    return values;
  }
}

template <class T>
ORTHANT_INLINE T laneOf(const Lanes<T>& values, size_t lane) {
  T value;
  std::memcpy(&value, reinterpret_cast<const char*>(&values) + lane * sizeof(T), sizeof(T));
  return value;
}

// The point of one lane, in all of them.
template <class T>
ORTHANT_INLINE Points<T> spread(const Points<T>& points, size_t lane) {
  const auto axis = [&](size_t at) { return Lanes<T>::broadcast(laneOf(points.axes[at], lane)); };
  return {{axis(0), axis(1), axis(2)}};
}

template <class T>
ORTHANT_INLINE Lanes<T> squaredDistances(const Points<T>& a, const Points<T>& b) {
  const Lanes<T> x = a.axes[0] - b.axes[0];
  const Lanes<T> y = a.axes[1] - b.axes[1];
  const Lanes<T> z = a.axes[2] - b.axes[2];
  return x * x + y * y + z * z;
}

// An uninitialised array that takes no memory from the heap for a robot of the usual size. All
// of them together must fit well within the 128 kB of a thread's stack on musl.
template <class Item, size_t Usual>
class Workspace {
 public:
  explicit Workspace(size_t count)
      : heap_(count > Usual ? new Item[count] : nullptr), items_(heap_ ? heap_.get() : usual_) {}
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;

  Item& operator[](size_t at) const { return items_[at]; }
  Item* data() const { return items_; }

 private:
  Item usual_[Usual];
  std::unique_ptr<Item[]> heap_;
  Item* items_;
};

}  // namespace orthant::ORTHANT_ISA::robot
