#pragma once

#include <memory>
#include <span>

#include "core/coordinates.hpp"
#include "core/lists.hpp"
#include "search/hierarchy/collapse.hpp"

// A build has two steps, since JavaScript allocates the block: arranging finds the shape of the
// tree, and fitting writes its coordinates. A refit is the second step alone.
namespace orthant::ORTHANT_ISA::bvh {

inline constexpr size_t kLongestChunk = 1 << 16;

// A caller's mesh. Without indices, each three vertices are a triangle.
struct Triangles {
  Coordinates positions;
  std::span<const uint32_t> indices;

  template <class T>
  ORTHANT_INLINE void read(size_t id, T (&corners)[3][3]) const {
    requireIntact(indices.empty() || 3 * id + 3 <= indices.size());
    positions.visit([&](const auto* values) {
      ORTHANT_UNROLL
      for (size_t corner = 0; corner < 3; ++corner) {
        const size_t vertex = indices.empty() ? 3 * id + corner : indices[3 * id + corner];
        requireIntact(3 * vertex + 3 <= positions.length);
        ORTHANT_UNROLL
        for (size_t axis = 0; axis < 3; ++axis)
          corners[corner][axis] = static_cast<T>(values[3 * vertex + axis]);
      }
    });
  }
};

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

template <class T>
std::unique_ptr<Lists> arrangeTriangles(const Triangles& mesh, size_t count, size_t threads) {
  return arrange<T>(count, 3, true, threads, [&](size_t id, Item<T>& item) {
    T corners[3][3];
    mesh.read(id, corners);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const T a = corners[0][axis], b = corners[1][axis], c = corners[2][axis];
      item.setAxis(axis, std::min(a, std::min(b, c)), std::max(a, std::max(b, c)));
    }
  });
}

// Splits on the `chosen` axes, of which there are at most three.
template <class T>
std::unique_ptr<Lists> arrangeBoxes(const Coordinates& boxes, size_t axes,
                                    std::span<const uint32_t> chosen, size_t threads) {
  requireArgument(axes > 0 && chosen.size() <= 3);
  for (const uint32_t axis : chosen) requireArgument(axis < axes);
  const auto describe = [&](size_t id, Item<T>& item) {
    item = {};
    boxes.visit([&](const auto* values) {
      for (size_t i = 0; i < chosen.size(); ++i) {
        const auto* low = values + 2 * id * axes + chosen[i];
        item.setAxis(i, static_cast<T>(low[0]), static_cast<T>(low[axes]));
      }
    });
  };
  return arrange<T>(boxes.length / (2 * axes), chosen.size(), false, threads, describe);
}

// Writes the union of the boxes of a node, with `stride` between each bound and the next.
template <class T>
void uniteSlots(const Nodes<T>& tree, size_t node, T* to, size_t stride) {
  const T* from = tree.boxesOf(node);
  for (size_t bound = 0; bound < 2 * tree.axes; bound += 2) {
    to[bound * stride] = Lanes<T>::load(from + bound * kWidth).least();
    to[(bound + 1) * stride] = Lanes<T>::load(from + (bound + 1) * kWidth).greatest();
  }
}

// Gives every slot its box. `fitLeaf(leaf, slot)` does so for leaves, in parallel.
template <class T, class FitLeaf>
void fitNodes(const Nodes<T>& tree, size_t threads, const FitLeaf& fitLeaf) {
  Chunks(tree.counts.nodes, threads, 1024).forEach([&](size_t, size_t begin, size_t end) {
    for (size_t at = begin * kWidth; at < end * kWidth; ++at) {
      const uint32_t child = tree.children[at];
      T* slot = tree.boxesOf(at / kWidth) + at % kWidth;
      if (child == kEmpty) {
        for (size_t bound = 0; bound < 2 * tree.axes; ++bound)
          slot[bound * kWidth] = bound % 2 == 0 ? kInfinity<T> : -kInfinity<T>;
      } else if (child >= kLeaf) {
        fitLeaf(child - kLeaf, slot);
      }
    }
  });
  // A node comes after its parent.
  for (size_t at = size_t{tree.counts.nodes} * kWidth; at-- > 0;) {
    const uint32_t child = tree.children[at];
    if (child >= kLeaf) continue;
    requireIntact(child < tree.counts.nodes);
    uniteSlots(tree, child, tree.boxesOf(at / kWidth) + at % kWidth, kWidth);
  }
}

template <class T>
void fitMesh(const Mesh<T>& mesh, const Coordinates& positions, size_t threads) {
  const Triangles triangles{positions, {mesh.indices, mesh.counts.indices}};
  fitNodes<T>(mesh, threads, [&](size_t leaf, T* slot) {
    requireIntact(leaf < mesh.counts.leaves);
    T* stored = mesh.cornersOf(leaf);
    T low[3] = {kInfinity<T>, kInfinity<T>, kInfinity<T>};
    T high[3] = {-kInfinity<T>, -kInfinity<T>, -kInfinity<T>};
    for (size_t row = 0; row < 9; ++row)
      Lanes<T>::broadcast(std::numeric_limits<T>::quiet_NaN()).store(stored + row * kWidth);
    for (size_t lane = 0; lane < kWidth; ++lane) {
      const uint32_t id = mesh.ids[leaf * kWidth + lane];
      if (id == kNoId) continue;
      T corners[3][3];
      triangles.read(id, corners);
      ORTHANT_UNROLL
      for (size_t axis = 0; axis < 3; ++axis) {
        ORTHANT_UNROLL
        for (size_t corner = 0; corner < 3; ++corner) {
          const T value = corners[corner][axis];
          stored[(3 * corner + axis) * kWidth + lane] = value;
          low[axis] = std::min(low[axis], value);
          high[axis] = std::max(high[axis], value);
        }
      }
    }
    for (size_t axis = 0; axis < 3; ++axis) {
      slot[2 * axis * kWidth] = low[axis];
      slot[(2 * axis + 1) * kWidth] = high[axis];
    }
  });
  uniteSlots<T>(mesh, 0, mesh.bounds, 1);
}

// Without `boxes`, the items keep the ones that they have.
template <class T>
void fitBoxes(const Nodes<T>& tree, const Coordinates& boxes, size_t threads) {
  const size_t axes = tree.axes;
  fitNodes<T>(tree, threads, [&](size_t id, T* slot) {
    if (boxes.length == 0) return;
    requireIntact(2 * axes * (id + 1) <= boxes.length);
    boxes.visit([&](const auto* values) {
      for (size_t axis = 0; axis < axes; ++axis) {
        slot[2 * axis * kWidth] = static_cast<T>(values[2 * id * axes + axis]);
        slot[(2 * axis + 1) * kWidth] = static_cast<T>(values[(2 * id + 1) * axes + axis]);
      }
    });
  });
}

}  // namespace orthant::ORTHANT_ISA::bvh
