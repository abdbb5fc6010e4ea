#pragma once

#include <optional>
#include <unordered_map>

#include "indexes/features/relate/operand.hpp"

// What the predicates need of the DE-9IM matrix of two shapes, A and B.
namespace orthant::ORTHANT_ISA::features {

using Facts = uint32_t;

inline constexpr Facts kMeet = 1;
inline constexpr Facts kInteriorsMeet = 2;
// The interiors share more than points.
inline constexpr Facts kInteriorsShareLength = 4;
inline constexpr Facts kInteriorsShareArea = 8;
// Some of A is outside B.
inline constexpr Facts kAOutside = 16;
inline constexpr Facts kBOutside = 32;

// The facts that a predicate needs, and those that refute it.
struct Question {
  Facts required, forbidden;

  bool involves(Facts facts) const { return ((required | forbidden) & facts) != 0; }
  bool holds(Facts facts) const { return (facts & (required | forbidden)) == required; }

  // Whether no further fact could change the answer.
  bool isSettled(Facts facts) const {
    return forbidden == 0 ? holds(facts) : (facts & forbidden) != 0;
  }
};

// In the order of PREDICATES in lib/indexes/features/relate/kernel.ts.
enum class Predicate : uint8_t {
  kIntersects,
  kContains,
  kWithin,
  kCovers,
  kCoveredBy,
  kTouches,
  kCrosses,
  kOverlaps,
};

// Of the features of one block: 2 with a polygon, else 1 with a line of any length, else 0.
class Dimensions {
 public:
  int of(const Feature& feature) {
    if (!feature.hasOver(kFewParts)) return find(feature);
    const auto [entry, isNew] = known_.try_emplace(feature.first);
    if (isNew) entry->second = find(feature);
    return entry->second;
  }

 private:
  static int find(const Feature& feature) {
    const Layout& layout = *feature.layout;
    int greatest = 0;
    for (uint32_t number = 0; feature.hasOver(number); ++number) {
      const Part part = layout.part(feature.first + number);
      if (!part.isVisible()) continue;
      if (part.role() != Role::kLine) return 2;
      if (greatest == 0 && hasLength(layout.chain(part))) greatest = 1;
    }
    return greatest;
  }

  static bool hasLength(const Chain& chain) {
    for (uint32_t index = 0; index < chain.leaves(); ++index)
      if (edgesWithLength(chain.leaf(index)) != 0) return true;
    return false;
  }

  // By first part, for features whose parts take long to scan.
  std::unordered_map<uint32_t, int> known_;
};

inline std::optional<Question> crossesQuestion(int a, int b) {
  if (a != b) return Question{kInteriorsMeet | (a < b ? kAOutside : kBOutside), 0};
  if (a == 1) return Question{kInteriorsMeet, kInteriorsShareLength};
  return std::nullopt;
}

inline std::optional<Question> overlapsQuestion(int a, int b) {
  if (a != b) return std::nullopt;
  return Question{(a == 1 ? kInteriorsShareLength : kInteriorsMeet) | kAOutside | kBOutside, 0};
}

// There is none where the dimensions of the two, which `a()` and `b()` give, rule the predicate
// out.
std::optional<Question> questionOf(Predicate predicate, auto a, auto b) {
  switch (predicate) {
    case Predicate::kIntersects: return Question{kMeet, 0};
    case Predicate::kContains: return Question{kInteriorsMeet, kBOutside};
    case Predicate::kWithin: return Question{kInteriorsMeet, kAOutside};
    case Predicate::kCovers: return Question{kMeet, kBOutside};
    case Predicate::kCoveredBy: return Question{kMeet, kAOutside};
    case Predicate::kTouches: return Question{kMeet, kInteriorsMeet};
    case Predicate::kCrosses: return crossesQuestion(a(), b());
    case Predicate::kOverlaps: return overlapsQuestion(a(), b());
  }
  return std::nullopt;
}

}  // namespace orthant::ORTHANT_ISA::features
