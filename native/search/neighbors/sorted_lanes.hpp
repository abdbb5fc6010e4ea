#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "core/limits.hpp"
#include "simd/wide.hpp"

namespace orthant::ORTHANT_ISA {

template <class T>
struct Candidate {
  T key;
  uint32_t id;

  friend bool operator<(const Candidate& a, const Candidate& b) {
    return a.key < b.key || (a.key == b.key && a.id < b.id);
  }
};

// A key that at least `k` of these do not exceed, and few more: the kth least among the minima of
// `Groups` groups.
template <int Groups, class T, int N>
ORTHANT_INLINE T boundOnKth(const Wide<T, N>& keys, size_t k) {
  using Minima = Wide<T, Groups>;
  const Minima minima = Minima::generate([&](int group) {
    Vec<T> least = keys.parts[group];
    ORTHANT_UNROLL
    for (int part = group + Minima::kParts; part < keys.kParts; part += Minima::kParts)
      least = min(least, keys.parts[part]);
    return least;
  });
  T each[Groups];
  minima.store(each);
  const auto all = [](T value) { return Vec<T>::broadcast(value); };
  Minima ranks = Minima::broadcast(0);
  ORTHANT_UNROLL
  for (const T other : each) {
    ranks = ranks + Minima::generate([&](int i) {
              return select(all(other) <= minima.parts[i], all(1), all(0));
            });
  }
  return Minima::generate([&](int i) {
           return select(ranks.parts[i] < all(static_cast<T>(k)), all(kInfinity<T>),
                         minima.parts[i]);
         })
      .least();
}

// The few best candidates, kept in order in vector registers. Inserting x makes each lane
// max(lane before, min(lane, x)), with no branch to mispredict.
//
// A float key and its id pack into the bits of one double that sorts as the pair does. A double
// key needs a second row of lanes for the ids.
template <class T>
class SortedLanes {
 public:
  static constexpr size_t kCapacity = 32;

  void reset(size_t count, T ceiling) {
    count_ = count;
    const Row empty = Row::broadcast(rank(ceiling, kNoId));
    for (size_t at = 0; at < rowsFor(count) * kStep; at += kStep) {
      empty.store(ranks_ + at);
      if constexpr (!kPacked) Row::broadcast(kNoId).store(ids_ + at);
    }
  }

  Candidate<T> operator[](size_t place) const {
    if constexpr (kPacked) {
      const auto bits = std::bit_cast<uint64_t>(ranks_[place]);
      return {std::bit_cast<float>(static_cast<uint32_t>(bits >> 32)), static_cast<uint32_t>(bits)};
    } else {
      return {ranks_[place], static_cast<uint32_t>(ids_[place])};
    }
  }

  // Inserts the candidates at the places named by `bits`.
  ORTHANT_NOINLINE void insert(const T* keys, const uint32_t* ids, uint32_t bits) {
    if constexpr (kStep == 1) {
      insertOneByOne(keys, ids, bits);
    } else {
      switch (rowsFor(count_) * kStep) {
        case 4: return insertInto<4>(keys, ids, bits);
        case 8: return insertInto<8>(keys, ids, bits);
        case 12: return insertInto<12>(keys, ids, bits);
        case 16: return insertInto<16>(keys, ids, bits);
        case 24: return insertInto<24>(keys, ids, bits);
        default: return insertInto<kCapacity>(keys, ids, bits);
      }
    }
  }

 private:
  using Row = Vec<double>;
  static constexpr size_t kStep = Row::kLanes;
  static constexpr bool kPacked = sizeof(T) == 4;

  static size_t rowsFor(size_t count) {
    return (count <= 16 ? (count + 3) / 4 * 4 : (count + 7) / 8 * 8) / kStep;
  }

  static double rank(T key, uint32_t id) {
    if constexpr (kPacked) {
      return std::bit_cast<double>(uint64_t{std::bit_cast<uint32_t>(key)} << 32 | id);
    } else {
      return key;
    }
  }

  template <int N>
  ORTHANT_INLINE void insertInto(const T* keys, const uint32_t* ids, uint32_t bits) {
    using Rows = Wide<double, N>;
    const Row lowest = Row::broadcast(-1);
    Rows ranks = Rows::load(ranks_);
    Rows owners = Rows::load(kPacked ? ranks_ : ids_);
    for (; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      const Row entering = Row::broadcast(rank(keys[lane], ids[lane]));
      const Row id = Row::broadcast(ids[lane]);
      ORTHANT_UNROLL
      for (int i = Rows::kParts - 1; i >= 0; --i) {
        const Row own = ranks.parts[i];
        const Row before = shiftIn(i > 0 ? ranks.parts[i - 1] : lowest, own);
        ranks.parts[i] = max(before, min(own, entering));
        if constexpr (!kPacked) {
          const Row ownId = owners.parts[i];
          const Row idBefore = shiftIn(i > 0 ? owners.parts[i - 1] : lowest, ownId);
          const auto beats = [&](Row key, Row owner) {
            return (entering < key) | ((entering == key) & (id < owner));
          };
          owners.parts[i] =
              select(beats(before, idBefore), idBefore, select(beats(own, ownId), id, ownId));
        }
      }
    }
    ranks.store(ranks_);
    if constexpr (!kPacked) owners.store(ids_);
  }

  void insertOneByOne(const T* keys, const uint32_t* ids, uint32_t bits) {
    for (; bits != 0; bits &= bits - 1) {
      const int lane = std::countr_zero(bits);
      const Candidate<T> entering{keys[lane], ids[lane]};
      size_t place = count_ - 1;
      if (!(entering < (*this)[place])) continue;
      for (; place > 0 && entering < (*this)[place - 1]; --place) {
        ranks_[place] = ranks_[place - 1];
        if constexpr (!kPacked) ids_[place] = ids_[place - 1];
      }
      ranks_[place] = rank(entering.key, entering.id);
      if constexpr (!kPacked) ids_[place] = entering.id;
    }
  }

  alignas(kCacheLine) double ranks_[kCapacity];
  double ids_[kCapacity];
  size_t count_ = 0;
};

}  // namespace orthant::ORTHANT_ISA
