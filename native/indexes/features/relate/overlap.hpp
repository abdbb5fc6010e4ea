#pragma once

#include "indexes/features/relate/relation.hpp"
#include "indexes/features/relate/sweep.hpp"

namespace orthant::ORTHANT_ISA::features {

// The area that two features share. The exact test comes first, so that rounding cannot give an
// area to shapes that only touch.
class Overlap {
 public:
  explicit Overlap(const Heights& heights) : sweep_(heights) {}

  double areaOf(Feature a, Feature b) {
    if (hasMoreParts(a, b)) std::swap(a, b);
    a_.open(a);
    b_.open(b);
    a.forEachPart([&](const Member& own) {
      if (!isRing(a, own)) return;
      const auto pair = [&](const Member& theirs) {
        if (!own.box.overlaps(theirs.box) || !isRing(b, theirs)) return;
        a_.add(own);
        b_.add(theirs);
      };
      b.hasOver(kFewParts) ? b.searchParts(own.box, pair) : b.forEachPart(pair);
    });
    if (a_.members().empty()) return 0;
    a_.close();
    b_.close();
    return relation_.answer({kInteriorsShareArea, 0}) ? sweep_.sharedArea(a_, b_) : 0;
  }

 private:
  static bool isRing(const Feature& feature, const Member& member) {
    return feature.layout->part(member.index).role() != Role::kLine;
  }

  static bool hasMoreParts(const Feature& a, const Feature& b) {
    uint32_t count = 0;
    while (a.hasOver(count) && b.hasOver(count)) ++count;
    return a.hasOver(count);
  }

  Operand a_, b_;
  Relation relation_{a_, b_};
  Sweep sweep_;
};

}  // namespace orthant::ORTHANT_ISA::features
