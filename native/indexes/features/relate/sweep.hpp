#pragma once

#include <utility>
#include <vector>

#include "indexes/features/crossing.hpp"
#include "indexes/features/relate/heights.hpp"
#include "indexes/features/relate/operand.hpp"

namespace orthant::ORTHANT_ISA::features {

// Measures the area that two shapes share, with a line that sweeps from west to east.
//
// The edges on the line are kept in order from north to south. An edge has weight 1 while the
// shared area lies just south of it, and -1 while that lies just north, and the area is the
// weighted sum of what lies under the edges. Rounding can misplace only edges that nearly coincide,
// and so changes the sum only by the sliver between them.
class Sweep {
 public:
  explicit Sweep(const Heights& heights) : heights_(heights) {}

  double sharedArea(const Operand& a, const Operand& b) {
    const Box own = a.onTheMap(), theirs = b.onTheMap();
    slab_ = {std::max(own.minX, theirs.minX), std::min(own.maxX, theirs.maxX), -kInfinity<float>,
             kInfinity<float>};
    heights_.setBase(std::max(own.minY, theirs.minY));
    rings_.clear();
    waiting_.clear();
    area_ = depths_[0] = depths_[1] = 0;
    gather(a, 0);
    gather(b, 1);
    std::ranges::stable_sort(waiting_, {}, &Strand::start);
    double x = 0;
    for (size_t next = 0; next < waiting_.size() || !active_.empty();) {
      double to = next < waiting_.size() ? waiting_[next].start : kInfinity<double>;
      for (const Strand* strand : active_) to = std::min(to, strand->end);
      advance(x, to);
      x = to;
      std::erase_if(active_, [&](Strand* strand) {
        if (strand->end > x) return false;
        setWeight(*strand, 0, x);
        return true;
      });
      for (; next < waiting_.size() && waiting_[next].start == x; ++next) enter(waiting_[next]);
      weigh(x);
    }
    return area_ > 0 ? area_ : 0;
  }

 private:
  struct Ring {
    uint32_t shell;
    uint8_t shape;
    bool holds = false;
    // Of a shell, how many of its holes the line is in.
    int holes = 0;
  };

  // An edge from west to east, of which the stretch from `start` to `end` is in the slab.
  struct Strand {
    Edge edge;
    double start, end;
    uint32_t ring;
    int weight = 0;
    // Where it took that weight.
    double since = 0;
    // Its y at the last two stops of the line.
    double before = 0, y = 0;

    double at(double x) const { return edge.at((x - edge.from.x) / (edge.to.x - edge.from.x)).y; }
  };

  void gather(const Operand& operand, uint8_t shape) {
    uint32_t shell = 0, shellPart = kNoId;
    for (const Member& member : operand.members()) {
      const Part part = operand.layout().part(member.index);
      if (part.role() == Role::kShell) {
        shell = static_cast<uint32_t>(rings_.size());
        shellPart = member.index;
      }
      if (part.role() == Role::kLine || shellPart == kNoId ||
          shellOf(member.index, part) != shellPart)
        continue;
      rings_.push_back({shell, shape});
      const Chain chain = operand.layout().chain(part);
      addEdges(Stretch(chain, member.box));
      if (part.holdsNorthPole()) addEdge({{-180, 90}, {180, 90}});
      if (part.holdsSouthPole()) addEdge({{-180, -90}, {180, -90}});
    }
  }

  void addEdges(const Stretch& stretch) {
    if (stretch.level == 0) {
      const Leaf leaf = stretch.leaf();
      for (uint32_t lanes = leaf.lanes(); lanes != 0; lanes &= lanes - 1)
        addEdge(leaf[std::countr_zero(lanes)]);
      return;
    }
    uint32_t lanes = stretch.boxes().overlapping(slab_) & stretch.lanes();
    for (; lanes != 0; lanes &= lanes - 1) addEdges(stretch.child(std::countr_zero(lanes)));
  }

  void addEdge(Edge edge) {
    if (edge.to.x < edge.from.x) std::swap(edge.from, edge.to);
    const double start = std::max(edge.from.x, lowOf(slab_).x);
    const double end = std::min(edge.to.x, highOf(slab_).x);
    if (start < end)
      waiting_.push_back({edge, start, end, static_cast<uint32_t>(rings_.size() - 1)});
  }

  void enter(Strand& strand) {
    strand.y = strand.at(strand.start);
    const auto isBelow = [&](const Strand* other) { return other->y < strand.y; };
    active_.insert(std::ranges::find_if(active_, isBelow), &strand);
  }

  // Moves the line, and swaps the edges that cross on the way, from west to east.
  void advance(double from, double to) {
    for (Strand* strand : active_) strand->before = std::exchange(strand->y, strand->at(to));
    for (double reached = 0;;) {
      size_t first = 0;
      double least = 0;
      for (size_t at = 1; at < active_.size(); ++at) {
        const Strand &upper = *active_[at - 1], &lower = *active_[at];
        if (!(upper.y < lower.y)) continue;
        const double gap = std::max(0.0, upper.before - lower.before);
        const double share = gap / (gap + (lower.y - upper.y));
        if (first == 0 || share < least) {
          first = at;
          least = share;
        }
      }
      if (first == 0) return;
      std::swap(active_[first - 1], active_[first]);
      reached = std::max(reached, least);
      weigh(std::min(to, from + reached * (to - from)));
    }
  }

  // Goes down the line. It leaves each ring as often as it enters, so all end as they began.
  void weigh(double x) {
    int wasShared = 0;
    for (Strand* strand : active_) {
      Ring& ring = rings_[strand->ring];
      Ring& shell = rings_[ring.shell];
      int& depth = depths_[ring.shape];
      depth -= static_cast<int>(shell.holds && shell.holes == 0);
      ring.holds = !ring.holds;
      if (&ring != &shell) shell.holes += ring.holds ? 1 : -1;
      depth += static_cast<int>(shell.holds && shell.holes == 0);
      const int isShared = static_cast<int>(depths_[0] > 0 && depths_[1] > 0);
      if (isShared - wasShared != strand->weight) setWeight(*strand, isShared - wasShared, x);
      wasShared = isShared;
    }
  }

  void setWeight(Strand& strand, int weight, double x) {
    const double width = x - strand.since;
    if (strand.weight != 0 && width > 0)
      area_ += strand.weight * width * heights_.mean(strand.at(strand.since), strand.at(x));
    strand.weight = weight;
    strand.since = x;
  }

  Heights heights_;
  // The range of x that both shapes reach.
  Box slab_{};
  std::vector<Ring> rings_;
  std::vector<Strand> waiting_;
  std::vector<Strand*> active_;
  // How many polygons of each shape the line is in.
  int depths_[2]{};
  double area_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::features
