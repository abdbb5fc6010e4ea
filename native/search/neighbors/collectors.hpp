#pragma once

#include <algorithm>
#include <span>

#include "core/lists.hpp"
#include "search/neighbors/sorted_lanes.hpp"

// What a traversal feeds. A collector has:
//   kNearestFirst     whether its reach shrinks, so that the order of visits matters
//   reach()           the greatest key worth visiting
//   worstKey()        the greatest key worth offering
//   rejects(key, id)  for kNearestFirst: whether that id and all above it are too late at `key`
//   offer(keys, ids)  a vector of candidates; unused lanes have an infinite key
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
  KNearest(size_t k, T ceiling, T shrink, IdMask mask)
      : SearchBound<T>(ceiling, shrink), k_(k), mask_(mask) {}

  void reset() {
    this->open();
    if (fitsLanes()) few_.reset(k_, this->ceiling_);
    many_.clear();
  }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    const uint32_t bits = mask_.visible(keys <= Wide<T, N>::broadcast(this->worst_.key), ids);
    if (bits == 0) return;
    T lanes[N];
    keys.store(lanes);
    if (!fitsLanes()) return pushToHeap(lanes, ids, bits);
    few_.insert(lanes, ids, bits);
    if (const Candidate<T> worst = few_[k_ - 1]; worst.id != kNoId) this->close(worst);
  }

  template <class Metric>
  size_t write(const Metric& metric, uint32_t* ids, double* distances) {
    if (!fitsLanes()) sortHeap();
    const size_t limit = fitsLanes() ? k_ : many_.size();
    for (size_t place = 0; place < limit; ++place) {
      const Candidate<T> found = fitsLanes() ? few_[place] : many_[place];
      if (found.id == kNoId) return place;
      ids[place] = found.id;
      distances[place] = metric.toDistance(found.key);
    }
    return limit;
  }

 private:
  bool fitsLanes() const { return k_ <= SortedLanes<T>::kCapacity; }

  ORTHANT_NOINLINE void sortHeap() { std::sort(many_.data(), many_.data() + many_.size()); }

  ORTHANT_NOINLINE void pushToHeap(const T* keys, const uint32_t* ids, uint32_t bits) {
    for (; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      const Candidate<T> entering{keys[lane], ids[lane]};
      if (many_.size() < k_) {
        many_.push(entering);
        if (many_.size() == k_) std::make_heap(many_.data(), many_.data() + k_);
      } else if (entering < many_[0]) {
        replaceWorst(entering);
      }
    }
    if (many_.size() == k_) this->close(many_[0]);
  }

  void replaceWorst(Candidate<T> entering) {
    size_t hole = 0;
    for (size_t child = 1; child < k_; child = 2 * hole + 1) {
      if (child + 1 < k_ && many_[child] < many_[child + 1]) ++child;
      if (!(entering < many_[child])) break;
      many_[hole] = many_[child];
      hole = child;
    }
    many_[hole] = entering;
  }

  size_t k_;
  IdMask mask_;
  SortedLanes<T> few_;
  Buffer<Candidate<T>> many_;
};

// Appends all within a radius to `hits`, or only counts them if that is null.
template <class T>
class Within {
 public:
  static constexpr bool kNearestFirst = false;

  Within(T ceiling, IdMask mask, Hits* hits) : ceiling_(ceiling), mask_(mask), hits_(hits) {}

  T reach() const { return ceiling_; }
  T worstKey() const { return ceiling_; }
  size_t count() const { return count_; }
  void reset() { count_ = 0; }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    const uint32_t bits = mask_.visible(keys <= Wide<T, N>::broadcast(ceiling_), ids);
    count_ += std::popcount(bits);
    if (hits_ == nullptr) return;
    hits_->ids.advance(Wide<uint32_t, N>::load(ids).storeSelected(hits_->ids.room(N), bits));
    // The keys wait where their distances will go.
    T* pending =
        reinterpret_cast<T*>(hits_->distances.room(N) - pendingBefore(bits)) + pendingBefore(bits);
    hits_->distances.advance(keys.storeSelected(pending, bits));
  }

  template <class Metric>
  void finish(const Metric& metric, bool sorted) {
    double* distances = hits_->distances.data() + (hits_->distances.size() - count_);
    T* keys = reinterpret_cast<T*>(distances);
    if (sorted) sort(keys, hits_->ids.data() + (hits_->ids.size() - count_));
    // Backwards, since a distance may be wider than the key that it replaces.
    for (size_t place = count_; place-- > 0;) distances[place] = metric.toDistance(keys[place]);
  }

 private:
  size_t pendingBefore(uint32_t bits) const { return count_ - std::popcount(bits); }

  ORTHANT_NOINLINE void sort(T* keys, uint32_t* ids) {
    const auto unpack = [&](const auto& ordered) {
      for (size_t place = 0; place < count_; ++place) {
        const Candidate<T> found = ordered[place];
        keys[place] = found.key;
        ids[place] = found.id;
      }
    };
    if (count_ < 2) return;
    if (count_ <= SortedLanes<T>::kCapacity) {
      SortedLanes<T> few;
      few.reset(count_, kInfinity<T>);
      few.insert(keys, ids, lowBits(count_));
      return unpack(few);
    }
    Candidate<T>* many = sorting_.room(count_);
    for (size_t place = 0; place < count_; ++place) many[place] = {keys[place], ids[place]};
    std::sort(many, many + count_);
    unpack(many);
  }

  T ceiling_;
  IdMask mask_;
  Hits* hits_;
  size_t count_ = 0;
  Buffer<Candidate<T>> sorting_;
};

}  // namespace orthant::ORTHANT_ISA
