#include "search/neighbors/kernels.hpp"

#include "indexes/rtree/curve.hpp"
#include "indexes/rtree/descend.hpp"
#include "indexes/rtree/join.hpp"
#include "indexes/rtree/pack.hpp"
#include "indexes/rtree/probe_search.hpp"
#include "indexes/rtree/search.hpp"
#include "indexes/rtree/validate.hpp"
#include "search/neighbors/batch_order.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace rtree;

template <class Use>
ORTHANT_INLINE void withLayout(const Block& block, Use use) {
  withScalar(block, [&]<class T>(T) {
    withAxes(block.header().dimensions, [&]<class Shape>(Shape) { use(Layout<T, Shape>(block)); });
  });
}

template <class Source>
size_t firstBadBox(const Source* box, size_t count, size_t axes, double limit) {
  for (size_t row = 0; row < count; ++row, box += 2 * axes) {
    for (size_t axis = 0; axis < axes; ++axis) {
      const double min = box[axis];
      const double max = box[axes + axis];
      if (!(-limit <= min && min <= max && max <= limit)) return row;
    }
  }
  return count;
}

size_t findBadBox(Coordinates boxes, uint32_t dimensions, double limit) {
  requireArgument(dimensions > 0);
  return boxes.visit([&](const auto* first) {
    return firstBadBox(first, boxes.length / (size_t{2} * dimensions), dimensions, limit);
  });
}

void pack(const Block& block, Coordinates boxes, OptionalArray<uint32_t> ids, uint32_t threads) {
  withScalar(block, [&]<class T>(T) { Packer<T>(block, boxes, ids).run(threads); });
}

double descend(Scratch& scratch, const Block& block, uint32_t level, uint32_t lowestId) {
  return withScalar(
      block, [&]<class T>(T) { return Descent<T>(block, scratch.input).run(level, lowestId); });
}

Answer findBoxes(Scratch& scratch, const Block& block, Relation relation,
                 size_t enough = SIZE_MAX) {
  withLayout(block, [&]<class T, class Shape>(const Layout<T, Shape>& tree) {
    T box[2 * Shape::kCapacity];
    for (size_t at = 0; at < 2 * tree.dimensions(); ++at)
      box[at] = static_cast<T>(scratch.input[at]);
    const BoxProbe probe(tree.axes(), relation, box);
    ProbeSearch(tree, probe, scratch.hits.ids, enough).run();
  });
  return scratch.hits;
}

Answer intersecting(Scratch& scratch, const Block& block) {
  return findBoxes(scratch, block, Relation::kIntersecting);
}

Answer containedIn(Scratch& scratch, const Block& block) {
  return findBoxes(scratch, block, Relation::kContainedIn);
}

Answer containing(Scratch& scratch, const Block& block) {
  return findBoxes(scratch, block, Relation::kContaining);
}

size_t intersects(Scratch& scratch, const Block& block) {
  return findBoxes(scratch, block, Relation::kIntersecting, 1).ids.size();
}

Answer crossedBy(Scratch& scratch, const Block& block, double far) {
  withScalar(block, [&]<class T>(T) {
    const Layout<T> tree(block);
    const LineProbe<T> probe(tree.dimensions(), scratch.input, far);
    ProbeSearch(tree, probe, scratch.hits.ids).run();
  });
  return scratch.hits;
}

OwnedLists intersectingBatch(const Block& block, Coordinates boxes, uint32_t threads) {
  const size_t width = size_t{2} * block.header().dimensions;
  const Chunks chunks(boxes.length / width, threads, BatchOrder<double>::longest(width));
  auto lists = std::make_unique<Lists>(boxes.length / width, chunks.count());
  chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
    withLayout(block, [&]<class T, class Shape>(const Layout<T, Shape>& tree) {
      const auto find = [&](size_t row, T* box, uint32_t) {
        const BoxProbe probe(tree.axes(), Relation::kIntersecting, box);
        ProbeSearch(tree, probe, lists->hits(chunk).ids).run();
        lists->close(chunk, row);
      };
      BatchOrder<T>(boxes, width, begin, end)
          .forEach(
              Curve(tree.dimensions(), width), [&](size_t row, uint32_t) { lists->expect(row); },
              find);
    });
  });
  return lists;
}

OwnedLists join(const Block& leftBlock, const Block& rightBlock, uint32_t threads) {
  requireArgument(leftBlock.header().dimensions == rightBlock.header().dimensions);
  OwnedLists lists;
  withLayout(leftBlock, [&]<class Tree>(const Tree& left) {
    const Tree right(rightBlock);
    const Chunks chunks(left.used(), threads, 4096);
    lists = std::make_unique<Lists>(left.used(), chunks.count());
    chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
      Join pairs(left, right, lists->hits(chunk).ids);
      for (size_t node = begin; node < end; ++node) {
        pairs.run(node);
        lists->close(chunk, node);
      }
    });
  });
  return lists;
}

bool vouch(const Block& block) {
  return passes(block, [&]<class T>(T) { rtree::validateTree<T>(block); });
}

}  // namespace

void exportRTree(Exports& exports) {
  const KernelGroup group(exports, "rtree");
  NeighborKernels<ByMetric<Search>>::addTo(group);
  group.add<findBadBox>("findBadBox");
  group.addJob<pack>("pack");
  group.add<vouch>("vouch");
  group.add<descend>("descend");
  group.add<intersecting>("intersecting");
  group.add<containedIn>("containedIn");
  group.add<containing>("containing");
  group.add<intersects>("intersects");
  group.add<crossedBy>("crossedBy");
  group.addJob<intersectingBatch>("intersectingBatch");
  group.addJob<join>("join");
}

}  // namespace orthant::ORTHANT_ISA
