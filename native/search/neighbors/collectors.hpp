#pragma once

#include <algorithm>
#include <span>

#include "core/lists.hpp"
#include "search/neighbors/shortlist.hpp"
#include "search/neighbors/sorted_lanes.hpp"

// What a traversal feeds. A collector has:
//   kNearestFirst     whether its reach shrinks, so that the order of visits matters
//   reach()           the greatest key worth visiting
//   worstKey()        the greatest key worth offering
//   isGreedy()        whether it will visit most of what is now within reach, which repays
//   prefetching rejects(key, id)  for kNearestFirst: whether that id and all above it are too late
//   at `key` offer(keys, ids)  a vector of candidates; unused lanes have an infinite key
namespace orthant::ORTHANT_ISA {

// Hides the items whose flag is 0. Ids past its end are visible.
struct IdMask {
  std::span<const uint8_t> flags;

  uint32_t visible(uint32_t bits, const uint32_t* ids) const {
    if (flags.empty()) return bits;
    for (uint32_t rest = bits; rest != 0; rest &= rest - 1) {
      const int lane = std::countr_zero(rest);
      const uint32_t id = ids[lane];
      if (id < flags.size() && flags[id] == 0) bits &= ~(1U << lane);
    }
    return bits;
  }
};

// The worst candidate that would be returned, and how far the search must still look.
template <class T>
class SearchBound {
 public:
  static constexpr bool kNearestFirst = true;

  // `shrink` is 1 for an exact search. It applies only once enough is found, so none is lost to it.
  SearchBound(T ceiling, T shrink) : ceiling_(ceiling), shrink_(shrink) {}

  T reach() const { return reach_; }
  T worstKey() const { return worst_.key; }
  bool rejects(T key, const uint32_t& lowestId) const {
    return key == worst_.key && lowestId > worst_.id;
  }

 protected:
  void open() {
    worst_ = {ceiling_, kNoId};
    reach_ = ceiling_;
  }
  void close(Candidate<T> worst) {
    worst_ = worst;
    reach_ = worst.key * shrink_;
  }

  T ceiling_;
  T shrink_;
  T reach_{};
  Candidate<T> worst_{};
};

template <class T>
class Nearest : public SearchBound<T> {
 public:
  Nearest(T ceiling, T shrink) : SearchBound<T>(ceiling, shrink) {}

  static constexpr bool isGreedy() { return false; }
  void reset() { this->open(); }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    const T least = keys.least();
    if (!(least <= this->worst_.key)) return;
    uint32_t id = least == this->worst_.key ? this->worst_.id : kNoId;
    for (uint32_t bits = equal(keys, Wide<T, N>::broadcast(least)); bits != 0; bits &= bits - 1) {
      id = std::min(id, ids[std::countr_zero(bits)]);
    }
    this->close({least, id});
  }

  template <class Metric>
  size_t write(const Metric& metric, uint32_t* ids, double* distances) {
    if (this->worst_.id == kNoId) return 0;
    *ids = this->worst_.id;
    *distances = metric.toDistance(this->worst_.key);
    return 1;
  }
};

template <class T>
class KNearest : public SearchBound<T> {
 public:
  // An approximate answer depends on when the reach shrinks, so that must be at every chance.
  KNearest(size_t k, T ceiling, T shrink, IdMask mask)
      : SearchBound<T>(ceiling, shrink),
        k_(k),
        spare_(shrink < 1 ? 0 : k / 2),
        fitsLanes_(k <= SortedLanes<T>::kCapacity),
        surplus_(static_cast<T>(1 + 3 / std::sqrt(static_cast<double>(k)))),
        mask_(mask) {}

  // Leaves out `last` and all before it. The result is then read with `writeKeys`.
  void resumeAfter(Candidate<T> last) {
    last_ = last;
    fitsLanes_ = false;
    many_.reserve(k_);
  }

  bool isGreedy() const { return !fitsLanes_; }

  void reset() {
    this->open();
    if (fitsLanes_) few_.reset(k_, this->ceiling_);
    many_.clear();
    cutAt_ = k_;
  }

  // Readies it for `resetNearLast`, and tells if that is worth it. A double key takes a second row
  // of lanes, so guessing wins sooner.
  bool startGuessing() {
    if (this->shrink_ < 1 || k_ <= (sizeof(T) == sizeof(float) ? 32 : 12)) return false;
    fitsLanes_ = false;
    return true;
  }

  // In place of `reset`, for a search from near the last query: looks only a little farther than
  // that one had to, which spares most selecting. Unless it then `isComplete`, search again.
  void resetNearLast() {
    const T guess = lastWorstKey_ * surplus_;
    reset();
    if (!(guess < this->ceiling_)) return;
    this->close({guess, kNoId});
    cutAt_ = k_ + 2 * spare_;
  }

  bool isComplete() const { return many_.size() >= k_ || this->worst_.key == this->ceiling_; }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    const uint32_t bits = mask_.visible(keys <= Wide<T, N>::broadcast(this->worst_.key), ids);
    if (bits == 0) return;
    T lanes[N];
    keys.store(lanes);
    if (!fitsLanes_) return shortlist<N>(lanes, ids, bits);
    few_.insert(lanes, ids, contenders<N>(lanes, bits));
    if (const Candidate<T> worst = few_[k_ - 1]; worst.id != kNoId) this->close(worst);
  }

  template <class Metric>
  size_t write(const Metric& metric, uint32_t* ids, double* distances) {
    if (!fitsLanes_) {
      const size_t count = std::min(k_, many_.size());
      const CandidateColumns<T> found = many_.sorted(count);
      lastWorstKey_ = count == k_ ? found.keys[k_ - 1] : kInfinity<T>;
      std::copy_n(found.ids, count, ids);
      for (size_t at = 0; at < count; ++at) distances[at] = metric.toDistance(found.keys[at]);
      return count;
    }
    for (size_t place = 0; place < k_; ++place) {
      const Candidate<T> found = few_[place];
      if (found.id == kNoId) return place;
      ids[place] = found.id;
      distances[place] = metric.toDistance(found.key);
    }
    return k_;
  }

  // Writes keys in place of distances, and gives their number. They are in order only if few.
  ORTHANT_NOINLINE size_t writeKeys(uint32_t* ids, double* keys) {
    constexpr size_t kWorthSorting = 96;
    if (many_.size() > k_) many_.cutTo(k_);
    const size_t count = many_.size();
    if (count == 0) return 0;
    const auto found = count <= kWorthSorting ? many_.sorted(count) : many_.columns();
    std::copy_n(found.ids, count, ids);
    std::copy_n(found.keys, count, keys);
    last_ = many_.worst();
    return count;
  }

  // The last that was written.
  Candidate<T> last() const { return last_; }

 private:
  // Leaves out candidates that `k_` of the others beat, where that spares many insertions.
  template <int N>
  ORTHANT_INLINE uint32_t contenders(const T* keys, uint32_t bits) const {
    if constexpr (N == 32 && Vec<T>::kLanes > 1) {
      if (k_ <= 12 && static_cast<size_t>(std::popcount(bits)) > k_ + 8) return thinOut(keys, bits);
    }
    return bits;
  }

  ORTHANT_NOINLINE uint32_t thinOut(const T* keys, uint32_t bits) const {
    using Keys = Wide<T, 32>;
    const Keys own = select(bits, Keys::load(keys), Keys::broadcast(kInfinity<T>));
    const T bound = k_ <= 6 ? boundOnKth<8>(own, k_) : boundOnKth<16>(own, k_);
    return bits & (own <= Keys::broadcast(bound));
  }

  template <int N>
  ORTHANT_NOINLINE void shortlist(const T* keys, const uint32_t* ids, uint32_t bits) {
    const auto lanes = Wide<T, N>::load(keys);
    if (last_.key >= 0) {
      const auto last = Wide<T, N>::broadcast(last_.key);
      bits &= last <= lanes;
      for (uint32_t ties = equal(lanes, last) & bits; ties != 0; ties &= ties - 1) {
        const int lane = std::countr_zero(ties);
        bits ^= uint32_t{ids[lane] <= last_.id} << lane;
      }
      if (bits == 0) return;
    }
    many_.append(lanes, ids, bits);
    if (many_.size() < cutAt_) return;
    this->close(many_.cutTo(k_));
    cutAt_ = k_ + spare_;
  }

  size_t k_;
  // How many more than `k_` the shortlist takes before it is cut again.
  size_t spare_;
  size_t cutAt_ = 0;
  bool fitsLanes_;
  Candidate<T> last_{-1, 0};
  T lastWorstKey_ = kInfinity<T>;
  // About three standard deviations of the key of a kth neighbour.
  T surplus_;
  IdMask mask_;
  SortedLanes<T> few_;
  Shortlist<T> many_;
};

// Appends all within a radius to `hits`, or only counts them if that is null.
template <class T>
class Within {
 public:
  static constexpr bool kNearestFirst = false;

  Within(T ceiling, IdMask mask, Hits* hits) : ceiling_(ceiling), mask_(mask), hits_(hits) {}

  static constexpr bool isGreedy() { return true; }
  T reach() const { return ceiling_; }
  T worstKey() const { return ceiling_; }
  size_t count() const { return count_; }
  void reset() { count_ = 0; }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    const uint32_t bits = mask_.visible(keys <= Wide<T, N>::broadcast(ceiling_), ids);
    count_ += std::popcount(bits);
    if (hits_ == nullptr || bits == 0) return;
    hits_->ids.advance(Wide<uint32_t, N>::load(ids).storeSelected(hits_->ids.room(N), bits));
    // The keys wait where their distances will go.
    T* pending =
        reinterpret_cast<T*>(hits_->distances.room(N) - pendingBefore(bits)) + pendingBefore(bits);
    hits_->distances.advance(keys.storeSelected(pending, bits));
  }

  template <class Metric>
  void finish(const Metric& metric, bool sorted) {
    if (sorted && count_ > 1) sort();
    const T* keys = pending().keys;
    double* distances = hits_->distances.data() + (hits_->distances.size() - count_);
    // Backwards, since a distance may be wider than the key that it replaces.
    for (size_t place = count_; place-- > 0;) distances[place] = metric.toDistance(keys[place]);
  }

 private:
  size_t pendingBefore(uint32_t bits) const { return count_ - std::popcount(bits); }

  CandidateColumns<T> pending() const {
    return {reinterpret_cast<T*>(hits_->distances.data() + (hits_->distances.size() - count_)),
            hits_->ids.data() + (hits_->ids.size() - count_)};
  }

  ORTHANT_NOINLINE void sort() {
    constexpr size_t kMostInLanes = 12;
    if (count_ <= kMostInLanes) {
      const CandidateColumns<T> found = pending();
      SortedLanes<T> few;
      few.reset(count_, kInfinity<T>);
      few.insert(found.keys, found.ids, lowBits(count_));
      for (size_t place = 0; place < count_; ++place) found.put(place, few[place]);
      return;
    }
    hits_->ids.room(CandidateColumns<T>::kPadding);
    hits_->distances.room(CandidateColumns<T>::kPadding);
    sorter_.sort(pending(), count_, count_);
  }

  T ceiling_;
  IdMask mask_;
  Hits* hits_;
  size_t count_ = 0;
  Sorter<T> sorter_;
};

}  // namespace orthant::ORTHANT_ISA
