#pragma once

#include <cstring>

#include "core/block.hpp"

// A snapshot is a header of its own that lies before the block whose arrays it shares; see
// lib/core/bytes/snapshots.ts.
namespace orthant {

// The bytes between the header and the first array, which are none unless it is a snapshot.
inline uint32_t gapOf(const Block& block) {
  uint32_t gap = 0;
  std::memcpy(&gap, block.header().reserved + 2, sizeof gap);
  return gap;
}

// The arrays of a block that may be a snapshot.
ORTHANT_INLINE Sections sectionsOf(const Block& block) {
  Sections sections(block);
  sections.take<uint8_t>(gapOf(block));
  return sections;
}

}  // namespace orthant
