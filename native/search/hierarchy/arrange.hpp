#pragma once

#include <memory>
#include <span>

#include "core/coordinates.hpp"
#include "core/lists.hpp"
#include "search/hierarchy/collapse.hpp"

// A build has two steps, since JavaScript allocates the block: arranging finds the shape of the
// tree, and fitting writes its coordinates. A refit is the second step alone.
namespace orthant::ORTHANT_ISA::hierarchy {

inline constexpr size_t kLongestChunk = 1 << 16;

// Gives two lists: the children of the nodes, and the ids in the leaves if `withLeaves`.
// `describe(id, item)` writes the box of an item.
template <class T, class Describe>
std::unique_ptr<Lists> arrange(size_t count, size_t axes, bool withLeaves, size_t threads,
                               const Describe& describe) {
  requireArgument(count < kLeaf);
  const Chunks chunks(count, threads, kLongestChunk);
  const Buffer<Item<T>> items(count);
  chunks.forEach([&](size_t, size_t begin, size_t end) {
    const auto limit = Lanes<T>::broadcast(std::numeric_limits<T>::max() / 8);
    for (size_t id = begin; id < end; ++id) {
      describe(id, items[id]);
      items[id].setId(id);
    }
    // Another thread may have changed shared input since it was checked, and bins are unguarded.
    for (size_t id = begin; id < end; ++id)
      requireArgument((abs(items[id].lanes()) <= limit) == lowBits(kWidth));
  });
  const Buffer<Fork> forks(count);
  const auto size = static_cast<uint32_t>(count);
  const uint32_t root = Splitter<T>(items.data(), forks.data(), axes).run(size, threads);
  const Buffer<uint32_t> order(count);
  chunks.forEach([&](size_t, size_t begin, size_t end) {
    for (size_t i = begin; i < end; ++i) order[i] = items[i].id();
  });
  auto lists = std::make_unique<Lists>(2, 2);
  Collapse(forks.data(), order.data(), lists->hits(0).ids,
           withLeaves ? &lists->hits(1).ids : nullptr)
      .run({0, size, root});
  lists->close(0, 0);
  lists->close(1, 1);
  return lists;
}

}  // namespace orthant::ORTHANT_ISA::hierarchy
