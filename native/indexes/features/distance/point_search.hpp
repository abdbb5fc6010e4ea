#pragma once

#include "indexes/features/containment.hpp"
#include "indexes/features/distance/near_walk.hpp"
#include "indexes/features/distance/outline.hpp"
#include "indexes/features/distance/ranking.hpp"
#include "indexes/features/distance/shortcuts.hpp"

namespace orthant::ORTHANT_ISA::features {

// Finds the features nearest to a point.
class PointSearch {
 public:
  PointSearch(const Layout& layout, const Limits& limits, bool toOutline)
      : layout_(layout),
        limits_(limits),
        toOutline_(toOutline),
        containment_(layout),
        outline_(layout),
        ranking_(limits),
        shortcuts_(layout, limits_, ranking_) {}

  ORTHANT_NOINLINE std::span<const Hit> run(Position point) {
    if (limits_.k == 0) return {};
    ranking_.open();
    shortcuts_.open();
    const Query query{{Box::around(point, point), limits_.ground}, {point, limits_.ground}};
    bool mayBeInside = !toOutline_ && layout_.hasRings();
    NearWalk(
        layout_, ranking_.reach(), limits_.k,
        [&](Layout::TreeBoxes boxes)
            ORTHANT_INLINE_LAMBDA { return query.boxes.leastKeys(boxes, ranking_.reach().boxKey); },
        [&](uint32_t index, const Part& part, const Box& box, float key) {
          if (!limits_.shows(part)) return shortcuts_.noteWaste();
          // Among small polygons most points are in no box, and need no test of containment.
          if (mayBeInside && (key == 0 || part.vertices > kLongPart)) {
            mayBeInside = false;
            offerShellsAround(point);
          }
          const Reach reach = ranking_.reachFor(part);
          if (reach.distance < ranking_.reach().distance) shortcuts_.noteWaste();
          if (key <= reach.boxKey) searchPart(query, index, part, box, reach);
        },
        [&](uint32_t node, uint32_t level, float key) {
          return shortcuts_.skips(node, level, key, -1, [&](uint32_t, const Part& part) {
            const Position own = layout_.chain(part).start();
            return query.edges.project({own, own}, 0).distance;
          });
        })
        .run();
    return ranking_.finish();
  }

 private:
  // Searching a part of more vertices costs as much as finding the polygons around the point.
  static constexpr uint32_t kLongPart = 64;

  struct Query {
    BoxProbe boxes;
    Projector edges;
  };
  // The search of one part, of which only the nearest edge matters.
  struct Target {
    const Part& part;
    const Box& box;
    Chain chain;
    Reach reach;
    Foot foot{};
    uint32_t edge = kNoId;
  };

  ORTHANT_NOINLINE void offerShellsAround(Position point) {
    containment_.forEachShell(point, [&](uint32_t index, const Part& shell) {
      if (limits_.shows(shell)) ranking_.offer({0, shell.id, {index, shell.firstVertex, kInside}});
    });
  }

  ORTHANT_NOINLINE void searchPart(const Query& query, uint32_t index, const Part& part,
                                   const Box& box, const Reach& reach) {
    Target target{part, box, layout_.chain(part), reach};
    descend(query, target, target.chain.height(), 0);
    shortcuts_.noteDistance(part, target.foot.distance);
    if (target.edge == kNoId) return;
    const auto [distance, t] = target.foot;
    ranking_.offer({distance, part.id, {index, part.firstVertex + target.edge, t}});
  }

  void descend(const Query& query, Target& target, uint32_t level, uint32_t index) {
    if (level == 0) return scan(query.edges, target, index);
    nearestFirst(query.boxes.leastKeys(target.chain.boxes(level, index), target.reach.boxKey),
                 target.chain.lanes(level, index), target.reach.boxKey,
                 [&](int lane) { descend(query, target, level - 1, index * kFanout + lane); });
  }

  ORTHANT_NOINLINE void scan(const Projector& projector, Target& target, uint32_t index) {
    const Leaf leaf = target.chain.leaf(index);
    nearestFirst(
        projector.leastKeys(leaf, target.reach.key), leaf.lanes(), target.reach.key, [&](int lane) {
          const uint32_t edge = index * kFanout + lane;
          const Foot foot =
              toOutline_ && mayBeCut(target.part, target.box, leaf[lane], limits_.ground)
                  ? besideCut(projector, target, edge, leaf[lane])
                  : projector.project(leaf[lane], target.reach.distance);
          if (!(foot.distance <= target.reach.distance) || foot.distance == kInfinity<double>)
            return;
          if (foot.distance == target.foot.distance && edge > target.edge) return;
          target.foot = foot;
          target.edge = edge;
          target.reach = Reach(foot.distance, limits_.ground);
        });
  }

  ORTHANT_NOINLINE Foot besideCut(const Projector& projector, const Target& target, uint32_t number,
                                  const Edge& edge) {
    Foot best;
    const uint32_t vertex = target.part.firstVertex + number;
    for (const auto& [start, end] : outline_.spansOf(target.part.id, vertex, edge)) {
      const Foot foot = projector.project({edge.at(start), edge.at(end)}, target.reach.distance);
      best.offer({foot.distance, start + foot.t * (end - start)});
    }
    return best;
  }

  const Layout& layout_;
  Limits limits_;
  bool toOutline_;
  Containment containment_;
  Outline outline_;
  Ranking ranking_;
  Shortcuts shortcuts_;
};

}  // namespace orthant::ORTHANT_ISA::features
