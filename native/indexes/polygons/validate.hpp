#pragma once

#include <algorithm>
#include <vector>

#include "core/vouch.hpp"
#include "indexes/polygons/layout.hpp"

namespace orthant::ORTHANT_ISA::polygons {

class Validator {
 public:
  explicit Validator(const Block& block)
      : tree_(block),
        size_(block.header().size),
        owners_(tree_.vertexCount, kNoId),
        listed_(tree_.vertexCount),
        chains_(tree_.recordWords),
        reached_(tree_.nodeCount) {
    requireIntact(block.header().dimensions == 2 && tree_.vertexCount > 0);
  }

  void run() {
    validateVertices();
    validateRings();
    validateRecords();
    visit(tree_.nodeCount > 0 ? 0 : kRecordLink | kRecordHeader, 0, tree_.bounds);
    requireIntact(std::ranges::count(reached_, 0) == 0);
  }

 private:
  Position vertex(size_t at) const { return {tree_.vertices[2 * at], tree_.vertices[2 * at + 1]}; }

  void validateVertices() const {
    Position low = vertex(0), high = low;
    for (size_t at = 0; at < tree_.vertexCount; ++at) {
      const auto [x, y] = vertex(at);
      requireIntact(std::abs(x) <= kMaxCoordinate<double> && std::abs(y) <= kMaxCoordinate<double>);
      low = {std::min(low.x, x), std::min(low.y, y)};
      high = {std::max(high.x, x), std::max(high.y, y)};
    }
    const Box& box = tree_.bounds;
    requireIntact(box.minX == low.x && box.minY == low.y && box.maxX == high.x &&
                  box.maxY == high.y);
  }

  void validateRings() {
    size_t start = 0;
    for (uint32_t at = 0, before = 0; at < tree_.ringCount; ++at) {
      const Ring ring = tree_.rings[at];
      requireIntact(ring.end >= start + 2 && ring.end <= tree_.vertexCount &&
                    ring.feature >= before && ring.feature < size_);
      const Position first = vertex(start), last = vertex(ring.end - 1);
      requireIntact(first.x == last.x && first.y == last.y);
      std::fill(&owners_[start], &owners_[ring.end - 1], ring.feature);
      listed_[ring.end - 1] = 1;
      start = ring.end;
      before = ring.feature;
    }
    requireIntact(start == tree_.vertexCount);
  }

  uint32_t word(size_t at) const {
    requireIntact(at < tree_.recordWords);
    return tree_.records[at];
  }

  void validateGroups(size_t group, size_t end) {
    for (uint32_t before = 0; group < end;) {
      const uint32_t feature = word(group + kFeature);
      const uint32_t countAndParity = word(group + kCountAndParity);
      const size_t next = group + kGroupHeader + countAndParity / 2;
      requireIntact(next <= end && countAndParity > 0 && feature >= before && feature < size_);
      for (group += kGroupHeader; group < next; ++group) {
        const uint32_t edge = tree_.records[group];
        requireIntact(edge < tree_.vertexCount && owners_[edge] == feature);
        listed_[edge] = 1;
      }
      before = feature;
    }
  }

  void validateRecords() {
    requireIntact(word(kLowest) == kNoId && word(kLength) == 0);
    chains_[0] = 1;
    for (size_t record = kRecordHeader; record < tree_.recordWords;) {
      const size_t end = record + kRecordHeader + word(record + kLength);
      const size_t parent = word(record + kParent);
      requireIntact(end <= tree_.recordWords && parent < record && chains_[parent] > 0 &&
                    chains_[parent] <= kMaxDepth + 1);
      chains_[record] = chains_[parent] + 1;
      const uint32_t firstCover = word(parent + kLength) > 0 ? word(parent + kRecordHeader) : kNoId;
      requireIntact(word(record + kLowest) == std::min(word(parent + kLowest), firstCover));
      validateGroups(record + kRecordHeader, end);
      record = end;
    }
    requireIntact(std::ranges::count(listed_, 0) == 0);
  }

  void visit(uint32_t link, int depth, const Box& box) {
    if (link >= kRecordLink)
      return requireIntact(link - kRecordLink < chains_.size() && chains_[link - kRecordLink] > 0);
    requireIntact(depth < kMaxDepth && link < tree_.nodeCount && reached_[link]++ == 0);
    const Node node = tree_.nodes[link];
    const auto [x, y] = node.split;
    requireIntact(x >= box.minX && y >= box.minY && x <= box.maxX && y <= box.maxY);
    for (int which = 0; which < 4; ++which) {
      Box quadrant = box;
      ((which & 1) != 0 ? quadrant.minX : quadrant.maxX) = x;
      ((which & 2) != 0 ? quadrant.minY : quadrant.maxY) = y;
      visit(node.links[which], depth + 1, quadrant);
    }
  }

  Layout tree_;
  uint32_t size_;
  // By edge: its feature, and whether some cell has it. The last vertex of a ring starts none.
  std::vector<uint32_t> owners_;
  std::vector<uint8_t> listed_;
  // At the start of each record, how many its chain of parents has.
  std::vector<uint8_t> chains_;
  std::vector<uint8_t> reached_;
};

}  // namespace orthant::ORTHANT_ISA::polygons
