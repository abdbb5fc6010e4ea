#pragma once

#include <array>

#include "indexes/features/containment.hpp"

namespace orthant::ORTHANT_ISA::features {

// `Containment` for many points at once. All go down the trees together, a level at a time, so no
// branch depends on a point and their loads overlap. What is rare goes back to the single search.
class ContainmentTile {
 public:
  // `RUN` in lib/indexes/features/kernel.ts.
  static constexpr size_t kPoints = 128;

  explicit ContainmentTile(const Layout& layout) : layout_(layout), single_(layout) {}

  // Appends the ids for each point, and writes how many they are.
  void collect(std::span<const Position> points, Buffer<uint32_t>& ids, uint32_t* counts) {
    std::fill_n(holders_, points.size(), 0);
    const bool settled = layout_.hasRings() && findRings(points) && castRays(points);
    const uint32_t* found = settled ? gather() : nullptr;
    for (size_t row = 0; row < points.size(); ++row) {
      const size_t before = ids.size();
      const uint32_t count = holders_[row] % kInDoubt;
      if (!settled || holders_[row] >= kInDoubt) {
        single_.collect(points[row], ids);
      } else if (count < 2) {
        *ids.room(1) = *found;
        ids.advance(count);
      } else {
        uint32_t* const first = ids.room(count);
        std::sort(first, std::copy_n(found, count, first));
        ids.advance(std::unique(first, first + count) - first);
      }
      found += count;
      counts[row] = static_cast<uint32_t>(ids.size() - before);
    }
  }

 private:
  // A longer list means many overlapping polygons, or damaged links.
  static constexpr size_t kLongestList = 1 << 14;
  static constexpr uint32_t kInDoubt = 1U << 31;

  // Places to visit, each on behalf of an owner: a point, or a ring that may hold one.
  struct Visits {
    Buffer<uint32_t> owners, places;

    size_t size() const { return places.size(); }

    void clear() {
      owners.clear();
      places.clear();
    }

    template <int N>
    ORTHANT_INLINE void add(uint32_t owner, const uint32_t* candidates, uint32_t lanes) {
      const size_t count = Wide<uint32_t, N>::load(candidates).storeSelected(places.room(N), lanes);
      std::fill_n(owners.room(N), N, owner);
      owners.advance(count);
      places.advance(count);
    }

    void add(uint32_t owner, uint32_t place) {
      owners.push(owner);
      places.push(place);
    }
  };

  struct Ring {
    uint32_t row, id, firstVertex, edges, firstNode, crossings;
    bool isHole, isInDoubt;
  };

  // Leaves in `parts_` those whose box holds each point, in order of point.
  bool findRings(std::span<const Position> points) {
    const Layout::Tree& tree = layout_.tree();
    parts_.clear();
    for (uint32_t row = 0; row < points.size(); ++row) {
      boxes_[row] = Box::at(points[row]);
      parts_.add(row, tree.root());
    }
    for (uint32_t level = 0; level <= tree.rootLevel(); ++level) {
      std::swap(parts_, nodes_);
      parts_.clear();
      for (size_t at = 0; at < nodes_.size(); ++at) {
        const uint32_t row = nodes_.owners[at], node = tree.checked(nodes_.places[at]);
        parts_.add<rtree::kFanout>(row, tree.entries(node),
                                   Layout::TreeBoxes{tree.boxes(node)}.overlapping(boxes_[row]));
      }
      if (parts_.size() > kLongestList) return false;
    }
    return true;
  }

  bool castRays(std::span<const Position> points) {
    rings_.clear();
    for (Visits& visits : levels_) visits.clear();
    for (size_t at = 0; at < parts_.size(); ++at) {
      const Part part = layout_.part(parts_.places[at]);
      if (part.role() == Role::kLine || !part.isVisible()) continue;
      layout_.checkVertices(part);
      const uint32_t edges = std::max(part.vertices - 1, 1U);
      levels_[(std::bit_width((edges - 1) / kFanout) + 2) / 3].add(
          static_cast<uint32_t>(rings_.size()), 0);
      rings_.push({parts_.owners[at], part.id, part.firstVertex, edges, part.firstNode,
                   part.holdsNorthPole() ? 1U : 0U, part.role() == Role::kHole, part.vertices < 2});
    }
    for (size_t row = 0; row < points.size(); ++row) boxes_[row].maxY = kInfinity<float>;
    for (uint32_t level = Chain::kMostLevels - 1; level > 0; --level) {
      descend(level);
      crossNorthern(level - 1, points);
      if (levels_[level - 1].size() > kLongestList) return false;
    }
    const Visits& leaves = levels_[0];
    for (size_t at = 0; at < leaves.size(); ++at) {
      Ring& ring = rings_[leaves.owners[at]];
      cross(ring, leaves.places[at] * kFanout, points[ring.row]);
    }
    return true;
  }

  void descend(uint32_t level) {
    using Floats = Wide<float, kFanout>;
    const float mapEdge = layout_.isRound() ? 180 : kInfinity<float>;
    const Visits& visits = levels_[level];
    northern_.clear();
    for (size_t at = 0; at < visits.size(); ++at) {
      const Ring& ring = rings_[visits.owners[at]];
      const uint32_t index = visits.places[at];
      uint64_t node = uint64_t{ring.firstNode} + index;
      uint32_t width = (ring.edges - 1) / kFanout + 1;
      for (uint32_t below = 1; below < level; ++below) node += width = (width - 1) / kFanout + 1;
      uint32_t children[kFanout];
      for (uint32_t lane = 0; lane < kFanout; ++lane) children[lane] = index * kFanout + lane;
      const Boxes<kFanout> boxes = layout_.node(node);
      const Box& ray = boxes_[ring.row];
      const uint32_t lanes =
          lowBits(std::min<uint32_t>(width - index * kFanout, kFanout)) & boxes.overlapping(ray);
      // A run with a gap reaches off the map.
      const uint32_t north = (Floats::broadcast(ray.minY) < boxes.minY()) &
                             (Floats::broadcast(-mapEdge) < boxes.minX()) &
                             (boxes.maxX() < Floats::broadcast(mapEdge));
      levels_[level - 1].add<kFanout>(visits.owners[at], children, lanes & ~north);
      northern_.add<kFanout>(visits.owners[at], children, lanes & north);
    }
  }

  // The ray crosses a run that is wholly north of its start an odd number of times if the run's
  // ends are on different sides of it.
  void crossNorthern(uint32_t level, std::span<const Position> points) {
    const uint64_t length = uint64_t{1} << 3 * (level + 1);
    for (size_t at = 0; at < northern_.size(); ++at) {
      Ring& ring = rings_[northern_.owners[at]];
      const double* const xs = layout_.leafAt(ring.firstVertex, 0).xs;
      const uint64_t first = northern_.places[at] * length;
      const uint64_t last = std::min<uint64_t>(first + length, ring.edges);
      const double x = points[ring.row].x;
      ring.crossings += static_cast<uint32_t>((xs[first] <= x) != (xs[last] <= x));
    }
  }

  // As in `RingTest`, with the rounded `orientation` of all edges at once.
  ORTHANT_INLINE void cross(Ring& ring, uint32_t firstEdge, Position point) const {
    const Leaf leaf = layout_.leafAt(ring.firstVertex + firstEdge, ring.edges - firstEdge);
    const Doubles x = Doubles::broadcast(point.x), y = Doubles::broadcast(point.y);
    const uint32_t fromWest = leaf.fromX() <= x, toWest = leaf.toX() <= x;
    const uint32_t met =
        lowBits(leaf.edges) & ((fromWest & (x <= leaf.toX())) | (toWest & (x <= leaf.fromX())));
    const Doubles left = (leaf.fromX() - x) * (leaf.toY() - y);
    const Doubles right = (leaf.fromY() - y) * (leaf.toX() - x);
    const Doubles error = Doubles::broadcast(kErrorShare) * (abs(left) + abs(right)) +
                          Doubles::broadcast(kErrorFloor);
    ring.isInDoubt |= (met & (abs(left - right) <= error)) != 0;
    ring.crossings += std::popcount(met & (fromWest ^ toWest) & ~((left < right) ^ fromWest));
  }

  // Counts the shells that hold each point, and gives their ids in order of point.
  const uint32_t* gather() {
    found_.clear();
    uint32_t* const first = found_.room(rings_.size() + 1);
    uint32_t* next = first;
    for (size_t at = 0; at < rings_.size(); ++at) {
      const Ring& ring = rings_[at];
      const uint32_t odd = ring.crossings & 1;
      const uint32_t doubt = (odd & uint32_t{ring.isHole}) | uint32_t{ring.isInDoubt};
      holders_[ring.row] = (holders_[ring.row] + odd) | doubt * kInDoubt;
      *next = ring.id;
      next += odd;
    }
    *next = kNoId;
    return first;
  }

  const Layout& layout_;
  Containment single_;
  Box boxes_[kPoints];
  uint32_t holders_[kPoints];
  Visits nodes_, parts_, northern_;
  std::array<Visits, Chain::kMostLevels> levels_;
  Buffer<Ring> rings_;
  Buffer<uint32_t> found_;
};

}  // namespace orthant::ORTHANT_ISA::features
