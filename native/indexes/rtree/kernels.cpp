#include "search/neighbors/kernels.hpp"

#include "indexes/rtree/curve.hpp"
#include "indexes/rtree/descend.hpp"
#include "indexes/rtree/join.hpp"
#include "indexes/rtree/pack.hpp"
#include "indexes/rtree/probe_search.hpp"
#include "indexes/rtree/search.hpp"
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

// (boxes, dimensions, limit)
void findBadBox(Call& call) {
  const Coordinates boxes = call.coordinates(0);
  const size_t axes = call.count(1);
  const double limit = call.number(2);
  requireArgument(axes > 0);
  call.answer(static_cast<double>(boxes.visit([&](const auto* first) {
    return firstBadBox(first, boxes.length / (2 * axes), axes, limit);
  })));
}

// (block, boxes, ids, threads)
void pack(Call& call) {
  call.run([block = call.block(0), boxes = call.coordinates(1), ids = call.array<uint32_t>(2),
            threads = call.count(3)] {
    withScalar(block, [&]<class T>(T) { Packer<T>(block, boxes, ids).run(threads); });
  });
}

// (block, level, lowestId), with the box in the scratch input.
void descend(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    call.answer(Descent<T>(block, call.scratch().input).run(call.count(1), call.count(2)));
  });
}

// The box is in the scratch input.
void findBoxes(Call& call, Relation relation, size_t enough) {
  withLayout(call.block(0), [&]<class T, class Shape>(const Layout<T, Shape>& tree) {
    T box[2 * Shape::kCapacity];
    for (size_t at = 0; at < 2 * tree.dimensions(); ++at)
      box[at] = static_cast<T>(call.scratch().input[at]);
    const BoxProbe probe(tree.axes(), relation, box);
    Walk(tree, probe, call.hits().ids, enough).run();
  });
}

// (block)
template <Relation kRelation>
void related(Call& call) {
  findBoxes(call, kRelation, SIZE_MAX);
  call.answerHits();
}

// (block): 0 if the box meets nothing.
void intersects(Call& call) {
  findBoxes(call, Relation::kIntersecting, 1);
  call.answer(static_cast<double>(call.hits().ids.size()));
}

// (block, far), with the origin and the direction in the scratch input.
void crossedBy(Call& call) {
  const Block block = call.block(0);
  withScalar(block, [&]<class T>(T) {
    const Layout<T> tree(block);
    const LineProbe<T> probe(tree.dimensions(), call.scratch().input, call.number(1));
    Walk(tree, probe, call.hits().ids).run();
  });
  call.answerHits();
}

// (block, boxes, threads, allocate)
void intersectingBatch(Call& call) {
  call.runForLists(
      3, [block = call.block(0), boxes = call.coordinates(1), threads = call.count(2)] {
        const size_t width = size_t{2} * block.header().dimensions;
        const Chunks chunks(boxes.length / width, threads, BatchOrder<double>::longest(width));
        auto lists = std::make_unique<Lists>(boxes.length / width, chunks.count());
        chunks.forEach([&](size_t chunk, size_t begin, size_t end) {
          withLayout(block, [&]<class T, class Shape>(const Layout<T, Shape>& tree) {
            const auto find = [&](size_t row, T* box, uint32_t) {
              const BoxProbe probe(tree.axes(), Relation::kIntersecting, box);
              Walk(tree, probe, lists->hits(chunk).ids).run();
              lists->close(chunk, row);
            };
            BatchOrder<T>(boxes, width, begin, end)
                .forEach(
                    Curve(tree.dimensions(), width),
                    [&](size_t row, uint32_t) { lists->expect(row); }, find);
          });
        });
        return lists;
      });
}

// (left, right, threads, allocate): a list of id pairs for each node of the left tree.
void join(Call& call) {
  call.runForLists(
      3, [leftBlock = call.block(0), rightBlock = call.block(1), threads = call.count(2)] {
        requireArgument(leftBlock.header().dimensions == rightBlock.header().dimensions);
        std::unique_ptr<Lists> lists;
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
      });
}

}  // namespace

void exportRTree(Exports& exports) {
  NeighborKernels<ByMetric<Search>>::exportAs("rtree", exports);
  exports.add("rtree", "findBadBox", findBadBox);
  exports.add("rtree", "pack", pack);
  exports.add("rtree", "descend", descend);
  exports.add("rtree", "intersecting", related<Relation::kIntersecting>);
  exports.add("rtree", "containedIn", related<Relation::kContainedIn>);
  exports.add("rtree", "containing", related<Relation::kContaining>);
  exports.add("rtree", "intersects", intersects);
  exports.add("rtree", "crossedBy", crossedBy);
  exports.add("rtree", "intersectingBatch", intersectingBatch);
  exports.add("rtree", "join", join);
}

}  // namespace orthant::ORTHANT_ISA
