#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "indexes/features/layout.hpp"

namespace orthant::ORTHANT_ISA::features {

// Copies the vertices of parts into a block, and builds the tree of boxes over each.
class PartFiller {
 public:
  PartFiller(const Block& block, std::span<const double> xy)
      : PartFiller(*block.fields<Fields>(), Sections(block), xy) {}

  // Gives the box of the part for the R-tree. A `source` of `kNoId` has its vertices in place.
  Box fill(size_t index, uint32_t source) const {
    requireIntact(index < parts_.size());
    const Part part = parts_[index];
    requireIntact(uint64_t{part.firstVertex} + part.vertices <= vertexCapacity_);
    requireArgument(source == kNoId || 2 * (uint64_t{source} + part.vertices) <= xy_.size());
    const double* from = source == kNoId ? nullptr : xy_.data() + size_t{2} * source;
    Box box = part.vertices <= kFanout + 1 ? fillLeaf(part, from, 0) : fillChain(part, from);
    if (part.holdsNorthPole()) box.maxY = std::max(box.maxY, 90.0F);
    if (part.holdsSouthPole()) box.minY = std::min(box.minY, -90.0F);
    return box;
  }

 private:
  PartFiller(Fields fields, Sections sections, std::span<const double> xy)
      : xy_(xy),
        vertexCapacity_(fields.vertexCapacity),
        nodeCapacity_(fields.nodeCapacity),
        xs_(sections.take<double>(uint64_t{fields.vertexCapacity} + kFanout)),
        ys_(sections.take<double>(uint64_t{fields.vertexCapacity} + kFanout)),
        parts_(sections.take<Part>(fields.partCapacity), fields.partCapacity),
        nodes_(sections.take<float>(uint64_t{fields.nodeCapacity} * kNodeFloats)) {}

  // Gaps fail every comparison.
  ORTHANT_INLINE Box fillLeaf(const Part& part, const double* from, size_t leaf) const {
    double* xs = xs_ + part.firstVertex;
    double* ys = ys_ + part.firstVertex;
    Position low{kInfinity<double>, kInfinity<double>};
    Position high{-kInfinity<double>, -kInfinity<double>};
    const size_t end = std::min<size_t>(part.vertices, (leaf + 1) * kFanout + 1);
    for (size_t at = leaf * kFanout; at < end; ++at) {
      const double x = from != nullptr ? from[2 * at] : xs[at];
      const double y = from != nullptr ? from[2 * at + 1] : ys[at];
      xs[at] = x;
      ys[at] = y;
      low = {std::min(low.x, x), std::min(low.y, y)};
      high = {std::max(high.x, x), std::max(high.y, y)};
    }
    return Box::around(low, high);
  }

  Box fillChain(const Part& part, const double* from) const {
    size_t width = (part.vertices - 2) / kFanout + 1;
    size_t level = part.firstNode;
    writeLevel(level, width, [&](size_t leaf) { return fillLeaf(part, from, leaf); });
    while ((width = (width - 1) / kFanout + 1) > 1) {
      writeLevel(level + width, width, [&](size_t below) { return boxOfNode(level + below); });
      level += width;
    }
    return boxOfNode(level);
  }

  // Writes the nodes from `first` on, over `width` children.
  template <class BoxOf>
  void writeLevel(size_t first, size_t width, BoxOf boxOf) const {
    const size_t nodes = (width - 1) / kFanout + 1;
    requireIntact(first + nodes <= nodeCapacity_);
    for (size_t slot = 0; slot < nodes * kFanout; ++slot) {
      const Box box = slot < width ? boxOf(slot) : kNothing;
      float* lane = nodes_ + (first + slot / kFanout) * kNodeFloats + slot % kFanout;
      for (const float bound : {box.minX, box.maxX, box.minY, box.maxY}) {
        *lane = bound;
        lane += kFanout;
      }
    }
  }

  Box boxOfNode(size_t node) const { return Boxes<kFanout>{nodes_ + node * kNodeFloats}.around(); }

  std::span<const double> xy_;
  size_t vertexCapacity_, nodeCapacity_;
  double* xs_;
  double* ys_;
  std::span<const Part> parts_;
  float* nodes_;
};

}  // namespace orthant::ORTHANT_ISA::features
