#include "search/neighbors/kernels.hpp"

#include "indexes/mutable-kdtree/drop_lanes.hpp"
#include "indexes/mutable-kdtree/flush_inbox.hpp"
#include "indexes/mutable-kdtree/halve_leaf.hpp"
#include "indexes/mutable-kdtree/range.hpp"
#include "indexes/mutable-kdtree/search.hpp"
#include "indexes/mutable-kdtree/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace mutable_kdtree;

Answer range(Scratch& scratch, const Block& block) {
  withScalar(block,
             [&]<class T>(T) { RangeSearch<T>(block, scratch.input, scratch.hits.ids).run(); });
  return scratch.hits;
}

size_t flushInbox(Scratch& scratch, const Block& block) {
  return withScalar(block, [&]<class T>(T) {
    return withAxes(block.header().dimensions, [&]<class Shape>(Shape) {
      return InboxFlusher<T, Shape>(block).flushInbox(scratch.ids, scratch.ids + kLeafSize);
    });
  });
}

uint32_t halveLeaf(const Block& block, uint32_t link, uint32_t otherLink, uint32_t axis) {
  return withScalar(
      block, [&]<class T>(T) { return LeafHalver<T>(block).halveLeaf(link, otherLink, axis); });
}

size_t dropLanes(const Block& block, std::span<uint32_t> lanes) {
  return withScalar(block, [&]<class T>(T) { return LaneDropper<T>(block, lanes).dropLanes(); });
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) { Validator<T>(block).run(); });
}

}  // namespace

void exportMutableKdTree(Exports& exports) {
  const KernelGroup group(exports, "mutableKdTree");
  NeighborKernels<ByKdMetric<Search>>::addTo(group);
  group.add<range>("range");
  group.add<vouch>("vouch");
  group.add<flushInbox>("flushInbox");
  group.add<halveLeaf>("halveLeaf");
  group.add<dropLanes>("dropLanes");
}

}  // namespace orthant::ORTHANT_ISA
