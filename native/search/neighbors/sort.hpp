#pragma once

#include <algorithm>
#include <bit>

#include "core/buffer.hpp"
#include "core/select.hpp"
#include "search/neighbors/sorted_lanes.hpp"
#include "simd/ranks.hpp"

// Orders candidates by key and then id, with few branches that depend on them.
namespace orthant::ORTHANT_ISA {

// Keys and ids in two arrays, each of which may be read up to `kPadding` past its end.
template <class T>
struct CandidateColumns {
  static constexpr int kPadding = 8;

  T* keys;
  uint32_t* ids;

  Candidate<T> operator[](size_t place) const { return {keys[place], ids[place]}; }
  CandidateColumns operator+(size_t places) const { return {keys + places, ids + places}; }

  void put(size_t place, Candidate<T> candidate) const {
    keys[place] = candidate.key;
    ids[place] = candidate.id;
  }
  void copyTo(CandidateColumns to, size_t count) const {
    std::copy_n(keys, count, to.keys);
    std::copy_n(ids, count, to.ids);
  }
};

template <class T>
ORTHANT_INLINE bool ascendsStrictly(const T* keys, size_t count) {
  using Keys = Wide<T, CandidateColumns<T>::kPadding>;
  uint32_t wrong = 0;
  for (size_t at = 1; at < count; at += Keys::kLanes) {
    wrong |= (Keys::load(keys + at) <= Keys::load(keys + at - 1)) &
             lowBits(std::min<size_t>(Keys::kLanes, count - at));
  }
  return wrong == 0;
}

template <class T>
ORTHANT_NOINLINE void sortByInsertion(CandidateColumns<T> columns, size_t count) {
  for (size_t next = 1; next < count; ++next) {
    if (columns.keys[next - 1] < columns.keys[next]) continue;
    const Candidate<T> moved = columns[next];
    size_t place = next;
    for (; place > 0 && moved < columns[place - 1]; --place) columns.put(place, columns[place - 1]);
    columns.put(place, moved);
  }
}

// Ranks up to `Capacity` candidates by the leading bits of how far their keys are above `floor`,
// which is nearly always their order, and then mends the rest.
template <size_t Capacity, class T>
ORTHANT_INLINE void sortByCounting(CandidateColumns<T> from, size_t count, T floor,
                                   CandidateColumns<T> to) {
  static_assert(std::has_single_bit(Capacity), "a place goes in the low bits of a key");
  using Keys = Wide<T, words::kLanes>;
  using words::Words;
  static constexpr uint32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
  if (count == 0) return;
  uint32_t tags[Capacity + kRankPadding];
  uint32_t ranks[Capacity + kRankPadding];
  const Words leading = Words::broadcast(0x7fffffff & ~static_cast<uint32_t>(Capacity - 1));
  for (uint32_t at = 0; at < count; at += words::kLanes) {
    const auto keys = words::narrow(Keys::load(from.keys + at) - Keys::broadcast(floor));
    const Words places = Words::load(kLaneNumbers) + Words::broadcast(at);
    ((std::bit_cast<Words>(keys) & leading) | places).store(tags + at);
  }
  rankWords(tags, count, ranks);
  for (size_t at = 0; at < count; ++at) to.put(ranks[at], from[at]);
  if (!ascendsStrictly(to.keys, count)) sortByInsertion(to, count);
}

// A quicksort with vector passes, down to runs that are short enough to count.
template <class T>
class Sorter {
 public:
  using Columns = CandidateColumns<T>;

  // Puts the `wanted` best first, in order.
  ORTHANT_NOINLINE void sort(Columns columns, size_t count, size_t wanted) {
    if (count > kShortRun) spare_ = {keys_.room(count + kStep), ids_.room(count + kStep)};
    sortRun(columns, count, wanted, 0, 2 * static_cast<int>(std::bit_width(count)));
  }

 private:
  static constexpr size_t kStep = Columns::kPadding;
  static constexpr size_t kShortRun = std::max(16, 12 * words::kLanes);

  void sortRun(Columns run, size_t count, size_t wanted, T floor, int passesLeft) {
    while (count > kShortRun) {
      const T pivot = pivotOf(run.keys, count);
      size_t low = partition(run, count, pivot);
      if (--passesLeft < 0) return sortByComparing(run, count);
      if (low > 0) {
        sortRun(run, low, wanted, floor, passesLeft);
      } else {
        low = partition(run, count, std::nextafter(pivot, kInfinity<T>));
        sortByComparing(run, low);
      }
      if (low >= wanted) return;
      run = run + low;
      count -= low;
      wanted -= low;
      floor = pivot;
    }
    T keys[kShortRun + kStep];
    uint32_t ids[kShortRun + kStep];
    const Columns sorted{keys, ids};
    sortByCounting<std::bit_ceil(kShortRun)>(run, count, floor, sorted);
    sorted.copyTo(run, count);
  }

  static T pivotOf(const T* keys, size_t count) {
    const size_t step = count / 9;
    const auto third = [&](const T* at) { return medianOfThree(*at, at[3 * step], at[6 * step]); };
    return medianOfThree(third(keys), third(keys + step), third(keys + 2 * step));
  }

  // Moves those below the pivot to the front, and gives their number.
  size_t partition(Columns run, size_t count, T pivot) const {
    size_t low = 0;
    size_t at = 0;
    for (; at + kStep <= count; at += kStep) {
      const auto keys = Wide<T, kStep>::load(run.keys + at);
      const auto ids = Wide<uint32_t, kStep>::load(run.ids + at);
      const uint32_t below = keys < Wide<T, kStep>::broadcast(pivot);
      keys.storeSelected(spare_.keys + (at - low), below ^ lowBits(kStep));
      ids.storeSelected(spare_.ids + (at - low), below ^ lowBits(kStep));
      keys.storeSelected(run.keys + low, below);
      low += ids.storeSelected(run.ids + low, below);
    }
    for (; at < count; ++at) {
      const Candidate<T> candidate = run[at];
      spare_.put(at - low, candidate);
      run.put(low, candidate);
      low += candidate.key < pivot ? 1 : 0;
    }
    spare_.copyTo(run + low, count - low);
    return low;
  }

  // For equal keys, and for an order that defeats the choice of pivots.
  static ORTHANT_NOINLINE void sortByComparing(Columns run, size_t count) {
    const Buffer<Candidate<T>> pairs(count);
    for (size_t at = 0; at < count; ++at) pairs[at] = run[at];
    std::sort(pairs.data(), pairs.data() + count);
    for (size_t at = 0; at < count; ++at) run.put(at, pairs[at]);
  }

  Buffer<T> keys_;
  Buffer<uint32_t> ids_;
  Columns spare_{};
};

}  // namespace orthant::ORTHANT_ISA
