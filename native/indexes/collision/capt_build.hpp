#pragma once

#include <vector>

#include "core/lists.hpp"
#include "core/parallel.hpp"
#include "indexes/collision/affordance.hpp"
#include "indexes/collision/octets.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Makes the cells of a Capt whose tree and lattice are ready, twin of
// lib/indexes/collision/fallback/capt-build.ts. It refines a level at a time, so that running out
// of memory or effort leaves all parts of the cloud about equally fine.
template <class T, class Shape>
class CellBuilder {
 public:
  CellBuilder(const Block& block, size_t maxWords, size_t threads)
      : index_(block),
        axes_(index_.tree.dimensions),
        children_(size_t{1} << std::min(axes_.count(), kMaxCellAxes)),
        threads_(threads),
        wordsLeft_(static_cast<int64_t>(maxWords)),
        effortLeft_(kEffortPerPoint * static_cast<int64_t>(index_.tree.size + 8)) {
    requireArgument(axes_.count() <= kMaxCellAxes);
  }

  // Three lists of words: the cells' witnesses, their links, and the lists of octets.
  std::unique_ptr<Lists> build() {
    Chunks(index_.tree.leafCount, threads_, 1024).forEach([&](size_t, size_t begin, size_t end) {
      for (size_t leaf = begin; leaf < end; ++leaf) arrangeOctets(index_.tree, leaf);
    });
    lists_.push(0);
    --wordsLeft_;
    addRoots();
    while (next_.branches.size() > 0) {
      std::swap(current_, next_);
      next_.branches.clear();
      next_.octets.clear();
      for (size_t at = 0; at < current_.branches.size();) at = splitSome(at);
    }
    for (size_t list = 0; list < 3; ++list) result_->close(list, list);
    return std::move(result_);
  }

 private:
  using Result = typename Affordance<T, Shape>::Result;

  // In tests of an octet, of which a cell's own upkeep costs about `kCellEffort`.
  static constexpr int64_t kEffortPerPoint = 512;
  static constexpr int64_t kCellEffort = 8;
  // Threads fill this many words between them before the results are gathered.
  static constexpr size_t kRoundWords = size_t{1} << 18;

  // A cell that waits to be split, with its octets.
  struct Branch {
    Cube cube;
    uint32_t cell;
    uint32_t first;
    uint32_t count;
    // Where the octets of its children go in the round's words.
    uint32_t slot;
  };
  struct Level {
    Buffer<Branch> branches;
    Buffer<uint32_t> octets;
  };

  size_t cellWords() const { return axes_.count() + 2; }

  // Beyond this, the tree is faster than a scan. With more axes, a scan seldom ends early.
  size_t longestList() const { return axes_.count() <= 3 ? 128 : 16; }

  void addRoots() {
    const std::vector<bool> repeats = findRepeats();
    size_t count = 1;
    forEachAxis(axes_, [&](size_t axis) { count *= index_.sides[axis]; });
    wordsLeft_ -= static_cast<int64_t>(cellWords() * count);
    Affordance<T, Shape> affordance(index_);
    Buffer<uint32_t> octets;
    for (size_t root = 0; root < count; ++root) {
      Cube cube{{}, 1U << index_.fields.depth};
      for (size_t axis = axes_.count(), rest = root; axis-- > 0; rest /= index_.sides[axis])
        cube.corner[axis] = rest % index_.sides[axis] * cube.width;
      if (effortLeft_ < 0) {
        addCell(cube, affordance.without(std::numeric_limits<float>::quiet_NaN()), nullptr);
        continue;
      }
      octets.clear();
      index_.anyLeaf(affordance.moveTo(cube), [&](size_t leaf) {
        for (size_t at = 0; at < kLeafSize; at += kOctet) {
          if (!repeats[(leaf * kLeafSize + at) / kOctet])
            octets.push(leaf * index_.leafStride() + at);
        }
        return false;
      });
      effortLeft_ -= static_cast<int64_t>(octets.size());
      addCell(cube, affordance.filter({octets.data(), octets.size()}, octets.data()),
              octets.data());
    }
  }

  // No copy of a point is nearer than another, so the filter would keep them all.
  std::vector<bool> findRepeats() const {
    const auto start = [&](size_t octet) {
      return index_.tree.leafPoints(octet * kOctet / kLeafSize, axes_.count()) +
             octet * kOctet % kLeafSize;
    };
    std::vector<bool> repeats(index_.tree.leafCount * kLeafSize / kOctet);
    for (size_t octet = 1; octet < repeats.size(); ++octet)
      repeats[octet] = onlyRepeats(start(octet), start(octet - 1), axes_.count());
    return repeats;
  }

  // The caller has paid for the cell's own words.
  void addCell(const Cube& cube, const Result& found, const uint32_t* octets) {
    const auto cell = static_cast<uint32_t>(links_.size());
    append(witnesses_, reinterpret_cast<const uint32_t*>(found.witness), axes_.count() + 1);
    links_.push(0);
    if (found.count == 0 || found.count >= wordsLeft_ || alwaysCollides(cube, found)) return;
    wordsLeft_ -= found.count + 1;
    // A sphere needs a scan about as often as the witness leaves doubt, and the scan costs its
    // length.
    const float doubt =
        std::sqrt(found.distance * found.distance + found.witness[axes_.count()]) - found.distance;
    const bool costly = doubt * (found.count + 4.0) > 2 * index_.fields.detail;
    if (cube.width == 1 || found.count <= 2 || !costly) return keepList(cell, octets, found.count);
    next_.branches.push({cube, cell, static_cast<uint32_t>(next_.octets.size()), found.count, 0});
    append(next_.octets, octets, found.count);
  }

  // Whether the witness alone settles every sphere in the radius range.
  bool alwaysCollides(const Cube& cube, const Result& found) const {
    const CaptFields& fields = index_.fields;
    const double doubt = (0.5 * cube.width + 3 * fields.slack) * std::sqrt(axes_.count());
    return found.distance + doubt <
           0.999 * (fields.radii.least + fields.radii.point) * fields.scale;
  }

  void keepList(size_t cell, const uint32_t* octets, uint32_t count) {
    if (count > longestList()) {
      wordsLeft_ += count + 1;
      return;
    }
    links_[cell] = static_cast<uint32_t>(lists_.size());
    lists_.push(count);
    append(lists_, octets, count);
  }

  // Splits the branches from `first` that surely fit the budget and one round; gives the next.
  size_t splitSome(size_t first) {
    size_t end = first;
    size_t words = 0;
    for (; end < current_.branches.size() && words < kRoundWords; ++end) {
      Branch& branch = current_.branches[end];
      const size_t most = children_ * (branch.count + 1 + cellWords());
      if (static_cast<int64_t>(words + most) > wordsLeft_ || effortLeft_ < 0) break;
      effortLeft_ -= static_cast<int64_t>(children_) * (branch.count + kCellEffort);
      branch.slot = static_cast<uint32_t>(words);
      words += most;
    }
    if (end == first) {
      const Branch& branch = current_.branches[first];
      keepList(branch.cell, &current_.octets[branch.first], branch.count);
      return first + 1;
    }
    round_.room(words);
    found_.room((end - first) * children_);
    const Chunks chunks(end - first, words < kRoundWords / 8 ? 1 : threads_, 256);
    chunks.forEach([&](size_t, size_t from, size_t to) {
      Affordance<T, Shape> affordance(index_);
      for (size_t at = from; at < to; ++at)
        split(current_.branches[first + at], &found_[at * children_], affordance);
    });
    for (size_t at = first; at < end; ++at)
      adoptChildren(current_.branches[at], &found_[(at - first) * children_]);
    return end;
  }

  Cube childOf(Cube cube, size_t child) const {
    cube.width /= 2;
    forEachAxis(axes_, [&](size_t axis) {
      cube.corner[axis] += (child >> (axes_.count() - 1 - axis) & 1) * cube.width;
    });
    return cube;
  }

  uint32_t* octetsOf(const Branch& branch, size_t child) const {
    return round_.data() + branch.slot + child * branch.count;
  }

  void split(const Branch& branch, Result* found, Affordance<T, Shape>& affordance) const {
    for (size_t child = 0; child < children_; ++child) {
      affordance.moveTo(childOf(branch.cube, child));
      found[child] = affordance.filter({&current_.octets[branch.first], branch.count},
                                       octetsOf(branch, child));
    }
  }

  void adoptChildren(const Branch& branch, const Result* found) {
    links_[branch.cell] = kBranch | static_cast<uint32_t>(links_.size());
    wordsLeft_ += branch.count + 1 - static_cast<int64_t>(cellWords() * children_);
    for (size_t child = 0; child < children_; ++child)
      addCell(childOf(branch.cube, child), found[child], octetsOf(branch, child));
  }

  static void append(Buffer<uint32_t>& to, const uint32_t* words, size_t count) {
    std::copy_n(words, count, to.room(count));
    to.advance(count);
  }

  CaptLayout<T> index_;
  Shape axes_;
  size_t children_;
  size_t threads_;
  int64_t wordsLeft_;
  int64_t effortLeft_;
  std::unique_ptr<Lists> result_ = std::make_unique<Lists>(3, 3);
  Buffer<uint32_t>& witnesses_ = result_->hits(0).ids;
  Buffer<uint32_t>& links_ = result_->hits(1).ids;
  Buffer<uint32_t>& lists_ = result_->hits(2).ids;
  Level current_;
  Level next_;
  Buffer<uint32_t> round_;
  Buffer<Result> found_;
};

}  // namespace orthant::ORTHANT_ISA::collision
