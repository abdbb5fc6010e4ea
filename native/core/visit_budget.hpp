#pragma once

#include <cstddef>
#include <cstdint>

#include "core/error.hpp"
#include "simd/compiler.hpp"

namespace orthant {

// A search of a true tree enters no node twice. Damaged links could make it do so without end.
class VisitBudget {
 public:
  explicit VisitBudget(size_t nodes) : left_(static_cast<int64_t>(nodes)) {}

  ORTHANT_INLINE void spend(size_t nodes) {
    left_ -= static_cast<int64_t>(nodes);
    requireIntact(left_ >= 0);
  }

 private:
  int64_t left_;
};

}  // namespace orthant
