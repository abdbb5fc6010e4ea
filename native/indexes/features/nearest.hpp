#pragma once

#include "core/lists.hpp"
#include "indexes/features/containment.hpp"
#include "indexes/features/projection.hpp"
#include "indexes/features/ranking.hpp"

namespace orthant::ORTHANT_ISA::features {

struct NearLimits {
  uint32_t k;
  double reach;
  bool outline;
  // Hides the ids whose flag is 0.
  std::span<const uint8_t> mask;
};

// Finds the features nearest to a point.
class NearSearch {
 public:
  NearSearch(const Layout& layout, const NearLimits& limits)
      : layout_(layout), limits_(limits), containment_(layout) {}

  // Appends two entries for each hit: its part and distance, and then its vertex and fraction.
  void run(Position point, Hits& out) {
    if (limits_.k == 0) return;
    ranking_.open(limits_.k, limits_.reach);
    if (!limits_.outline) {
      containment_.forEachShell(point, [&](uint32_t index, const Part& shell) {
        if (isShown(shell)) ranking_.offer({0, shell.id, shell.firstVertex, kInside, index});
      });
    }
    const Query query{{Box::around(point, point), layout_.isRound()}, {point, layout_.isRound()}};
    layout_.forEachNear(query.boxes, ranking_.reach(),
                        [&](uint32_t index, const Part& part, const Box&) {
                          if (isShown(part)) searchPart(query, index, part);
                        });
    for (const Hit& hit : ranking_.finish()) {
      out.ids.push(hit.part);
      out.distances.push(hit.distance);
      out.ids.push(hit.vertex);
      out.distances.push(hit.t);
    }
  }

 private:
  static constexpr double kInside = -1;

  struct Query {
    BoxProbe boxes;
    Projector edges;
  };
  // The search of one part, of which only the nearest edge matters.
  struct Target {
    Chain chain;
    Reach reach;
    Foot foot{};
    uint32_t edge = kNoId;
  };

  bool isShown(const Part& part) const {
    return part.id >= limits_.mask.size() || limits_.mask[part.id] != 0;
  }

  ORTHANT_NOINLINE void searchPart(const Query& query, uint32_t index, const Part& part) {
    Target target{layout_.chain(part), ranking_.reach()};
    descend(query, target, target.chain.height(), 0);
    if (target.edge == kNoId) return;
    const auto [distance, t] = target.foot;
    ranking_.offer({distance, part.id, part.firstVertex + target.edge, t, index});
  }

  static void descend(const Query& query, Target& target, uint32_t level, uint32_t index) {
    if (level == 0) return scan(query.edges, target, index);
    nearestFirst(query.boxes.leastKeys(target.chain.boxes(level, index)),
                 target.chain.lanes(level, index), target.reach.boxKey,
                 [&](int lane) { descend(query, target, level - 1, index * kFanout + lane); });
  }

  static ORTHANT_NOINLINE void scan(const Projector& projector, Target& target, uint32_t index) {
    const Leaf leaf = target.chain.leaf(index);
    nearestFirst(projector.leastKeys(leaf), leaf.lanes(), target.reach.key, [&](int lane) {
      const Foot foot = projector.project(leaf[lane], target.reach.distance);
      const uint32_t edge = index * kFanout + lane;
      if (!(foot.distance <= target.reach.distance)) return;
      if (foot.distance == target.foot.distance && edge > target.edge) return;
      target.foot = foot;
      target.edge = edge;
      target.reach = Reach(foot.distance);
    });
  }

  const Layout& layout_;
  NearLimits limits_;
  Containment containment_;
  Ranking ranking_;
};

}  // namespace orthant::ORTHANT_ISA::features
