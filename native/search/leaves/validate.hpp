#pragma once

#include <algorithm>

#include "core/vouch.hpp"
#include "search/leaves/layout.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

// A child as its parent has it: its minimum on axis 0 among the boxes, and its lowest id.
template <class T>
struct ChildBounds {
  const T* box;
  uint32_t lowestId;

  void requireExtent(size_t axis, T low, T high) const {
    requireIntact(box[2 * axis * kLeafFanout] == low && box[(2 * axis + 1) * kLeafFanout] == high);
  }

  void requireEmpty(size_t axes) const {
    for (size_t axis = 0; axis < axes; ++axis) requireExtent(axis, kInfinity<T>, -kInfinity<T>);
    requireIntact(lowestId == kNoId);
  }

  void requireTightOnLeaf(size_t axes, const T* points, size_t length) const {
    using Points = Wide<T, kLeafSize>;
    for (size_t axis = 0; axis < axes; ++axis, points += kLeafSize) {
      const Points values = Points::load(points);
      const Points used = length == kLeafSize
                              ? values
                              : select(lowBits(length), values, Points::broadcast(-kInfinity<T>));
      requireExtent(axis, values.least(), used.greatest());
    }
    requireLowestOf(reinterpret_cast<const uint32_t*>(points), length);
  }

  void requireTightOnNode(size_t axes, const T* boxes, const uint32_t* lowestIds) const {
    using Children = Wide<T, kLeafFanout>;
    for (size_t axis = 0; axis < axes; ++axis, boxes += size_t{2} * kLeafFanout) {
      requireExtent(axis, Children::load(boxes).least(),
                    Children::load(boxes + kLeafFanout).greatest());
    }
    requireLowestOf(lowestIds, kLeafFanout);
  }

  void requireLowestOf(const uint32_t* ids, size_t count) const {
    uint32_t lowest = kNoId;
    for (size_t at = 0; at < count; ++at) lowest = std::min(lowest, ids[at]);
    requireIntact(lowestId == lowest);
  }
};

// Checks the coordinates of a leaf, and shows its ids to `ids`.
template <class T>
void validateLeaf(const T* points, size_t axes, size_t length, bool integers, OnceEach& ids) {
  using Points = Wide<T, kLeafSize>;
  requireIntact(length <= kLeafSize);
  for (size_t axis = 0; axis < axes; ++axis, points += kLeafSize) {
    const Points values = Points::load(points);
    requireIntact((abs(values) <= Points::broadcast(kMaxCoordinate<T>)) == lowBits(length) &&
                  equal(values, Points::broadcast(kInfinity<T>)) == ~lowBits(length));
    if (integers) requireIntegers(points, length);
  }
  ids.see(reinterpret_cast<const uint32_t*>(points), length);
}

}  // namespace orthant::ORTHANT_ISA
