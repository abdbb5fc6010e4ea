#pragma once

#include <algorithm>
#include <tuple>

#include "core/buffer.hpp"
#include "indexes/features/boxes.hpp"

namespace orthant::ORTHANT_ISA::features {

// A place on a feature: a fraction `t` of the edge that starts at `vertex`.
struct Hit {
  double distance;
  uint32_t id, vertex;
  double t;
  uint32_t part;

  friend bool operator<(const Hit& a, const Hit& b) {
    return std::tie(a.distance, a.id, a.vertex, a.t) < std::tie(b.distance, b.id, b.vertex, b.t);
  }
};

// Keeps the best hit of each of the `k` nearest features.
class Ranking {
 public:
  void open(uint32_t k, double limit) {
    k_ = k;
    nextPruning_ = k;
    reach_ = Reach(limit);
    hits_.clear();
  }

  const Reach& reach() const { return reach_; }

  void offer(const Hit& hit) {
    if (!(hit.distance <= reach_.distance)) return;
    if (hits_.size() > 0) {
      Hit& last = hits_[hits_.size() - 1];
      if (k_ == 1 || last.id == hit.id) {
        if (hit < last) last = hit;
        if (k_ == 1) reach_ = Reach(last.distance);
        return;
      }
    }
    hits_.push(hit);
    if (hits_.size() >= nextPruning_) prune();
  }

  // Nearest first.
  std::span<const Hit> finish() {
    if (hits_.size() > 1) prune();
    return {hits_.data(), hits_.size()};
  }

 private:
  ORTHANT_NOINLINE void prune() {
    Hit* const first = hits_.data();
    Hit* end = first + hits_.size();
    if (hits_.size() > 1) {
      std::sort(first, end,
                [](const Hit& a, const Hit& b) { return a.id != b.id ? a.id < b.id : a < b; });
      end = std::unique(first, end, [](const Hit& a, const Hit& b) { return a.id == b.id; });
      std::sort(first, end);
    }
    const size_t kept = std::min<size_t>(end - first, k_);
    hits_.clear();
    hits_.advance(kept);
    if (kept == k_) reach_ = Reach(first[kept - 1].distance);
    nextPruning_ = std::max<size_t>(k_, kept + kept / 2 + 1);
  }

  Buffer<Hit> hits_;
  Reach reach_{0};
  size_t k_ = 0, nextPruning_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::features
