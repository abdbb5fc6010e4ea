#pragma once

#include <algorithm>
#include <span>

#include "core/buffer.hpp"
#include "indexes/features/layout.hpp"

namespace orthant::ORTHANT_ISA::features {

// A part, and its box with any pole that it holds.
struct Member {
  uint32_t index;
  Box box;
};

// Scanning this many parts is quicker than a search of the R-tree.
inline constexpr uint32_t kFewParts = 16;

// The shell of the polygon that a ring belongs to.
inline uint32_t shellOf(uint32_t index, const Part& ring) {
  return ring.role() == Role::kHole ? index - ring.afterShell : index;
}

ORTHANT_INLINE uint32_t edgesWithLength(const Leaf& leaf) {
  return leaf.lanes() & ~(equal(leaf.fromX(), leaf.toX()) & equal(leaf.fromY(), leaf.toY()));
}

// One feature of a block.
struct Feature {
  const Layout* layout;
  uint32_t first;

  // Whether it has more than `count` parts.
  bool hasOver(uint64_t count) const {
    return first + count < layout->partCount() &&
           layout->part(static_cast<uint32_t>(first + count)).number() == count;
  }

  // Calls `visit(member)` for each part that has vertices.
  template <class Visit>
  void forEachPart(Visit visit) const {
    for (uint32_t number = 0; hasOver(number); ++number) {
      const Part part = layout->part(first + number);
      if (!part.isVisible()) continue;
      Box box = layout->chain(part).bounds();
      if (part.holdsNorthPole()) box.maxY = std::max(box.maxY, 90.0F);
      if (part.holdsSouthPole()) box.minY = std::min(box.minY, -90.0F);
      visit(Member{first + number, box});
    }
  }

  // The same for those whose box meets this one, by way of the R-tree.
  template <class Visit>
  void searchParts(const Box& box, Visit visit) const {
    layout->forEachOverlapping(box, [&](uint32_t index, const Part& part, const Box& found) {
      if (index - part.number() == first) visit(Member{index, found});
    });
  }
};

// One of two features that are compared, with only those parts whose boxes meet the other's.
class Operand {
 public:
  void open(Feature feature) {
    feature_ = feature;
    members_.clear();
  }

  // In any order, and any number of times.
  void add(const Member& member) {
    if (members_.size() == 0 || members_[members_.size() - 1].index != member.index)
      members_.push(member);
  }

  // At least one part must have been added.
  void close() {
    extent_ = members_[0].box;
    if (members_.size() == 1) return;
    const std::span all(members_.data(), members_.size());
    std::ranges::sort(all, {}, &Member::index);
    members_.clear();
    for (const Member member : all) {
      add(member);
      const Box& box = member.box;
      extent_ = {std::min(extent_.minX, box.minX), std::max(extent_.maxX, box.maxX),
                 std::min(extent_.minY, box.minY), std::max(extent_.maxY, box.maxY)};
    }
  }

  const Feature& feature() const { return feature_; }
  const Layout& layout() const { return *feature_.layout; }
  std::span<const Member> members() const { return {members_.data(), members_.size()}; }
  const Box& extent() const { return extent_; }
  Chain chainOf(const Member& member) const { return layout().chain(layout().part(member.index)); }

  template <class Visit>
  void forEachOverlapping(const Box& box, Visit visit) const {
    if (members_.size() > kFewParts) return feature_.searchParts(box, visit);
    for (const Member& member : members())
      if (member.box.overlaps(box)) visit(member);
  }

  // Whether boxes alone show that some of it lies outside the other.
  bool exceeds(const Operand& other) const {
    const Box own = onTheMap(), theirs = other.onTheMap();
    if (own.minX < theirs.minX || own.maxX > theirs.maxX || own.minY < theirs.minY ||
        own.maxY > theirs.maxY)
      return true;
    size_t at = 0;
    for (uint32_t number = 0; feature_.hasOver(number); ++number) {
      const uint32_t index = feature_.first + number;
      if (at < members_.size() && members_[at].index == index) {
        ++at;
      } else if (layout().part(index).isVisible()) {
        return true;
      }
    }
    return false;
  }

  // The extent, without the ends of edges that overhang the antimeridian.
  Box onTheMap() const {
    if (!layout().isRound()) return extent_;
    return {std::max(extent_.minX, -180.0F), std::min(extent_.maxX, 180.0F),
            std::max(extent_.minY, -90.0F), std::min(extent_.maxY, 90.0F)};
  }

 private:
  Feature feature_{};
  Buffer<Member> members_;
  Box extent_{};
};

}  // namespace orthant::ORTHANT_ISA::features
