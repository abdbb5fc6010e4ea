#pragma once

#include <optional>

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

inline std::optional<Question> crossesQuestion(int a, int b) {
  if (a != b) return Question{kInteriorsMeet | (a < b ? kAOutside : kBOutside), 0};
  if (a == 1) return Question{kInteriorsMeet, kInteriorsShareLength};
  return std::nullopt;
}

inline std::optional<Question> overlapsQuestion(int a, int b) {
  if (a != b) return std::nullopt;
  return Question{(a == 1 ? kInteriorsShareLength : kInteriorsMeet) | kAOutside | kBOutside, 0};
}

// There is none where the dimensions of the two rule the predicate out.
inline std::optional<Question> questionOf(Predicate predicate, const Feature& a, const Feature& b) {
  switch (predicate) {
    case Predicate::kIntersects: return Question{kMeet, 0};
    case Predicate::kContains: return Question{kInteriorsMeet, kBOutside};
    case Predicate::kWithin: return Question{kInteriorsMeet, kAOutside};
    case Predicate::kCovers: return Question{kMeet, kBOutside};
    case Predicate::kCoveredBy: return Question{kMeet, kAOutside};
    case Predicate::kTouches: return Question{kMeet, kInteriorsMeet};
    case Predicate::kCrosses: return crossesQuestion(a.dimension(), b.dimension());
    case Predicate::kOverlaps: return overlapsQuestion(a.dimension(), b.dimension());
  }
  return std::nullopt;
}

}  // namespace orthant::ORTHANT_ISA::features
