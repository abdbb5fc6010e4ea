#pragma once

#include <array>
#include <bit>

#include "indexes/mesh/ray.hpp"
#include "indexes/mesh/traversal_stack.hpp"

namespace orthant::ORTHANT_ISA::mesh {

inline constexpr size_t kPacketSize = 32;

// Each bit of a byte, as the lowest of a byte of its own.
inline constexpr auto kBitsAsBytes = [] {
  std::array<uint64_t, 256> table{};
  for (size_t bits = 0; bits < table.size(); ++bits) {
    for (size_t bit = 0; bit < 8; ++bit) table[bits] |= uint64_t{bits >> bit & 1} << 8 * bit;
  }
  return table;
}();

// Rays that run side by side, as those of a camera do. They cross much the same nodes, so they
// share one walk: its stack, its choices of order and its waits for memory.
template <class T>
class RayPacket {
 public:
  RayPacket(const Mesh<T>& mesh, const RayQuery& query) : mesh_(mesh), query_(query) {}

  // Whether each ray stays near the one before it, all the way across the mesh. It only judges
  // speed.
  bool suits(const T* rays) const {
    T extent = 0;
    for (int axis = 0; axis < 3; ++axis)
      extent += mesh_.bounds[2 * axis + 1] - mesh_.bounds[2 * axis];
    int strays = 0;
    for (const T* ray = rays; ray < rays + 6 * (kPacketSize - 1) && strays <= kMostStrays;
         ray += 6 * kSampled) {
      T apart = 0, turn = 0, speed = 0, reach = 0;
      for (int axis = 0; axis < 3; ++axis) {
        apart += std::abs(ray[6 + axis] - ray[axis]);
        turn += std::abs(ray[9 + axis] - ray[3 + axis]);
        speed += std::abs(ray[3 + axis]);
        reach += std::abs(ray[axis] - (mesh_.bounds[2 * axis] + mesh_.bounds[2 * axis + 1]) / 2);
      }
      strays += apart * speed + turn * std::max(reach, extent / 4) > extent * speed * kNear ? 1 : 0;
    }
    return strays <= kMostStrays;
  }

  // Traces `kPacketSize` rays.
  const Ray<T>* trace(const T* rays) {
    live_ = 0;
    for (size_t i = 0; i < kPacketSize; ++i)
      live_ |= uint32_t{rays_[i].start(mesh_, rays + 6 * i, query_)} << i;
    top_ = 0;
    stack_[top_++] = {0, live_, 0};
    for (size_t steps = mesh_.mostSteps(); top_ > 0;) {
      const Visit visit = stack_[--top_];
      if ((visit.rays & live_) == 0) continue;
      requireIntact(steps-- > 0);
      if (visit.child < kLeaf) {
        visitNode(visit.child, visit.rays & live_);
      } else {
        visitLeaf(visit);
      }
    }
    return rays_;
  }

 private:
  static constexpr size_t kSampled = 4;
  // The end of a row of pixels makes one.
  static constexpr int kMostStrays = 1;
  static constexpr T kNear = T{1} / 256;
  static constexpr size_t kCapacity = size_t{kMaxDepth + 1} * kWidth;

  // A child, the rays that cross its box, and a time before which none enters it.
  struct Visit {
    uint32_t child;
    uint32_t rays;
    T entry;
  };

  ORTHANT_INLINE void visitNode(uint32_t node, uint32_t rays) {
    requireIntact(node < mesh_.counts.nodes && top_ <= kCapacity - kWidth);
    const T* boxes = mesh_.boxesOf(node);
    // For each eight rays, a byte for each slot.
    uint64_t crossings[kPacketSize / 8] = {};
    uint32_t crossed = 0;
    auto earliest = Lanes<T>::broadcast(kInfinity<T>);
    for (; rays != 0; rays &= rays - 1) {
      const unsigned i = std::countr_zero(rays);
      Lanes<T> entries;
      const uint32_t slots = rays_[i].crossSlots(boxes, entries);
      earliest = min(earliest, entries);
      crossings[i / 8] |= kBitsAsBytes[slots] << i % 8;
      crossed |= slots;
    }
    T entries[kWidth];
    earliest.store(entries);
    // The nearest goes on top.
    const size_t floor = top_;
    for (; crossed != 0; crossed &= crossed - 1) {
      const int slot = std::countr_zero(crossed);
      Visit visit{mesh_.childrenOf(node)[slot], 0, entries[slot]};
      prefetchChild(mesh_, visit.child);
      ORTHANT_UNROLL
      for (size_t group = 0; group < kPacketSize / 8; ++group)
        visit.rays |= static_cast<uint32_t>(crossings[group] >> 8 * slot & 0xff) << 8 * group;
      size_t at = top_++;
      for (; at > floor && stack_[at - 1].entry < visit.entry; --at) stack_[at] = stack_[at - 1];
      stack_[at] = visit;
    }
  }

  ORTHANT_INLINE void visitLeaf(const Visit& visit) {
    const uint32_t leaf = visit.child - kLeaf;
    requireIntact(leaf < mesh_.counts.leaves);
    prefetch(mesh_.ids + size_t{leaf} * kWidth);
    for (uint32_t rays = visit.rays & live_; rays != 0; rays &= rays - 1) {
      const int i = std::countr_zero(rays);
      if (visit.entry > rays_[i].latestEntry()) continue;
      const bool hit = rays_[i].crossLeaf(mesh_, query_, leaf);
      live_ ^= uint32_t{hit && query_.wanted == Wanted::kAny} << i;
    }
  }

  Mesh<T> mesh_;
  RayQuery query_;
  Ray<T> rays_[kPacketSize];
  // Those that may still find a hit, as bits.
  uint32_t live_ = 0;
  Visit stack_[kCapacity];
  size_t top_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::mesh
