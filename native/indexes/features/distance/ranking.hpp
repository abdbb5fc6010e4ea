#pragma once

#include <algorithm>
#include <tuple>

#include "core/buffer.hpp"
#include "indexes/features/distance/bounds.hpp"
#include "indexes/features/lists.hpp"

namespace orthant::ORTHANT_ISA::features {

// The fraction of a place that is inside a polygon, and so on no edge.
inline constexpr double kInside = -1;

// A fraction `t` of the edge that starts at `vertex`.
struct Place {
  uint32_t part, vertex;
  double t;
};

// The nearest places of a feature and a query. A position has no place of its own.
struct Hit {
  double distance;
  uint32_t id;
  Place place, queryPlace{};

  friend bool operator<(const Hit& a, const Hit& b) { return a.rank() < b.rank(); }

 private:
  std::tuple<const double&, const uint32_t&, const uint32_t&, const double&, const uint32_t&,
             const double&>
  rank() const {
    return std::tie(distance, id, place.vertex, place.t, queryPlace.vertex, queryPlace.t);
  }
};

struct Limits {
  Ground ground;
  uint32_t k;
  double reach;
  // Hides the ids whose flag is 0.
  std::span<const uint8_t> mask;
  // See `DistanceKernel`. It may be empty.
  std::span<double> memo{};
  uint32_t revision = 0;

  bool shows(const Part& part) const { return passesMask(mask, part.id); }
};

// Keeps the best hit of each of the `k` nearest features. A few are kept in order. More are found
// through a hash table, and cut back to the best now and then.
class Ranking {
 public:
  explicit Ranking(const Limits& limits)
      : k_(limits.k), ground_(limits.ground), initial_(limits.reach, ground_), reach_(initial_) {}

  void open() {
    reach_ = initial_;
    lastId_ = kNoId;
    hits_.clear();
    slots_.clear();
  }

  const Reach& reach() const { return reach_; }

  // How near a part must be to improve the answer. One that is known within `enough` cannot.
  Reach reachFor(const Part& part, double enough = -1) const {
    const Hit* known = find(part.id);
    const bool isSettled =
        known == nullptr ? reach_.distance == 0 && part.id > lastId_
                         : known->distance <= enough ||
                               (known->distance == 0 && known->place.vertex < part.firstVertex);
    if (isSettled) return {-1, ground_};
    return known != nullptr && known->distance < reach_.distance ? Reach(known->distance, ground_)
                                                                 : reach_;
  }

  // Whether nothing could improve the answer that is at this distance, and no earlier than the
  // part.
  bool rejects(double distance, const Part& part) const {
    const Hit* known = find(part.id);
    if (distance != reach_.distance || part.id != lastId_ || known == nullptr)
      return distance > reach_.distance || (distance == reach_.distance && part.id > lastId_);
    return known->place.vertex < part.firstVertex;
  }

  ORTHANT_NOINLINE void offer(const Hit& hit) {
    if (!(hit.distance <= reach_.distance)) return;
    Hit* own = find(hit.id);
    if (own != nullptr && !(hit < *own)) return;
    const bool isNew = own == nullptr;
    if (isNew) {
      own = hits_.room(1);
      hits_.advance(1);
    }
    if (slots_.size() > 0) {
      *own = hit;
      if (!isNew) return;
      slotOf(hit.id) = static_cast<uint32_t>(hits_.size() - 1);
      if (hits_.size() >= nextPruning_ || 2 * hits_.size() > slots_.size()) rehash();
      return;
    }
    for (; own != hits_.data() && hit < own[-1]; --own) *own = own[-1];
    *own = hit;
    if (hits_.size() >= k_) keepFirst();
    if (hits_.size() > kFew) rehash();
  }

  // Nearest first.
  std::span<const Hit> finish() {
    if (slots_.size() > 0) std::sort(hits_.data(), hits_.data() + hits_.size());
    return {hits_.data(), std::min(hits_.size(), k_)};
  }

 private:
  static constexpr size_t kFew = 16;

  uint32_t& slotOf(uint32_t id) const {
    for (size_t at = (id * uint64_t{0x9e3779b97f4a7c15}) >> 32;; ++at) {
      uint32_t& slot = slots_[at & (slots_.size() - 1)];
      if (slot == kNoId || hits_[slot].id == id) return slot;
    }
  }

  Hit* find(uint32_t id) const {
    if (slots_.size() > 0) {
      const uint32_t slot = slotOf(id);
      return slot == kNoId ? nullptr : &hits_[slot];
    }
    for (size_t at = 0; at < hits_.size(); ++at)
      if (hits_[at].id == id) return &hits_[at];
    return nullptr;
  }

  // The last of the best `k` must be in its place.
  void keepFirst() {
    hits_.clear();
    hits_.advance(k_);
    reach_ = Reach(hits_[k_ - 1].distance, ground_);
    lastId_ = hits_[k_ - 1].id;
  }

  ORTHANT_NOINLINE void rehash() {
    nextPruning_ = k_;
    if (hits_.size() >= k_) {
      std::nth_element(hits_.data(), hits_.data() + k_ - 1, hits_.data() + hits_.size());
      keepFirst();
      nextPruning_ += k_ / 2;
    }
    const size_t count = std::bit_ceil(4 * hits_.size());
    slots_.clear();
    std::fill_n(slots_.room(count), count, kNoId);
    slots_.advance(count);
    for (uint32_t at = 0; at < hits_.size(); ++at) slotOf(hits_[at].id) = at;
  }

  size_t k_, nextPruning_ = 0;
  Ground ground_;
  Reach initial_, reach_;
  // That of the hit which set the reach.
  uint32_t lastId_ = kNoId;
  Buffer<Hit> hits_;
  Buffer<uint32_t> slots_;
};

}  // namespace orthant::ORTHANT_ISA::features
