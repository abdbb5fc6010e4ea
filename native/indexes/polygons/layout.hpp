#pragma once

#include <cstdint>

#include "core/block.hpp"
#include "indexes/polygons/edge.hpp"

// A quadtree of edges; lib/indexes/polygons/layout.ts describes it.
namespace orthant::ORTHANT_ISA::polygons {

inline constexpr int kMaxDepth = 64;
// Marks a link to a record. Any other is to a node.
inline constexpr uint32_t kRecordLink = 0x80000000;

struct Node {
  Position split;
  uint32_t links[4];
};
static_assert(sizeof(Node) == 32);

struct Ring {
  uint32_t end, polygon, feature;
};

// The words that start a record, and those that start a group.
enum RecordField : uint8_t { kLowest, kParent, kLength, kRecordHeader };
enum GroupField : uint8_t { kFeature, kCountAndParity, kGroupHeader };

struct Fields {
  Box bounds;
  uint32_t vertexCount, ringCount, nodeCount, recordWords;
};

struct Layout : Fields {
  const double* vertices;
  const Ring* rings;
  const Node* nodes;
  const uint32_t* records;

  explicit Layout(const Block& block) : Fields(*block.fields<Fields>()) {
    Sections sections(block);
    vertices = sections.take<double>(uint64_t{2} * vertexCount);
    rings = sections.take<Ring>(ringCount);
    nodes = sections.take<Node>(nodeCount);
    records = sections.take<uint32_t>(recordWords);
  }

  // The link at which the search for a point starts.
  uint32_t start(Position p) const {
    if (!(p.x >= bounds.minX && p.x <= bounds.maxX && p.y >= bounds.minY && p.y <= bounds.maxY))
      return kRecordLink;
    return nodeCount > 0 ? 0 : kRecordLink | kRecordHeader;
  }
};

}  // namespace orthant::ORTHANT_ISA::polygons
