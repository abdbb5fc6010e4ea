#pragma once

#include "indexes/features/relate/star.hpp"

namespace orthant::ORTHANT_ISA::features {

// Answers a question about two features, exactly.
//
// How an outline lies to the other shape can change only where the two outlines meet. So the stars
// at those nodes, and at the ends of each part, show every fact. The search stops once enough are
// known. This is the plan of JTS's RelateNG, but here no crossing is ever rounded.
class Relation {
 public:
  Relation(const Operand& a, const Operand& b) : a_(a), b_(b) {}

  bool answer(Question question) {
    if (question.required == kMeet && question.forbidden == 0) return meet();
    question_ = question;
    facts_ = 0;
    visits_ = 0;
    if (question.involves(kAOutside) && a_.exceeds(b_)) facts_ |= kAOutside;
    if (question.involves(kBOutside) && b_.exceeds(a_)) facts_ |= kBOutside;
    if (!isSettled()) visitEnds(a_, b_);
    if (!isSettled()) visitEnds(b_, a_);
    if (!isSettled()) visitMeetings(a_, b_, b_.extent());
    if (!isSettled() && (facts_ & kSeamInA) != 0) visitMeetings(a_, a_, b_.extent());
    if (!isSettled() && (facts_ & kSeamInB) != 0) visitMeetings(b_, b_, a_.extent());
    return question.holds(facts_);
  }

 private:
  static constexpr size_t kRemembered = 4;

  bool isSettled() const { return question_.isSettled(facts_); }

  // Calls `visit(stretch, stretch)` with each pair of parts whose edges may meet, until it says so.
  template <class Visit>
  static bool anyPair(const Operand& a, const Operand& b, Visit visit) {
    if (a.members().size() > b.members().size()) return anyPair(b, a, visit);
    bool found = false;
    for (const Member& own : a.members()) {
      const Part part = a.layout().part(own.index);
      if (part.vertices == 1) continue;
      const Chain chain = a.layout().chain(part);
      b.forEachOverlapping(own.box, [&](const Member& theirs) {
        const Part other = b.layout().part(theirs.index);
        if (found || other.vertices == 1) return;
        const Chain otherChain = b.layout().chain(other);
        found = visit(Stretch(chain, own.box), Stretch(otherChain, theirs.box));
      });
      if (found) return true;
    }
    return false;
  }

  // Two shapes meet if their outlines do, or if one has the start of any part of the other.
  bool meet() { return startsIn(a_, b_) || startsIn(b_, a_) || anyPair(a_, b_, stretchesMeet); }

  bool startsIn(const Operand& own, const Operand& other) {
    return std::ranges::any_of(own.members(), [&](const Member& member) {
      const Position start = own.chainOf(member).start();
      return other.extent().overlaps(Box::at(start)) && star_.isIn(start, other);
    });
  }

  void visitEnds(const Operand& own, const Operand& other) {
    for (const Member& member : own.members()) {
      const Chain chain = own.chainOf(member);
      const Leaf last = chain.leaf(chain.leaves() - 1);
      // An end beyond the other's extent shows only what `exceeds` did.
      for (const Position end : {chain.start(), last[static_cast<int>(last.edges) - 1].to})
        if (other.extent().overlaps(Box::at(end)) && visitVertex(end)) return;
    }
  }

  void visitMeetings(const Operand& a, const Operand& b, const Box& window) {
    window_ = window;
    anyPair(a, b, [&](const Stretch& own, const Stretch& theirs) { return descend(own, theirs); });
  }

  // This and the visits below tell whether the question is settled.
  bool descend(const Stretch& a, const Stretch& b) {
    if (a.level < b.level) return descend(b, a);
    if (a.level == 0) return visitLeaves(a, b);
    uint32_t lanes = a.boxes().overlapping(b.box) & a.boxes().overlapping(window_) & a.lanes();
    for (; lanes != 0; lanes &= lanes - 1)
      if (descend(a.child(std::countr_zero(lanes)), b)) return true;
    return false;
  }

  bool visitLeaves(const Stretch& a, const Stretch& b) {
    const Leaf own = a.leaf(), theirs = b.leaf();
    uint32_t lanes = edgesWithLength(own) & edgesAcross(own, lowOf(b.box), highOf(b.box));
    if (lanes == 0) return false;
    for (const uint32_t present = edgesWithLength(theirs); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Edge edge = own[lane];
      uint32_t others = present & edgesAcross(theirs, lowOf(edge), highOf(edge));
      for (; others != 0; others &= others - 1) {
        const int otherLane = std::countr_zero(others);
        const Edge other = theirs[otherLane];
        if (!same(edge.from, other.from)) {
          if (visitEdges(edge, other)) return true;
        } else if (!runTogether(vertexBefore(a, lane), edge, vertexBefore(b, otherLane), other)) {
          if (visitVertex(edge.from)) return true;
        }
      }
    }
    return false;
  }

  // For the first edge of a part, its own start.
  static Position vertexBefore(const Stretch& stretch, int lane) {
    const Leaf leaf = stretch.leaf();
    const int before = stretch.index == 0 && lane == 0 ? 0 : lane - 1;
    return {leaf.xs[before], leaf.ys[before]};
  }

  // Whether two outlines share both edges at a vertex. Its star would then repeat the last one, so
  // a common border costs only the stars at its ends.
  static bool runTogether(Position beforeA, const Edge& a, Position beforeB, const Edge& b) {
    if (same(beforeA, a.from)) return false;
    return (same(a.to, beforeB) && same(b.to, beforeA)) ||
           (same(a.to, b.to) && same(beforeA, beforeB));
  }

  // For edges that start apart. Where an edge ends is left to the next one, which starts there.
  bool visitEdges(const Edge& a, const Edge& b) {
    if (passesThrough(a, b.from) && visitVertex(b.from)) return true;
    if (passesThrough(b, a.from) && visitVertex(a.from)) return true;
    if (same(a.from, b.to) || same(a.to, b.from) || same(a.to, b.to)) return false;
    return separates(a, b) && separates(b, a) && visit(Node(a, b));
  }

  static bool passesThrough(const Edge& edge, Position p) {
    const Position low = lowOf(edge), high = highOf(edge);
    return !same(p, edge.to) && low.x <= p.x && p.x <= high.x && low.y <= p.y && p.y <= high.y &&
           orientation(edge.from, edge.to, p) == 0;
  }

  static bool separates(const Edge& line, const Edge& ends) {
    const int from = orientation(line.from, line.to, ends.from);
    return from * orientation(line.from, line.to, ends.to) < 0;
  }

  // Every pair of edges at a vertex leads here, so the last few vertices are remembered.
  bool visitVertex(Position vertex) {
    for (size_t at = 0; at < std::min(visits_, kRemembered); ++at)
      if (same(visited_[at], vertex)) return false;
    visited_[visits_++ % kRemembered] = vertex;
    return visit(Node(vertex));
  }

  bool visit(const Node& node) {
    // Only on the map is every edge present. A node beyond it is found again a whole turn away.
    if (a_.layout().isRound() && (node.compareX(-180) < 0 || node.compareX(180) >= 0)) return false;
    facts_ |= star_.factsAt(node, a_, b_);
    return isSettled();
  }

  const Operand& a_;
  const Operand& b_;
  Star star_;
  Question question_{};
  Facts facts_ = 0;
  Box window_{};
  Position visited_[kRemembered]{};
  size_t visits_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::features
