#pragma once

#include "indexes/features/boxes.hpp"
#include "indexes/rtree/layout.hpp"

// lib/indexes/features/layout.ts describes the layout.
namespace orthant::ORTHANT_ISA::features {

inline constexpr int kFanout = 8;
inline constexpr size_t kNodeFloats = size_t{4} * kFanout;
// Testing so many leaves of a ring is quicker than waiting for their boxes.
inline constexpr uint32_t kFewLeaves = 2;

inline constexpr uint32_t kRetired = 1U << 31;
inline constexpr uint32_t kStampUnit = 4;
// The box of an unused lane.
inline constexpr Box kNothing = {kInfinity<float>, -kInfinity<float>, kInfinity<float>,
                                 -kInfinity<float>};

using Doubles = Wide<double, kFanout>;

struct Fields {
  double nextId;
  uint32_t vertexCapacity, partCapacity, nodeCapacity, treeBytes;
  uint32_t vertices, parts, nodes;
  uint32_t geographic, antimeridian, hasRings, waste;
  uint32_t formCapacity, extraCapacity, extras, epoch;
};

enum class Role : uint8_t { kLine, kShell, kHole, kRemoved };

struct Part {
  uint32_t firstVertex, vertices, firstNode, id, tag, afterShell;

  Role role() const { return static_cast<Role>(tag & 3); }
  bool holdsNorthPole() const { return (tag & 4) != 0; }
  bool holdsSouthPole() const { return (tag & 8) != 0; }
  uint32_t number() const { return tag >> 4; }
  bool startsFeature() const { return number() == 0; }
  bool isVisible() const { return role() != Role::kRemoved && vertices > 0; }
};

struct Edge {
  Position from, to;

  Position at(double t) const {
    return t == 1 ? to : Position{from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)};
  }
};

// Up to eight edges in a row. `step` is 0 for a lone point, which is an edge of no length.
struct Leaf {
  const double* xs;
  const double* ys;
  uint32_t step;
  uint32_t edges;

  ORTHANT_INLINE Doubles fromX() const { return Doubles::load(xs); }
  ORTHANT_INLINE Doubles fromY() const { return Doubles::load(ys); }
  ORTHANT_INLINE Doubles toX() const { return Doubles::load(xs + step); }
  ORTHANT_INLINE Doubles toY() const { return Doubles::load(ys + step); }

  // Those that exist, and have no end at a gap.
  ORTHANT_INLINE uint32_t lanes() const {
    return lowBits(edges) & equal(fromX(), fromX()) & equal(toX(), toX());
  }

  Edge operator[](int lane) const {
    return {{xs[lane], ys[lane]}, {xs[lane + step], ys[lane + step]}};
  }
};

// The vertices of one part, under their tree of boxes. Level 0 has the leaves.
class Chain {
 public:
  static constexpr uint32_t kMostLevels = 11;

  Chain(const Part& part, const double* xs, const double* ys, const float* nodes, uint32_t allNodes)
      : xs_(xs + part.firstVertex),
        ys_(ys + part.firstVertex),
        nodes_(nodes),
        step_(part.vertices > 1 ? 1 : 0),
        edges_(part.vertices - step_) {
    uint64_t next = part.firstNode;
    for (widths_[0] = (edges_ - 1) / kFanout + 1; widths_[height_] > 1; ++height_) {
      starts_[height_] = static_cast<uint32_t>(next);
      next += widths_[height_ + 1] = (widths_[height_] - 1) / kFanout + 1;
    }
    requireIntact(next <= allNodes);
  }

  uint32_t height() const { return height_; }
  uint32_t leaves() const { return widths_[0]; }
  Position start() const { return {xs_[0], ys_[0]}; }

  Leaf leaf(uint32_t index) const {
    const uint32_t first = index * kFanout;
    return {xs_ + first, ys_ + first, step_, std::min<uint32_t>(edges_ - first, kFanout)};
  }

  Boxes<kFanout> boxes(uint32_t level, uint32_t index) const {
    return {nodes_ + (starts_[level - 1] + index) * kNodeFloats};
  }

  uint32_t lanes(uint32_t level, uint32_t index) const {
    return lowBits(std::min<uint32_t>(widths_[level - 1] - index * kFanout, kFanout));
  }

  Box bounds() const {
    if (height_ > 0) return boxes(height_, 0).around();
    Position low = start(), high = low;
    for (uint32_t at = 1; at < edges_ + step_; ++at) {
      low = {std::min(low.x, xs_[at]), std::min(low.y, ys_[at])};
      high = {std::max(high.x, xs_[at]), std::max(high.y, ys_[at])};
    }
    return Box::around(low, high);
  }

 private:
  const double* xs_;
  const double* ys_;
  const float* nodes_;
  uint32_t step_, edges_;
  uint32_t height_ = 0;
  uint32_t widths_[kMostLevels], starts_[kMostLevels];
};

class Layout {
 public:
  using Tree = rtree::Layout<float, Axes<2>>;
  using TreeBoxes = Boxes<rtree::kFanout>;

  explicit Layout(const Block& block) : Layout(block, *block.fields<Fields>(), sectionsOf(block)) {}

  bool isRound() const { return fields_.geographic != 0; }
  bool hasRings() const { return fields_.hasRings != 0; }
  uint32_t partCount() const { return fields_.parts; }
  uint32_t vertexCount() const { return fields_.vertices; }
  uint32_t nodeCount() const { return fields_.nodes; }

  const Tree& tree() const { return tree_; }

  Part part(uint32_t index) const {
    requireIntact(index < fields_.parts);
    Part found = parts_[index];
    if (found.tag >= kRetired) [[unlikely]]
      found.tag =
          (found.tag - kRetired) | (wasRemoved(index) ? static_cast<uint32_t>(Role::kRemoved) : 0);
    return found;
  }

  void checkVertices(const Part& part) const {
    requireIntact(part.vertices > 0 &&
                  uint64_t{part.firstVertex} + part.vertices <= fields_.vertices);
  }

  // A short chain would otherwise wait for its node, and then again for its vertices.
  ORTHANT_INLINE void prefetchChain(const Part& part) const {
    checkVertices(part);
    if (part.vertices > kFewLeaves * kFanout + 1 && part.firstNode < fields_.nodes)
      prefetch(nodes_ + part.firstNode * kNodeFloats, kNodeFloats * sizeof(float));
    for (const double* coordinates : {xs_, ys_}) {
      prefetch(coordinates + part.firstVertex);
      prefetch(coordinates + part.firstVertex + std::min<uint32_t>(part.vertices, 2 * kFanout));
      prefetch(coordinates + part.firstVertex + kFanout);
    }
  }

  Chain chain(const Part& part) const {
    prefetchChain(part);
    return {part, xs_, ys_, nodes_, fields_.nodes};
  }

  Boxes<kFanout> node(uint64_t index) const {
    requireIntact(index < fields_.nodes);
    return {nodes_ + index * kNodeFloats};
  }

  // The first eight of some edges of a part whose vertices were checked.
  Leaf leafAt(uint32_t vertex, uint32_t edges) const {
    return {xs_ + vertex, ys_ + vertex, 1, std::min<uint32_t>(edges, kFanout)};
  }

  // Calls `visit(index, box)` for each entry of the tree whose box meets this one. It may be that
  // of a removed part.
  template <class Visit>
  void forEachEntryOverlapping(const Box& box, Visit visit) const {
    walk(visit, [&](TreeBoxes boxes, auto expect, auto enter) ORTHANT_INLINE_LAMBDA {
      const uint32_t found = boxes.overlapping(box);
      for (uint32_t lanes = found; lanes != 0; lanes &= lanes - 1) expect(std::countr_zero(lanes));
      for (uint32_t lanes = found; lanes != 0; lanes &= lanes - 1) enter(std::countr_zero(lanes));
    });
  }

  // Calls `visit(index, part, box)` for each part whose box meets this one.
  template <class Visit>
  void forEachOverlapping(const Box& box, Visit visit) const {
    forEachEntryOverlapping(box, onVisibleParts(visit));
  }

 private:
  Layout(const Block& block, Fields fields, Sections sections)
      : fields_(fields),
        xs_(sections.take<double>(uint64_t{fields.vertexCapacity} + kFanout)),
        ys_(sections.take<double>(uint64_t{fields.vertexCapacity} + kFanout)),
        parts_(sections.take<Part>(fields.partCapacity)),
        nodes_(sections.take<float>(uint64_t{fields.nodeCapacity} * kNodeFloats)),
        tree_(treeOf(block, {sections.take<uint8_t>(fields.treeBytes), fields.treeBytes})),
        forms_(sections.take<uint32_t>(fields.formCapacity)) {
    requireIntact(fields.vertices <= fields.vertexCapacity && fields.parts <= fields.partCapacity &&
                  fields.nodes <= fields.nodeCapacity);
  }

  // In a snapshot, that of the tree's header follows its own.
  static Block treeOf(const Block& block, std::span<uint8_t> embedded) {
    return Block(gapOf(block) > 0 ? block.bytes().subspan(Block::kHeaderBytes) : embedded);
  }

  // Whether a retired part had been removed when this snapshot was taken. A form that is not yet a
  // stamp is being changed right now, and so after that.
  bool wasRemoved(uint32_t index) const {
    if (fields_.epoch == 0 || index >= fields_.formCapacity) return true;
    const uint32_t form = forms_[index];
    return form != 0 && form % kStampUnit == 0 && form / kStampUnit <= fields_.epoch;
  }

  template <class Visit>
  auto onVisibleParts(Visit& visit) const {
    return [this, &visit](uint32_t index, const Box& box) {
      const Part found = part(index);
      if (found.isVisible()) visit(index, found, box);
    };
  }

  template <class Visit, class Choose>
  void walk(Visit visit, const Choose& choose) const {
    VisitBudget budget(tree_.used());
    descend(tree_.root(), tree_.rootLevel(), budget, visit, choose);
  }

  template <class Visit, class Choose>
  void descend(uint32_t node, uint32_t level, VisitBudget& budget, Visit& visit,
               const Choose& choose) const {
    budget.spend(1);
    prefetch(tree_.entries(node));
    const TreeBoxes boxes{tree_.boxes(node)};
    const auto expect = [&](int lane) {
      const uint32_t entry = tree_.entries(node)[lane];
      if (level > 0) return tree_.prefetchNode(tree_.checked(entry));
      if (entry < fields_.parts) prefetch(parts_ + entry);
    };
    choose(boxes, expect, [&](int lane) {
      const uint32_t entry = tree_.entries(node)[lane];
      if (level > 0) return descend(tree_.checked(entry), level - 1, budget, visit, choose);
      visit(entry, boxes[lane]);
    });
  }

  Fields fields_;
  const double* xs_;
  const double* ys_;
  const Part* parts_;
  const float* nodes_;
  Tree tree_;
  const uint32_t* forms_;
};

}  // namespace orthant::ORTHANT_ISA::features
