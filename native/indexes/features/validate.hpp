#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <vector>

#include "indexes/features/layout.hpp"
#include "indexes/rtree/validate.hpp"

namespace orthant::ORTHANT_ISA::features {

// Checks the parts, their boxes, the tree and the ids.
class Validator {
 public:
  explicit Validator(const Block& block)
      : layout_(block), size_(block.header().size), ids_(idsBelowNext(block)) {}

  void run() {
    validateParts();
    std::vector<uint8_t> entered(layout_.partCount());
    const auto visitItem = [&](uint32_t index, const float* box) {
      const Part part = layout_.part(index);
      requireIntact(entered[index]++ == 0);
      if (part.isVisible()) requireEqual(Layout::TreeBoxes{box}[0], boxes_[index]);
    };
    rtree::Validator(layout_.tree(), false, visitItem).run();
    for (uint32_t index = 0; index < entered.size(); ++index)
      requireIntact(entered[index] == 1 || !layout_.part(index).isVisible());
  }

 private:
  static void requireEqual(const Box& stored, const Box& derived) {
    requireIntact(std::bit_cast<std::array<uint32_t, 4>>(stored) ==
                  std::bit_cast<std::array<uint32_t, 4>>(derived));
  }

  void validateParts() {
    uint64_t vertex = 0;
    uint64_t node = 0;
    boxes_.resize(layout_.partCount());
    for (uint32_t index = 0; index < layout_.partCount(); ++index) {
      const Part part = layout_.part(index);
      requireIntact(part.firstVertex == vertex && part.firstNode == node);
      validateRole(part, index);
      if (part.startsFeature() && part.role() != Role::kRemoved) ids_.see(part.id);
      if (part.isVisible()) boxes_[index] = validateChain(part);
      vertex += part.vertices;
      for (uint64_t width = (std::max(part.vertices, 2U) - 2) / kFanout + 1; width > 1;)
        node += width = (width - 1) / kFanout + 1;
    }
    requireIntact(vertex == layout_.vertexCount() && node == layout_.nodeCount());
    ids_.finish(size_);
  }

  void validateRole(const Part& part, uint32_t index) const {
    const Role role = part.role();
    if (!part.startsFeature()) {
      const Part before = layout_.part(index - 1);
      requireIntact(before.number() + 1 == part.number() && before.id == part.id &&
                    (before.role() == Role::kRemoved) == (role == Role::kRemoved));
    }
    if (role == Role::kHole) {
      requireIntact(part.afterShell <= part.number() &&
                    layout_.part(index - part.afterShell).role() == Role::kShell);
    }
    requireIntact(role != Role::kShell || layout_.hasRings());
    if (part.holdsNorthPole() || part.holdsSouthPole())
      requireIntact(layout_.isRound() && role != Role::kLine);
  }

  void validateVertices(const Part& part, const double* xs, const double* ys) const {
    const bool isRound = layout_.isRound();
    const double mostX = isRound ? 900 : kMaxCoordinate<double>;
    const double mostY = isRound ? 90 : kMaxCoordinate<double>;
    const size_t last = part.vertices - 1;
    for (size_t at = 0; at <= last; ++at) {
      if (std::abs(xs[at]) <= mostX && std::abs(ys[at]) <= mostY) continue;
      requireIntact(isRound && std::isnan(xs[at]) && std::isnan(ys[at]) && at >= 2 &&
                    at + 2 <= last && ys[at + 1] == ys[at - 2] && ys[at + 2] == ys[at - 1]);
    }
    requireIntact(!isRound || (xs[0] >= -180 && xs[0] < 180));
    requireIntact(part.role() == Role::kLine || (xs[0] == xs[last] && ys[0] == ys[last]));
  }

  // Gives the box that the tree should have for the part.
  Box validateChain(const Part& part) const {
    const Chain chain = layout_.chain(part);
    const Leaf first = chain.leaf(0);
    validateVertices(part, first.xs, first.ys);
    Box box = validateBelow(chain, chain.height(), 0);
    if (part.holdsNorthPole()) box.maxY = std::max(box.maxY, 90.0F);
    if (part.holdsSouthPole()) box.minY = std::min(box.minY, -90.0F);
    return box;
  }

  // Gives the box of a node, or on level 0 that of a leaf. Gaps fail every comparison.
  static Box validateBelow(const Chain& chain, uint32_t level, uint32_t index) {
    if (level == 0) {
      const Leaf leaf = chain.leaf(index);
      Position low{kInfinity<double>, kInfinity<double>};
      Position high{-kInfinity<double>, -kInfinity<double>};
      for (uint32_t at = 0; at < leaf.edges + leaf.step; ++at) {
        low = {std::min(low.x, leaf.xs[at]), std::min(low.y, leaf.ys[at])};
        high = {std::max(high.x, leaf.xs[at]), std::max(high.y, leaf.ys[at])};
      }
      return Box::around(low, high);
    }
    const Boxes<kFanout> boxes = chain.boxes(level, index);
    for (int lane = 0; lane < kFanout; ++lane) {
      const bool isUsed = (chain.lanes(level, index) >> lane & 1) != 0;
      requireEqual(boxes[lane],
                   isUsed ? validateBelow(chain, level - 1, index * kFanout + lane) : kNothing);
    }
    return boxes.around();
  }

  Layout layout_;
  size_t size_;
  OnceEach ids_;
  // By part.
  std::vector<Box> boxes_;
};

}  // namespace orthant::ORTHANT_ISA::features
