#pragma once

#include "indexes/features/lists.hpp"
#include "indexes/features/relate/relation.hpp"

namespace orthant::ORTHANT_ISA::features {

// Finds the features of an index that stand in a relation to a shape, with the feature first.
class RelationSearch {
 public:
  RelationSearch(const Layout& searched, Predicate predicate, std::span<const uint8_t> mask)
      : searched_(searched), predicate_(predicate), mask_(mask) {}

  // Appends their ids, ascending.
  void run(Feature shape, Buffer<uint32_t>& ids) {
    findCandidates(shape);
    for (size_t at = 0; at < candidates_.size();) {
      const uint32_t id = candidates_[at].id;
      const Feature feature{&searched_, candidates_[at].first};
      feature_.open(feature);
      shape_.open(shape);
      for (; at < candidates_.size() && candidates_[at].id == id; ++at) {
        feature_.add(candidates_[at].ofFeature);
        shape_.add(candidates_[at].ofShape);
      }
      feature_.close();
      shape_.close();
      const auto question = questionOf(
          predicate_, [&] { return ofFeatures_.of(feature); }, [&] { return ofShapes_.of(shape); });
      if (question && relation_.answer(*question)) ids.push(id);
    }
  }

 private:
  // Two parts whose boxes meet.
  struct Candidate {
    uint32_t id, first;
    Member ofFeature, ofShape;
  };

  void findCandidates(Feature shape) {
    candidates_.clear();
    shape.forEachPart([&](const Member& own) {
      searched_.forEachOverlapping(own.box, [&](uint32_t index, const Part& part, const Box& box) {
        if (!passesMask(mask_, part.id)) return;
        searched_.prefetchChain(part);
        candidates_.push({part.id, index - part.number(), {index, box}, own});
      });
    });
    if (candidates_.size() > 1)
      std::ranges::sort(std::span(candidates_.data(), candidates_.size()), {}, &Candidate::id);
  }

  const Layout& searched_;
  Predicate predicate_;
  std::span<const uint8_t> mask_;
  Buffer<Candidate> candidates_;
  Dimensions ofFeatures_, ofShapes_;
  Operand feature_, shape_;
  Relation relation_{feature_, shape_};
};

}  // namespace orthant::ORTHANT_ISA::features
