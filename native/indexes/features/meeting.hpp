#pragma once

#include "core/lists.hpp"
#include "indexes/features/containment.hpp"
#include "indexes/features/ranking.hpp"
#include "indexes/features/separation.hpp"

namespace orthant::ORTHANT_ISA::features {

// Finds the features of one index that meet a feature of another, or come within `reach` of it.
// Two shapes meet if their outlines do, or if one holds the start of any part of the other.
class MeetingSearch {
 public:
  MeetingSearch(const Layout& searched, const Layout& asking, double reach, bool measured)
      : searched_(searched),
        asking_(asking),
        inSearched_(searched),
        inAsking_(asking),
        reach_(reach),
        measured_(measured) {}

  // Appends the hits for the feature whose parts start at `first`: by distance if it is measured,
  // and then by id.
  void run(uint32_t first, Hits& out) {
    ranking_.open(kNoId, reach_.distance);
    std::ranges::fill(settled_, kNoId);
    for (uint32_t index = first; index < asking_.partCount(); ++index) {
      const Part part = asking_.part(index);
      if (index > first && part.startsFeature()) break;
      if (part.isVisible()) searchFrom(index, part);
    }
    for (const Hit& hit : ranking_.finish()) {
      out.ids.push(hit.id);
      if (measured_) out.distances.push(hit.distance);
    }
  }

 private:
  static constexpr size_t kRemembered = 32;

  void record(uint32_t id, double distance) {
    if (!measured_) distance = 0;
    if (distance == 0) settled_[id % kRemembered] = id;
    ranking_.offer({distance, id, 0, 0, 0});
  }

  void searchFrom(uint32_t index, const Part& part) {
    const Chain chain = asking_.chain(part);
    const Stretch own(chain, chain.bounds());
    Box covered = own.box;
    if (part.holdsNorthPole()) covered.maxY = 90;
    if (part.holdsSouthPole()) covered.minY = -90;
    inSearched_.forEachShell(chain.start(),
                             [&](uint32_t, const Part& shell) { record(shell.id, 0); });
    const auto compare = [&](uint32_t, const Part& other, const Box& box) {
      if (settled_[other.id % kRemembered] == other.id) return;
      const Chain otherChain = searched_.chain(other);
      const Stretch theirs(otherChain, box);
      if (covered.overlaps(box) &&
          (stretchesMeet(own, theirs) || holds(index, part, own, otherChain.start())))
        return record(other.id, 0);
      if (reach_.distance > 0) recordIfNear(other.id, own, theirs);
    };
    if (reach_.distance > 0) {
      searched_.forEachNear(BoxProbe(covered, searched_.isRound()), reach_, compare);
    } else {
      searched_.forEachOverlapping(covered, compare);
    }
  }

  ORTHANT_NOINLINE void recordIfNear(uint32_t id, const Stretch& own, const Stretch& theirs) {
    const double distance =
        Separation(own, theirs, searched_.isRound(), reach_.distance, measured_).distance();
    if (distance < kInfinity<double>) record(id, distance);
  }

  // Whether the part is the shell of a polygon that holds the point.
  bool holds(uint32_t index, const Part& part, const Stretch& own, Position point) {
    if (part.role() != Role::kShell || !RingTest(part, *own.chain, point).holds()) return false;
    if (index + 1 == asking_.partCount() || asking_.part(index + 1).startsFeature()) return true;
    bool found = false;
    inAsking_.forEachShell(point, [&](uint32_t shell, const Part&) { found |= shell == index; });
    return found;
  }

  const Layout& searched_;
  const Layout& asking_;
  Containment inSearched_, inAsking_;
  Reach reach_;
  bool measured_;
  Ranking ranking_;
  // Some ids that need no further look.
  uint32_t settled_[kRemembered];
};

}  // namespace orthant::ORTHANT_ISA::features
