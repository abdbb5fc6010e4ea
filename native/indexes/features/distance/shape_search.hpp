#pragma once

#include "indexes/features/distance/near_walk.hpp"
#include "indexes/features/distance/query_shape.hpp"
#include "indexes/features/distance/separation.hpp"
#include "indexes/features/distance/shortcuts.hpp"

namespace orthant::ORTHANT_ISA::features {

// How much of each hit is wanted. Less lets a search end sooner. See kernel.ts.
enum class Detail : uint8_t { kId, kDistance, kPlaces };

// Finds the features of one block that are nearest to a feature of another. Two shapes meet if
// their outlines do, or if one holds the start of any part of the other.
class ShapeSearch {
 public:
  ShapeSearch(const Layout& layout, const Layout& asking, const Limits& limits, Detail detail)
      : layout_(layout),
        limits_(limits),
        detail_(detail),
        shape_(asking, limits.ground),
        containment_(layout),
        ranking_(limits),
        shortcuts_(layout, limits_, ranking_) {}

  const QueryShape& shape() const { return shape_; }

  // The hits for the feature whose parts start at `first`. Under `kId` they are in order of id.
  ORTHANT_NOINLINE std::span<const Hit> run(uint32_t first) {
    shape_.open(first);
    if (limits_.k == 0 || shape_.members().empty()) return {};
    ranking_.open();
    shortcuts_.open();
    for (const auto& member : shape_.members()) offerShellsAround(member);
    const BoxProbe probe(shape_.box(), limits_.ground);
    NearWalk(
        layout_, ranking_.reach(), limits_.k,
        [&](Layout::TreeBoxes boxes) {
          float keys[rtree::kFanout];
          probe.leastKeys(boxes, ranking_.reach().boxKey).store(keys);
          shape_.refine(boxes, ranking_.reach().boxKey, keys);
          return Layout::TreeBoxes::Lanes::load(keys);
        },
        [&](uint32_t index, const Part& part, const Box& box, float key) {
          if (!limits_.shows(part)) return shortcuts_.noteWaste();
          const Reach reach = ranking_.reachFor(part, enough());
          if (reach.distance < ranking_.reach().distance) shortcuts_.noteWaste();
          if (!(key <= reach.boxKey)) return;
          Hit hit = nearestOn(index, part, box, reach);
          shortcuts_.noteDistance(part, hit.distance);
          if (hit.distance == kInfinity<double>) return;
          if (detail_ == Detail::kId) hit.distance = 0;
          ranking_.offer(hit);
        },
        [&](uint32_t node, uint32_t level, float key) {
          return shortcuts_.skips(
              node, level, key, enough(), [&](uint32_t index, const Part& part) {
                return nearestOn(index, part, layout_.chain(part).bounds(), ranking_.reach())
                    .distance;
              });
        })
        .run();
    return ranking_.finish();
  }

 private:
  double enough() const {
    return detail_ == Detail::kPlaces ? -1 : detail_ == Detail::kDistance ? 0 : kInfinity<double>;
  }

  void offerShellsAround(const QueryShape::Member& member) {
    const Place start{member.index, member.part.firstVertex, 0};
    containment_.forEachShell(
        shape_.layout().chain(member.part).start(), [&](uint32_t index, const Part& shell) {
          if (limits_.shows(shell))
            ranking_.offer({0, shell.id, {index, shell.firstVertex, kInside}, start});
        });
  }

  // Its distance is infinite if the part is out of reach.
  ORTHANT_NOINLINE Hit nearestOn(uint32_t index, const Part& part, const Box& box,
                                 const Reach& reach) {
    const Chain chain = layout_.chain(part);
    if (shape_.holds(chain.start()))
      return {0, part.id, {index, part.firstVertex, 0}, {0, 0, kInside}};
    Separation separation(index, part, reach, limits_.ground, enough(), limits_.reach == 0);
    shape_.forEachNear({box, limits_.ground}, separation.reach().boxKey, [&](const auto& member) {
      const Chain queryChain = shape_.layout().chain(member.part);
      separation.search({chain, box}, member.index, member.part, {queryChain, member.box});
    });
    return separation.best();
  }

  const Layout& layout_;
  Limits limits_;
  Detail detail_;
  QueryShape shape_;
  Containment containment_;
  Ranking ranking_;
  Shortcuts shortcuts_;
};

}  // namespace orthant::ORTHANT_ISA::features
