#pragma once

#include <bit>
#include <utility>

#include "indexes/mesh/beam.hpp"
#include "indexes/mesh/ray_hit.hpp"
#include "indexes/mesh/traversal_stack.hpp"

namespace orthant::ORTHANT_ISA::mesh {

// Rays that run side by side, as those of a camera do. They cross much the same nodes, so they
// share one walk, and each box is tested against all of them at once.
template <class T>
class RayPacket {
 public:
  RayPacket(const Mesh<T>& mesh, const RayQuery& query)
      : mesh_(mesh),
        query_(query),
        earliest_(static_cast<T>(std::max<double>(query.near, kTiny<T>))) {}

  // Takes `kBeamSize` rays, unless `Beam` cannot.
  bool take(const T* rays) {
    rays_ = rays;
    for (RayHit<T>& hit : hits_) hit.reset(query_);
    return beam_.load(rays, mesh_.bounds, static_cast<T>(query_.near),
                      static_cast<T>(hits_[0].time));
  }

  // Gives a hit for each ray.
  const RayHit<T>* trace() {
    for (uint32_t waiting = lowBits(kBeamSize); waiting != 0;) {
      live_ = beam_.aim(waiting);
      waiting ^= live_;
      walk();
      confirmPostponed();
    }
    return hits_;
  }

 private:
  // A triangle whose last corner comes no later than this, relative to its first, is small.
  static constexpr T kShallow = 1 + T{1} / 64;
  static constexpr size_t kCapacity = size_t{kMaxDepth + 1} * kWidth;

  // A child, the rays that cross its box, and a time before which none enters it.
  struct Visit {
    uint32_t child;
    uint32_t rays;
    T entry;
  };

  // A ray that surely hits the triangle at a place.
  struct SureHit {
    int ray;
    uint32_t place;
  };

  void walk() {
    top_ = 0;
    stack_[top_++] = {0, live_, 0};
    for (size_t steps = mesh_.mostSteps(); top_ > 0;) {
      const Visit visit = stack_[--top_];
      const uint32_t rays = visit.rays & live_ & beam_.reaching(visit.entry);
      if (rays == 0) continue;
      requireIntact(steps-- > 0);
      if (visit.child < kLeaf) {
        visitNode(visit.child, rays);
      } else {
        visitLeaf(visit.child - kLeaf, rays);
      }
    }
  }

  ORTHANT_INLINE void visitNode(uint32_t node, uint32_t rays) {
    requireIntact(node < mesh_.counts.nodes && top_ <= kCapacity - kWidth);
    const T* boxes = mesh_.boxesOf(node);
    Lanes<T> earliest;
    uint32_t slots = beam_.crossSlots(boxes, earliest);
    T entries[kWidth];
    earliest.store(entries);
    // The nearest goes on top.
    for (const size_t floor = top_; slots != 0; slots &= slots - 1) {
      const int slot = std::countr_zero(slots);
      const Visit visit{mesh_.childrenOf(node)[slot], beam_.crossBox(boxes + slot, rays),
                        entries[slot]};
      if (visit.rays == 0) continue;
      prefetchChild(mesh_, visit.child);
      size_t at = top_++;
      for (; at > floor && stack_[at - 1].entry < visit.entry; --at) stack_[at] = stack_[at - 1];
      stack_[at] = visit;
    }
  }

  // A sure hit on a small triangle ends the ray at its last corner. The exact time can then wait,
  // so that the walk neither stalls for it nor branches on it.
  ORTHANT_INLINE void visitLeaf(uint32_t leaf, uint32_t rays) {
    requireIntact(leaf < mesh_.counts.leaves);
    if (postponedCount_ > kBeamSize) confirmPostponed();
    const bool anyWillDo = query_.wanted == Wanted::kAny;
    if (!anyWillDo) prefetch(mesh_.ids + size_t{leaf} * kWidth);
    for (; rays != 0; rays &= rays - 1) {
      const int ray = std::countr_zero(rays);
      const LeafScreen<T> screen(mesh_.cornersOf(leaf), beam_.axes, beam_.sheared(ray));
      const auto passage = screen.passage(beam_.inverseSpeed(ray));
      T& far = beam_.far[ray];
      uint32_t sure = screen.sureHits(passage, earliest_, far);
      if (anyWillDo) {
        live_ ^= uint32_t{sure != 0} << ray;
        hits_[ray].place = sure != 0 ? leaf * kWidth + std::countr_zero(sure) : kNoId;
      } else {
        sure &= passage.last < passage.first * Lanes<T>::broadcast(kShallow);
        far = select(sure, passage.last * Lanes<T>::broadcast(kSlack<T>), Lanes<T>::broadcast(far))
                  .least();
        sure &= 0 - sure;
        postponed_[postponedCount_] = {ray, leaf * kWidth + std::countr_zero(sure)};
        postponedCount_ += sure != 0 ? 1 : 0;
      }
      const uint32_t doubtful = screen.candidates() & ~sure & (0 - (live_ >> ray & 1));
      if (doubtful != 0 && confirm(ray, leaf, doubtful) && anyWillDo) live_ ^= 1U << ray;
    }
  }

  ORTHANT_NOINLINE bool confirm(int ray, uint32_t leaf, uint32_t lanes) {
    RayFrame frame;
    frame.aim(rays_ + 6 * ray, mesh_.bounds);
    if (!hits_[ray].improve(mesh_, query_, frame, leaf, lanes)) return false;
    beam_.far[ray] = std::min(beam_.far[ray], static_cast<T>(hits_[ray].time));
    return true;
  }

  ORTHANT_NOINLINE void confirmPostponed() {
    constexpr int kTogether = Vec<double>::kLanes;
    const size_t count = std::exchange(postponedCount_, 0);
    const int* axes = beam_.axes;
    for (size_t first = 0; first < count; first += kTogether) {
      const T* corners[kTogether];
      const T* rays[kTogether];
      ORTHANT_UNROLL
      for (size_t lane = 0; lane < kTogether; ++lane) {
        const auto [ray, place] = postponed_[std::min(first + lane, count - 1)];
        corners[lane] = mesh_.cornersOf(place / kWidth) + place % kWidth;
        rays[lane] = rays_ + 6 * ray;
      }
      double times[kTogether];
      const uint32_t settled = timesInLanes(
          [&](int lane, int i, int axis) { return corners[lane][(3 * i + axes[axis]) * kWidth]; },
          [&](int lane, int i) { return rays[lane][i / 3 * 3 + axes[i % 3]]; }, times);
      for (size_t lane = 0; lane < std::min<size_t>(kTogether, count - first); ++lane) {
        const auto [ray, place] = postponed_[first + lane];
        if ((settled >> lane & 1) != 0) {
          hits_[ray].offer(mesh_, query_, place, static_cast<T>(times[lane]));
        } else {
          confirm(ray, place / kWidth, 1U << place % kWidth);
        }
      }
    }
  }

  Beam<T> beam_;
  Mesh<T> mesh_;
  RayQuery query_;
  T earliest_;
  const T* rays_ = nullptr;
  RayHit<T> hits_[kBeamSize];
  // Those that may still find a hit, as bits.
  uint32_t live_ = 0;
  Visit stack_[kCapacity];
  size_t top_ = 0;
  SureHit postponed_[2 * kBeamSize];
  size_t postponedCount_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::mesh
