#pragma once

#include "indexes/mesh/ray.hpp"
#include "indexes/mesh/traversal_stack.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// One ray on its way through a mesh, a step at a time.
template <class T>
class Trace {
 public:
  // The child to visit next, or `kEmpty` at the end.
  uint32_t next;
  Ray<T> ray;

  void start(const Mesh<T>& mesh, const T* values, const RayQuery& query) {
    next = ray.start(mesh, values, query) ? 0 : kEmpty;
    steps_ = mesh.mostSteps();
    stack_.clear();
  }

  ORTHANT_INLINE void visitNode(const Mesh<T>& mesh) {
    Lanes<T> entries;
    const uint32_t crossed = crossSlots(mesh, entries);
    stack_.push(entries, mesh.childrenOf(next), crossed);
  }

  // `visitNode` and `advance` for a ray on its own, where the wait for memory matters most.
  ORTHANT_INLINE void descend(const Mesh<T>& mesh) {
    Lanes<T> entries;
    const uint32_t crossed = crossSlots(mesh, entries);
    if (crossed == 0) return advance();
    const uint32_t* children = mesh.childrenOf(next);
    if ((crossed & (crossed - 1)) == 0) {
      next = children[std::countr_zero(crossed)];
      return prefetchChild(mesh, next);
    }
    for (uint32_t left = crossed; left != 0; left &= left - 1)
      prefetchChild(mesh, children[std::countr_zero(left)]);
    const int nearest = leastLane(entries, crossed);
    stack_.push(entries, children, crossed & ~(1U << nearest));
    next = children[nearest];
  }

  ORTHANT_INLINE void visitLeaf(const Mesh<T>& mesh, const RayQuery& query) {
    const uint32_t leaf = next - kLeaf;
    requireIntact(leaf < mesh.counts.leaves && steps_-- > 0);
    if (query.wanted != Wanted::kAny) prefetch(mesh.ids + size_t{leaf} * kWidth);
    if (!ray.crossLeaf(mesh, query, leaf)) return;
    if (query.wanted == Wanted::kAny) return stack_.clear();
    stack_.dropBeyond(ray.latestEntry());
  }

  ORTHANT_INLINE void advance() { next = stack_.pop(); }
  // Where any hit will do, finding the nearest child costs more than it saves.
  ORTHANT_INLINE void advanceInAnyOrder() { next = stack_.popLast(); }

 private:
  ORTHANT_INLINE uint32_t crossSlots(const Mesh<T>& mesh, Lanes<T>& entries) {
    requireIntact(next < mesh.counts.nodes && steps_-- > 0);
    return ray.crossSlots(mesh.boxesOf(next), entries);
  }

  size_t steps_;
  TraversalStack<T> stack_;
};

// Gives the place of the hit, and writes its weights and time to `details`.
template <class T>
ORTHANT_NOINLINE uint32_t traceOne(const Mesh<T>& mesh, const T* ray, const RayQuery& query,
                                   double* details) {
  Trace<T> trace;
  trace.start(mesh, ray, query);
  while (trace.next != kEmpty) {
    if (trace.next < kLeaf) {
      trace.descend(mesh);
    } else {
      trace.visitLeaf(mesh, query);
      trace.advance();
    }
  }
  const RayHit<T>& done = trace.ray.hit;
  if (done.place != kNoId && query.wanted == Wanted::kFirst)
    *std::copy_n(done.weights.data(), 3, details) = done.time;
  return done.place;
}

}  // namespace orthant::ORTHANT_ISA::mesh
