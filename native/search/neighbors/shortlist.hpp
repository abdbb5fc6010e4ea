#pragma once

#include <algorithm>

#include "core/buffer.hpp"
#include "core/select.hpp"
#include "search/neighbors/sort.hpp"

namespace orthant::ORTHANT_ISA {

// The candidates for many places, in no order. They are appended a vector at a time, and cut back
// to the best now and then, which costs far less for each than keeping a heap.
template <class T>
class Shortlist {
 public:
  size_t size() const { return ids_.size(); }
  CandidateColumns<T> columns() const { return {keys_.data(), ids_.data()}; }

  void clear() {
    keys_.clear();
    ids_.clear();
  }

  void reserve(size_t count) {
    keys_.room(count + 4 * kSlack);
    ids_.room(count + 4 * kSlack);
  }

  template <int N>
  ORTHANT_INLINE void append(const Wide<T, N>& keys, const uint32_t* ids, uint32_t bits) {
    keys_.advance(keys.storeSelected(keys_.room(N + kSlack), bits));
    ids_.advance(Wide<uint32_t, N>::load(ids).storeSelected(ids_.room(N + kSlack), bits));
  }

  // Keeps the best `k`, of which it has at least as many, and gives the worst of them.
  ORTHANT_NOINLINE Candidate<T> cutTo(size_t k) {
    const size_t count = size();
    T* keys = keys_.data();
    uint32_t* ids = ids_.data();
    T* spare = spare_.room(2 * (count + kSlack));
    const T border =
        quickselect(keys, count, k - 1, extentOf(keys, count), spare, spare + count + kSlack).value;

    using Keys = Wide<T, 8>;
    auto* tied = reinterpret_cast<uint32_t*>(spare);
    size_t kept = 0;
    size_t ties = 0;
    for (size_t at = 0; at < count; at += Keys::kLanes) {
      const uint32_t used = lowBits(std::min<size_t>(Keys::kLanes, count - at));
      const Keys ownKeys = Keys::load(keys + at);
      const auto ownIds = Wide<uint32_t, Keys::kLanes>::load(ids + at);
      const uint32_t better = (ownKeys < Keys::broadcast(border)) & used;
      ties += ownIds.storeSelected(tied + ties, equal(ownKeys, Keys::broadcast(border)) & used);
      ownKeys.storeSelected(keys + kept, better);
      kept += ownIds.storeSelected(ids + kept, better);
    }
    requireIntact(kept < k && kept + ties >= k);
    const size_t places = k - kept;
    if (ties > 1) std::nth_element(tied, tied + places - 1, tied + ties);
    for (size_t tie = 0; tie < places; ++tie) columns().put(kept + tie, {border, tied[tie]});
    clear();
    keys_.advance(k);
    ids_.advance(k);
    return {border, tied[places - 1]};
  }

  // Of one or more.
  Candidate<T> worst() const {
    using Keys = Wide<T, kSlack>;
    Candidate<T> worst{extentOf(keys_.data(), size()).high, 0};
    for (size_t at = 0; at < size(); at += kSlack) {
      const uint32_t used = lowBits(std::min(kSlack, size() - at));
      uint32_t ties = equal(Keys::load(&keys_[at]), Keys::broadcast(worst.key)) & used;
      for (; ties != 0; ties &= ties - 1)
        worst.id = std::max(worst.id, ids_[at + std::countr_zero(ties)]);
    }
    return worst;
  }

  // Puts the best `k` first, in order.
  CandidateColumns<T> sorted(size_t k) {
    sorter_.sort(columns(), size(), k);
    return columns();
  }

 private:
  // What selection and sorting read past the end.
  static constexpr size_t kSlack = kFewValues;

  Buffer<T> keys_;
  Buffer<uint32_t> ids_;
  Buffer<T> spare_;
  Sorter<T> sorter_;
};

}  // namespace orthant::ORTHANT_ISA
