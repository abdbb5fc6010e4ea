#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <utility>

#include "core/buffer.hpp"
#include "core/coordinates.hpp"
#include "indexes/polygons/layout.hpp"
#include "simd/transpose.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA::polygons {

// Twin of lib/indexes/polygons/fallback/search.ts.
class Search {
 public:
  explicit Search(const Block& block) : tree_(block) {}

  // Appends the features that hold the point, ascending.
  void containing(Position point, Buffer<uint32_t>& features) const {
    Probe probe = start(point);
    for (int depth = 0; probe.link < kRecordLink; ++depth) {
      requireIntact(depth < kMaxDepth);
      descend(probe);
    }
    uint32_t record = probe.link - kRecordLink;
    for (int depth = 0; record != 0; ++depth) {
      requireIntact(depth <= kMaxDepth);
      for (Groups groups = groupsOf(record); !groups.empty();) {
        const Group group = takeGroup(groups);
        if (holds(group, probe)) features.push(group.feature);
      }
      record = tree_.records[record + kParent];
    }
    uint32_t* first = features.data();
    std::sort(first, first + features.size());
    const auto distinct = std::unique(first, first + features.size()) - first;
    features.clear();
    features.advance(distinct);
  }

  // The lowest feature that holds each point from `begin` to `end`.
  void locateAll(const Coordinates& points, size_t begin, size_t end, uint32_t* features) const {
    for (; begin < end; begin += kTile) {
      const size_t count = std::min(kTile, end - begin);
      double coordinates[2 * kTile];
      points.copyTo(coordinates, 2 * begin, 2 * count);
      locateTile(coordinates, count, features + begin);
    }
  }

 private:
  // Points that go down the tree together, so that their cache misses overlap.
  static constexpr size_t kTile = 128;

  // A point on its way down, with the right side of the cell that it has reached.
  struct Probe {
    Position point;
    double right;
    uint32_t link;
  };

  using Groups = std::span<const uint32_t>;
  struct Group {
    uint32_t feature;
    uint32_t parity;
    std::span<const uint32_t> edges;
  };

  Probe start(Position point) const { return {point, tree_.bounds.maxX, tree_.start(point)}; }

  ORTHANT_INLINE void descend(Probe& probe) const {
    requireIntact(probe.link < tree_.nodeCount);
    const Node& node = tree_.nodes[probe.link];
    const size_t east = probe.point.x > node.split.x ? 1 : 0;
    const size_t north = probe.point.y > node.split.y ? 1 : 0;
    // Indexing keeps compilers from making an unpredictable branch of this.
    const double* rights[] = {&node.split.x, &probe.right};
    probe.right = *rights[east];
    probe.link = node.links[east + 2 * north];
  }

  ORTHANT_INLINE Groups groupsOf(size_t record) const {
    const size_t first = record + kRecordHeader;
    requireIntact(first <= tree_.recordWords);
    const size_t length = tree_.records[record + kLength];
    requireIntact(length <= tree_.recordWords - first);
    return {tree_.records + first, length};
  }

  static ORTHANT_INLINE Group takeGroup(Groups& groups) {
    requireIntact(groups.size() >= kGroupHeader);
    const uint32_t countAndParity = groups[kCountAndParity];
    const size_t count = countAndParity >> 1;
    requireIntact(count <= groups.size() - kGroupHeader);
    const Group group{groups[kFeature], countAndParity & 1, groups.subspan(kGroupHeader, count)};
    groups = groups.subspan(kGroupHeader + count);
    return group;
  }

  ORTHANT_INLINE size_t checkedEdge(size_t edge) const {
    requireIntact(edge + 1 < tree_.vertexCount);
    return edge;
  }

  // Tests a vector of edges at a time, and leaves those too close to call to the exact test.
  ORTHANT_INLINE bool holds(const Group& group, const Probe& probe) const {
    using V = Vec<double>;
    const V x = V::broadcast(probe.point.x), y = V::broadcast(probe.point.y);
    const V right = V::broadcast(probe.right);
    uint32_t flips = group.parity;
    for (size_t at = 0; at < group.edges.size(); at += V::kLanes) {
      const size_t used = std::min<size_t>(V::kLanes, group.edges.size() - at);
      const auto edgeAt = [&](size_t lane) {
        return checkedEdge(group.edges[at + std::min(lane, used - 1)]);
      };
      const auto [ax, ay, bx, by] =
          loadColumns([&](size_t lane) { return tree_.vertices + 2 * edgeAt(lane); });
      const V first = (ax - x) * (by - y), second = (ay - y) * (bx - x);
      const V error =
          V::broadcast(kErrorShare) * (abs(first) + abs(second)) + V::broadcast(kErrorFloor);
      const uint32_t aAbove = (y < ay).bits(), bAbove = (y < by).bits();
      uint32_t crossed = (aAbove ^ bAbove) & ((second < first).bits() ^ aAbove);
      for (uint32_t unsure = (abs(first - second) <= error).bits(); unsure != 0;
           unsure &= unsure - 1) {
        const int lane = std::countr_zero(unsure);
        const Meeting meeting = Edge(tree_.vertices, edgeAt(lane)).meet(probe.point);
        if (meeting == Meeting::kTouches) return true;
        crossed = (crossed & ~(1U << lane)) | (meeting == Meeting::kCrosses ? 1U << lane : 0);
      }
      const uint32_t beyond = (aAbove & (right < ax).bits()) ^ (bAbove & (right < bx).bits());
      flips ^= (crossed ^ beyond) & lowBits(used);
    }
    return (std::popcount(flips) & 1) != 0;
  }

  uint32_t lowestAt(const Probe& probe) const {
    const uint32_t record = probe.link - kRecordLink;
    Groups groups = groupsOf(record);
    const uint32_t inherited = tree_.records[record + kLowest];
    while (!groups.empty()) {
      const Group group = takeGroup(groups);
      if (group.feature >= inherited) break;
      if (holds(group, probe)) return group.feature;
    }
    return inherited;
  }

  void locateTile(const double* coordinates, size_t count, uint32_t* features) const {
    Probe probes[kTile];
    Probe* moving[kTile];
    size_t movingCount = 0;
    for (size_t i = 0; i < count; ++i) {
      probes[i] = start({coordinates[2 * i], coordinates[2 * i + 1]});
      moving[movingCount] = &probes[i];
      movingCount += probes[i].link < kRecordLink ? 1 : 0;
    }
    for (int depth = 0; movingCount > 0; ++depth) {
      requireIntact(depth < kMaxDepth);
      const size_t before = std::exchange(movingCount, 0);
      for (size_t i = 0; i < before; ++i) {
        Probe* probe = moving[i];
        descend(*probe);
        moving[movingCount] = probe;
        movingCount += probe->link < kRecordLink ? 1 : 0;
      }
    }
    for (size_t i = 0; i < count; ++i) prefetchEdges(probes[i].link - kRecordLink);
    for (size_t i = 0; i < count; ++i) features[i] = lowestAt(probes[i]);
  }

  // Fetches the record, and with it the vertices of its first edge.
  ORTHANT_INLINE void prefetchEdges(size_t record) const {
    const size_t firstEdge = record + kRecordHeader + kGroupHeader;
    if (firstEdge >= tree_.recordWords) return;
    prefetch(tree_.vertices + size_t{2} * std::min(tree_.records[firstEdge], tree_.vertexCount));
  }

  Layout tree_;
};

}  // namespace orthant::ORTHANT_ISA::polygons
