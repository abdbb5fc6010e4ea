#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "core/buffer.hpp"
#include "core/parallel.hpp"
#include "indexes/polygons/split.hpp"

namespace orthant::ORTHANT_ISA::polygons {

// Twin of lib/indexes/polygons/fallback/build.ts. The lists of groups are those that it makes, and
// are trusted.
class Builder {
 public:
  std::vector<Node> nodes;
  std::vector<uint32_t> records;

  explicit Builder(const double* vertices) : vertices_(vertices) {}

  // Grows the top of the tree on this thread, and the subtrees under it on all.
  void build(const Box& bounds, std::span<const uint32_t> groups, double growth, size_t threads) {
    records = {kNoId, 0, 0};
    longestDeferred_ = threads > 1 ? groups.size() / (4 * threads) : 0;
    grow({bounds, growth, 0, 0, kNoId}, groups);

    const auto shared = static_cast<uint32_t>(records.size());
    parallelFor(deferred_.size(), threads, [&](size_t index) {
      Subtree& subtree = deferred_[index];
      Builder builder(vertices_);
      builder.firstRecord_ = shared;
      subtree.link = builder.grow(subtree.cell, subtree.groups);
      subtree.nodes = std::move(builder.nodes);
      subtree.records = std::move(builder.records);
    });
    for (Subtree& subtree : deferred_) graft(subtree, shared);
  }

 private:
  static constexpr size_t kLeafWords = 16;

  struct Cell {
    Box box;
    double growth;
    int depth;
    uint32_t parent;
    uint32_t lowest;
  };

  struct Subtree {
    Cell cell;
    std::vector<uint32_t> groups;
    size_t node;
    int quadrant;
    uint32_t link = 0;
    std::vector<Node> nodes{};
    std::vector<uint32_t> records{};
  };

  uint32_t grow(Cell cell, std::span<const uint32_t> groups) {
    size_t edgeWords = 0;
    forEachGroup(groups, [&](const uint32_t*, size_t count) {
      edgeWords += count == 0 ? 0 : kGroupHeader + count;
    });
    if (edgeWords <= kLeafWords || cell.depth == kMaxDepth) return leaf(cell, groups);

    const Split split(vertices_, cell.box, groups);
    auto& lists = lists_[cell.depth];
    split.distribute(lists.data());
    size_t words = 0;
    for (const auto& list : lists) words += list.size();
    const double growth = cell.growth * static_cast<double>(edgeWords) / static_cast<double>(words);
    if (growth < 1) return leaf(cell, groups);

    if (edgeWords < groups.size()) recordCovers(cell, groups);
    const size_t node = nodes.size();
    nodes.push_back({split.point(), {}});
    for (int which = 0; which < 4; ++which) {
      const Cell child{split.quadrant(which), growth, cell.depth + 1, cell.parent, cell.lowest};
      const std::span<const uint32_t> list(lists[which].data(), lists[which].size());
      if (list.size() > kLeafWords && list.size() <= longestDeferred_) {
        deferred_.push_back({child, {list.begin(), list.end()}, node, which});
      } else {
        const uint32_t link = grow(child, list);
        nodes[node].links[which] = link;
      }
    }
    return static_cast<uint32_t>(node);
  }

  uint32_t startRecord(const Cell& cell, size_t length) {
    const size_t record = firstRecord_ + records.size();
    records.insert(records.end(), {cell.lowest, cell.parent, static_cast<uint32_t>(length)});
    return static_cast<uint32_t>(record);
  }

  uint32_t leaf(const Cell& cell, std::span<const uint32_t> groups) {
    if (groups.empty()) return kRecordLink | cell.parent;
    const uint32_t record = startRecord(cell, groups.size());
    records.insert(records.end(), groups.begin(), groups.end());
    return kRecordLink | record;
  }

  // Stores the polygons that cover the whole cell once, for all the cells under it.
  void recordCovers(Cell& cell, std::span<const uint32_t> groups) {
    const size_t header = records.size();
    cell.parent = startRecord(cell, 0);
    forEachGroup(groups, [&](const uint32_t* group, size_t count) {
      if (count > 0) return;
      records.insert(records.end(), group, group + kGroupHeader);
      records[header + kLength] += kGroupHeader;
      cell.lowest = std::min(cell.lowest, group[kFeature]);
    });
  }

  // Appends a subtree, whose own records were numbered from `shared`.
  void graft(Subtree& subtree, uint32_t shared) {
    const auto nodeShift = static_cast<uint32_t>(nodes.size());
    const auto recordShift = static_cast<uint32_t>(records.size()) - shared;
    const auto moved = [&](uint32_t link) {
      if (link < kRecordLink) return link + nodeShift;
      return link - kRecordLink < shared ? link : link + recordShift;
    };
    nodes[subtree.node].links[subtree.quadrant] = moved(subtree.link);
    for (Node node : subtree.nodes) {
      for (uint32_t& link : node.links) link = moved(link);
      nodes.push_back(node);
    }
    auto& own = subtree.records;
    for (size_t at = 0; at < own.size(); at += kRecordHeader + own[at + kLength])
      own[at + kParent] = moved(kRecordLink | own[at + kParent]) - kRecordLink;
    records.insert(records.end(), own.begin(), own.end());
  }

  const double* vertices_;
  // For each depth, the groups of the four quadrants that are being grown.
  std::array<std::array<Buffer<uint32_t>, 4>, kMaxDepth> lists_;
  size_t firstRecord_ = 0;
  size_t longestDeferred_ = 0;
  std::vector<Subtree> deferred_;
};

}  // namespace orthant::ORTHANT_ISA::polygons
