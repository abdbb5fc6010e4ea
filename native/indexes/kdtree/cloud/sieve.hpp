#pragma once

#include <algorithm>
#include <bit>
#include <cmath>

#include "indexes/kdtree/cloud/leaf_walk.hpp"
#include "search/leaves/keys.hpp"
#include "search/neighbors/sort.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// The k nearest by Euclidean distance in two or three axes, for the points of one leaf in turn.
//
// Close points have their kth neighbours about equally far. So the sieve guesses a reach from the
// last point, takes all within it from a short list of the leaves nearby, and sorts those by
// counting. None of that branches on a single candidate. A wrong guess costs only another try.
template <class T, class Shape>
class Sieve {
 public:
  static constexpr size_t kGreatestK = 200;

  // No key above `ceiling` is wanted.
  Sieve(const Block& block, size_t k, T ceiling)
      : walk_(block),
        k_(k),
        ceiling_(ceiling),
        surplus_(static_cast<T>(1 + 1.5 / std::sqrt(static_cast<double>(k)))),
        most_(std::min(kCapacity, 2 * k + 24)) {}

  void startLeaf(size_t leaf) {
    leaf_ = leaf;
    listed_ = -1;
    crowded_ = kInfinity<T>;
  }

  // Tells it the key of the kth neighbour of a point, where it gave up on that.
  void learn(T key) { guess_ = key * surplus_; }

  // Writes the neighbours, and gives their number; or gives 0 where a search of the tree is better.
  ORTHANT_NOINLINE size_t sift(const T* query, uint32_t* ids, double* distances) {
    T reach = guess_;
    for (int attempt = 0; attempt < kAttempts && reach > 0; ++attempt) {
      reach = std::min(reach, ceiling_);
      if (!(reach <= listed_) && !listLeaves(std::min(2 * reach, ceiling_))) break;
      const size_t count = collect(query, reach);
      if (count <= most_ && (count >= k_ || reach == ceiling_)) return write(count, ids, distances);
      // On a surface, the count grows in step with the key.
      reach *= std::min(T{4}, static_cast<T>(k_) * surplus_ / static_cast<T>(count + 1));
      if (count < k_) reach *= T{1.125};
    }
    return 0;
  }

 private:
  static constexpr size_t kAxes = Shape::kCapacity;
  static constexpr int kAttempts = 5;
  static constexpr size_t kMostLeaves = 64;
  static constexpr size_t kCapacity = 512;
  static constexpr size_t kRoom = kCapacity + kLeafSize + CandidateColumns<T>::kPadding;
  static constexpr size_t kNodeLength = kAxes * 2 * kFanout;

  ORTHANT_NOINLINE bool listLeaves(T reach) {
    if (reach >= crowded_ || walk_.tree().levels == 0) return false;
    leafCount_ = 0;
    const auto enter = [&](int level, size_t child) {
      if (level == 0 && leafCount_++ < kMostLeaves) list(child, leafCount_ - 1);
      return leafCount_ <= kMostLeaves;
    };
    enter(0, leaf_);
    walk_.walk(leaf_, reach, false, enter);
    const bool fits = leafCount_ <= kMostLeaves;
    listed_ = fits ? reach : -1;
    if (!fits) crowded_ = reach;
    return fits;
  }

  ORTHANT_INLINE void list(size_t leaf, size_t place) {
    leaves_[place] = walk_.pointsOf(leaf);
    const T* from = walk_.boxOf(0, leaf);
    T* to = boxes_ + place / kFanout * kNodeLength + place % kFanout;
    ORTHANT_UNROLL
    for (size_t at = 0; at < kNodeLength; at += kFanout) to[at] = from[at];
  }

  // Stops once it has more than `most_`.
  ORTHANT_INLINE size_t collect(const T* query, T reach) {
    const auto& metric = walk_.metric();
    uint64_t open = 0;
    for (size_t first = 0; first < leafCount_; first += kFanout) {
      const T* boxes = boxes_ + first / kFanout * kNodeLength;
      const auto keys = boxKeys<kFanout>(metric, kAxes, boxes, query, reach);
      open |= uint64_t{keys <= Wide<T, kFanout>::broadcast(reach)} << first;
    }
    size_t count = 0;
    for (open &= ~uint64_t{0} >> (64 - leafCount_); open != 0 && count <= most_; open &= open - 1) {
      const T* points = leaves_[std::countr_zero(open)];
      const auto* ids = reinterpret_cast<const uint32_t*>(points + kAxes * kLeafSize);
      const auto keys = pointKeys<kLeafSize>(metric, kAxes, points, query, reach);
      const uint32_t near = keys <= Wide<T, kLeafSize>::broadcast(reach);
      keys.storeSelected(keys_ + count, near);
      count += Wide<uint32_t, kLeafSize>::load(ids).storeSelected(ids_ + count, near);
    }
    return count;
  }

  ORTHANT_INLINE size_t write(size_t count, uint32_t* ids, double* distances) {
    sortByCounting<kCapacity, T>({keys_, ids_}, count, 0, {sortedKeys_, sortedIds_});
    const size_t kept = std::min(count, k_);
    learn(count < k_ ? ceiling_ : sortedKeys_[k_ - 1]);
    for (size_t at = 0; at < kept; at += kFanout) {
      using Keys = Wide<T, kFanout>;
      const Keys keys = Keys::load(sortedKeys_ + at);
      T roots[kFanout];
      Keys::generate([&](int i) { return squareRootOf(keys.parts[i]); }).store(roots);
      std::copy_n(roots, kFanout, distances + at);
      Wide<uint32_t, kFanout>::load(sortedIds_ + at).store(ids + at);
    }
    return kept;
  }

  LeafWalk<T, Shape, Euclidean<T, Shape>> walk_;
  size_t k_;
  T ceiling_;
  // How much farther than the last kth neighbour to look.
  T surplus_;
  size_t most_;
  T guess_ = 0;

  size_t leaf_ = 0;
  // The reach that the list covers, and the least for which it was too long.
  T listed_ = -1;
  T crowded_ = 0;
  size_t leafCount_ = 0;
  const T* leaves_[kMostLeaves] = {};
  T boxes_[kMostLeaves / kFanout * kNodeLength] = {};

  T keys_[kRoom] = {};
  uint32_t ids_[kRoom] = {};
  T sortedKeys_[kRoom] = {};
  uint32_t sortedIds_[kRoom] = {};
};

}  // namespace orthant::ORTHANT_ISA::kdtree
