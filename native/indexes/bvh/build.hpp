#pragma once

#include <memory>
#include <span>

#include "search/hierarchy/arrange.hpp"
#include "search/hierarchy/fit.hpp"

namespace orthant::ORTHANT_ISA::bvh {

using namespace hierarchy;

// Splits on the `chosen` axes, of which there are at most three.
template <class T>
std::unique_ptr<Lists> arrangeBoxes(const Coordinates& boxes, size_t axes,
                                    std::span<const uint32_t> chosen, size_t threads) {
  requireArgument(axes > 0 && chosen.size() <= 3);
  for (const uint32_t axis : chosen) requireArgument(axis < axes);
  const auto describe = [&](size_t id, Item<T>& item) {
    item = {};
    boxes.visit([&](const auto* values) {
      for (size_t i = 0; i < chosen.size(); ++i) {
        const auto* low = values + 2 * id * axes + chosen[i];
        item.setAxis(i, static_cast<T>(low[0]), static_cast<T>(low[axes]));
      }
    });
  };
  return arrange<T>(boxes.length / (2 * axes), chosen.size(), false, threads, describe);
}

// Without `boxes`, the items keep the ones that they have.
template <class T>
void fitBoxes(const Nodes<T>& tree, const Coordinates& boxes, size_t threads) {
  const size_t axes = tree.axes;
  fitNodes<T>(tree, threads, [&](size_t id, T* slot) {
    if (boxes.length == 0) return;
    requireIntact(2 * axes * (id + 1) <= boxes.length);
    boxes.visit([&](const auto* values) {
      for (size_t axis = 0; axis < axes; ++axis) {
        slot[2 * axis * kWidth] = static_cast<T>(values[2 * id * axes + axis]);
        slot[(2 * axis + 1) * kWidth] = static_cast<T>(values[(2 * id + 1) * axes + axis]);
      }
    });
  });
}

}  // namespace orthant::ORTHANT_ISA::bvh
