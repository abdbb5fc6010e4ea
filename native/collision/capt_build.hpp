#pragma once

#include <vector>

#include "collision/affordance.hpp"
#include "collision/octets.hpp"
#include "core/lists.hpp"
#include "core/parallel.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Makes the cells of a Capt whose tree and lattice are ready, twin of lib/collision/capt-build.ts.
// It refines a level at a time, so that running out of memory or effort leaves all parts of the
// cloud about equally fine.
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

  // Two lists of words: the cells, and their lists.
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
    result_->close(0, 0);
    result_->close(1, 1);
    return std::move(result_);
  }

 private:
  using Result = typename Affordance<T, Shape>::Result;

  // In tests of an octet, of which a cell's own upkeep costs about `kCellEffort`.
  static constexpr int64_t kEffortPerPoint = 512;
  static constexpr int64_t kCellEffort = 8;
  // Beyond this, the tree is faster than a scan.
  static constexpr size_t kLongestList = 128;
  // Threads fill this many words between them before the results are gathered.
  static constexpr size_t kRoundWords = size_t{1} << 18;

  // A cell that waits to be split, with its octets.
  struct Branch {
    Cube cube;
    uint32_t cell;
    uint32_t first;
    uint32_t count;
    // Where its children go in the round's words.
    uint32_t slot;
  };
  struct Level {
    Buffer<Branch> branches;
    Buffer<uint32_t> octets;
  };

  void addRoots() {
    const std::vector<bool> repeats = findRepeats();
    size_t count = 1;
    forEachAxis(axes_, [&](size_t axis) { count *= index_.sides[axis]; });
    wordsLeft_ -= 2 * static_cast<int64_t>(count);
    Affordance<T, Shape> affordance(index_);
    Buffer<uint32_t> octets;
    for (size_t root = 0; root < count; ++root) {
      Cube cube{{}, 1U << index_.fields.depth};
      for (size_t axis = axes_.count(), rest = root; axis-- > 0; rest /= index_.sides[axis])
        cube.corner[axis] = rest % index_.sides[axis] * cube.width;
      if (effortLeft_ < 0) {
        addCell(cube, {std::numeric_limits<float>::quiet_NaN(), 0}, nullptr);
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

  // The caller has paid for the cell's two words.
  void addCell(const Cube& cube, Result found, const uint32_t* octets) {
    const auto cell = static_cast<uint32_t>(cells_.size() / 2);
    cells_.push(std::bit_cast<uint32_t>(found.distance));
    cells_.push(0);
    if (found.count == 0 || found.count >= wordsLeft_ || alwaysCollides(cube, found)) return;
    wordsLeft_ -= found.count + 1;
    // A sphere needs a scan about as often as its cell is wide, and the scan costs its length.
    const bool costly = cube.width * (found.count + 4.0) > 4 * index_.fields.detail;
    if (cube.width == 1 || found.count <= 2 || !costly) return keepList(cell, octets, found.count);
    next_.branches.push({cube, cell, static_cast<uint32_t>(next_.octets.size()), found.count, 0});
    append(next_.octets, octets, found.count);
  }

  // Whether the distance alone settles every sphere in the radius range.
  bool alwaysCollides(const Cube& cube, Result found) const {
    const CaptFields& fields = index_.fields;
    const double doubt = (0.5 * cube.width + 2 * fields.slack) * std::sqrt(axes_.count());
    return found.distance + doubt <
           0.999 * (fields.radii.least + fields.radii.point) * fields.scale;
  }

  void keepList(size_t cell, const uint32_t* octets, uint32_t count) {
    if (count > kLongestList) {
      wordsLeft_ += count + 1;
      return;
    }
    cells_[2 * cell + 1] = static_cast<uint32_t>(lists_.size());
    lists_.push(count);
    append(lists_, octets, count);
  }

  // Splits the branches from `first` that surely fit the budget and one round; gives the next.
  size_t splitSome(size_t first) {
    size_t end = first;
    size_t words = 0;
    for (; end < current_.branches.size() && words < kRoundWords; ++end) {
      Branch& branch = current_.branches[end];
      const size_t most = children_ * (branch.count + 3);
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
    const Chunks chunks(end - first, words < kRoundWords / 8 ? 1 : threads_, 256);
    chunks.forEach([&](size_t, size_t from, size_t to) {
      Affordance<T, Shape> affordance(index_);
      for (size_t at = from; at < to; ++at) split(current_.branches[first + at], affordance);
    });
    for (size_t at = first; at < end; ++at) adoptChildren(current_.branches[at]);
    return end;
  }

  Cube childOf(Cube cube, size_t child) const {
    cube.width /= 2;
    forEachAxis(axes_, [&](size_t axis) {
      cube.corner[axis] += (child >> (axes_.count() - 1 - axis) & 1) * cube.width;
    });
    return cube;
  }

  // A child's distance, its count and its octets.
  uint32_t* slotOf(const Branch& branch, size_t child) const {
    return round_.data() + branch.slot + child * (branch.count + 2);
  }

  void split(const Branch& branch, Affordance<T, Shape>& affordance) const {
    for (size_t child = 0; child < children_; ++child) {
      uint32_t* slot = slotOf(branch, child);
      affordance.moveTo(childOf(branch.cube, child));
      const Result found =
          affordance.filter({&current_.octets[branch.first], branch.count}, slot + 2);
      slot[0] = std::bit_cast<uint32_t>(found.distance);
      slot[1] = found.count;
    }
  }

  void adoptChildren(const Branch& branch) {
    cells_[size_t{2} * branch.cell] = kBranch | static_cast<uint32_t>(cells_.size() / 2);
    wordsLeft_ += branch.count + 1 - 2 * static_cast<int64_t>(children_);
    for (size_t child = 0; child < children_; ++child) {
      const uint32_t* slot = slotOf(branch, child);
      addCell(childOf(branch.cube, child), {std::bit_cast<float>(slot[0]), slot[1]}, slot + 2);
    }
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
  std::unique_ptr<Lists> result_ = std::make_unique<Lists>(2, 2);
  Buffer<uint32_t>& cells_ = result_->hits(0).ids;
  Buffer<uint32_t>& lists_ = result_->hits(1).ids;
  Level current_;
  Level next_;
  Buffer<uint32_t> round_;
};

}  // namespace orthant::ORTHANT_ISA::collision
