#pragma once

#include "core/lists.hpp"
#include "indexes/mesh/ray_frame.hpp"
#include "indexes/mesh/traversal_stack.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::mesh {

enum class Wanted : uint8_t { kFirst, kAny, kAll };

struct RayQuery {
  Wanted wanted;
  double near;
  double far;
  Hits* all = nullptr;
};

// One ray on its way through a mesh, a step at a time. The vector tests here only discard what
// `RayFrame` would certainly miss, so their rounding and the shape of the tree change no answer.
template <class T>
class Trace {
 public:
  // The child to visit next, or `kEmpty` at the end.
  uint32_t next;
  // The best hit so far: its lane among all leaves, or `kNoId`, its time and its weights.
  uint32_t place;
  double time;
  Weights weights;

  void start(const Mesh<T>& mesh, const T* ray, const RayQuery& query) {
    next = frame_.aim(ray, mesh.bounds) ? 0 : kEmpty;
    place = kNoId;
    time = std::min<double>(query.far, std::numeric_limits<T>::max());
    steps_ = mesh.mostSteps();
    stack_.clear();
    // Boxes are crossed at a speed near 1, so that no product overflows.
    const double unit = inverseScale(frame_.speed);
    toBoxTime_ = 1 / unit;
    near_ = static_cast<T>(query.near * toBoxTime_);
    far_ = static_cast<T>(time * toBoxTime_);
    // A pace that is slow enough to stand for a standstill, while the offsets below stay finite.
    const double crawl = kCrawl * (1 + std::abs(ray[0]) + std::abs(ray[1]) + std::abs(ray[2]));
    // Each box grows by the drift at that pace, and by the error of the products below.
    const double margin = 2 * crawl * frame_.reach + kTiny<T> * (1 + toBoxTime_);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const double origin = ray[axis];
      const double direction = ray[3 + axis] * unit;

      const auto pace =
          static_cast<T>(std::copysign(std::max(std::abs(direction), crawl), direction));
      const double growth = std::copysign(margin + 2 * kEpsilon<T> * std::abs(origin), direction);
      inverse_[axis] = 1 / pace;
      entryOffset_[axis] = static_cast<T>(-(origin + growth) * inverse_[axis]);
      exitOffset_[axis] = static_cast<T>(-(origin - growth) * inverse_[axis]);
      entryRow_[axis] = (2 * axis + static_cast<int>(std::signbit(direction))) * kWidth;
      origin_[axis] = static_cast<T>(frame_.origin[axis]);
    }
    for (int i = 0; i < 2; ++i)
      negatedSlope_[i] = static_cast<T>(-ray[3 + frame_.axes[i]] / static_cast<T>(frame_.speed));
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
    prefetch(mesh.ids + size_t{leaf} * kWidth);
    const uint32_t candidates = candidatesIn(mesh.cornersOf(leaf));
    if (candidates != 0) confirm(mesh, query, leaf, candidates);
  }

  ORTHANT_INLINE void advance() { next = stack_.pop(); }

 private:
  // Covers the errors that are relative to a time: those of `RayFrame`, and the roundings here.
  static constexpr T kSlack = 1 + T(sizeof(T) == 4 ? 0x1p-20 : 0x1p-32);
  static constexpr double kCrawl = sizeof(T) == 4 ? 0x1p-120 : 0x1p-700;

  static ORTHANT_INLINE Lanes<T> all(T value) { return Lanes<T>::broadcast(value); }

  ORTHANT_INLINE uint32_t crossSlots(const Mesh<T>& mesh, Lanes<T>& entry) {
    requireIntact(next < mesh.counts.nodes && steps_-- > 0);
    const T* boxes = mesh.boxesOf(next);
    entry = all(near_);
    auto exit = all(far_);
    ORTHANT_UNROLL
    for (int axis = 0; axis < 3; ++axis) {
      const auto inverse = all(inverse_[axis]);
      const auto front = Lanes<T>::load(boxes + entryRow_[axis]);
      const auto back = Lanes<T>::load(boxes + (entryRow_[axis] ^ kWidth));
      entry = max(entry, multiplyAdd(front, inverse, all(entryOffset_[axis])));
      exit = min(exit, multiplyAdd(back, inverse, all(exitOffset_[axis])));
    }
    return entry <= exit * all(kSlack);
  }

  // The steps of `RayFrame::timeOf`, with a bound on their error. Unused lanes hold NaN, and fail.
  ORTHANT_INLINE uint32_t candidatesIn(const T* corners) const {
    Lanes<T> x[3], y[3], z[3];
    ORTHANT_UNROLL
    for (int i = 0; i < 3; ++i) {
      const auto offset = [&](int axis) {
        return Lanes<T>::load(corners + (3 * i + frame_.axes[axis]) * kWidth) - all(origin_[axis]);
      };
      z[i] = offset(2);
      x[i] = multiplyAdd(z[i], all(negatedSlope_[0]), offset(0));
      y[i] = multiplyAdd(z[i], all(negatedSlope_[1]), offset(1));
    }
    const auto largest = [](const Lanes<T>* values) {
      return max(abs(values[0]), max(abs(values[1]), abs(values[2])));
    };
    const auto width = max(largest(x), largest(y));
    const auto drift = (width + largest(z)) * all(4 * kEpsilon<T>);
    const auto error = multiplyAdd(drift * all(6), width + drift, all(kTiny<T>));
    const auto a = x[1] * y[2] - y[1] * x[2];
    const auto b = x[2] * y[0] - y[2] * x[0];
    const auto c = x[0] * y[1] - y[0] * x[1];
    return min(max(a, max(b, c)), all(0) - min(a, min(b, c))) <= error;
  }

  ORTHANT_NOINLINE void confirm(const Mesh<T>& mesh, const RayQuery& query, uint32_t leaf,
                                uint32_t candidates) {
    for (; candidates != 0; candidates &= candidates - 1) {
      const int lane = std::countr_zero(candidates);
      const uint32_t found = leaf * kWidth + lane;
      Weights own;
      const double when = frame_.timeOf(mesh.cornersOf(leaf) + lane, own);
      if (!(when >= query.near && when <= time)) continue;
      if (query.wanted == Wanted::kAll) {
        query.all->ids.push(found);
        continue;
      }
      if (when == time && place != kNoId && mesh.ids[place] < mesh.ids[found]) continue;
      place = found;
      time = when;
      weights = own;
      if (query.wanted == Wanted::kAny) return stack_.clear();
      far_ = static_cast<T>(when * toBoxTime_);
      stack_.dropBeyond(far_ * kSlack);
    }
  }

  T near_, far_;
  T inverse_[3], entryOffset_[3], exitOffset_[3];
  uint32_t entryRow_[3];
  T origin_[3], negatedSlope_[2];
  size_t steps_;
  double toBoxTime_;
  RayFrame frame_;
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
  if (trace.place != kNoId) *std::copy_n(trace.weights.data(), 3, details) = trace.time;
  return trace.place;
}

}  // namespace orthant::ORTHANT_ISA::mesh
