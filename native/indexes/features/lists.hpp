#pragma once

#include "core/kernel.hpp"
#include "core/parallel.hpp"
#include "simd/vec.hpp"

namespace orthant::ORTHANT_ISA::features {

// Ids beyond the end of a mask pass, so an empty one hides nothing.
inline bool passesMask(std::span<const uint8_t> mask, uint32_t id) {
  return id >= mask.size() || mask[id] != 0;
}

// Each chunk makes a search of its own, with which `fill(search, row, hits)` makes a row's list.
template <class MakeSearch, class Fill>
OwnedLists listsOf(size_t rows, uint32_t threads, size_t longestChunk, MakeSearch makeSearch,
                   Fill fill) {
  const Chunks chunks(rows, threads, longestChunk);
  auto lists = std::make_unique<Lists>(rows, chunks.count());
  chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
    auto search = makeSearch();
    for (size_t row = begin; row < end; ++row) {
      fill(search, row, lists->hits(chunk));
      lists->close(chunk, row);
    }
  });
  return lists;
}

}  // namespace orthant::ORTHANT_ISA::features
