#include "core/kernel.hpp"
#include "indexes/features/lists.hpp"
#include "indexes/features/relate/overlap.hpp"
#include "indexes/features/relate/search.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using features::Layout, features::Predicate, features::RelationSearch;

// Short, since one pair of shapes may cost a thousand times as much as the next.
constexpr size_t kLongestChunk = 256;

Predicate predicateOf(uint32_t place) {
  requireArgument(place <= static_cast<uint32_t>(Predicate::kOverlaps));
  return static_cast<Predicate>(place);
}

Answer related(Scratch& scratch, const Block& block, const Block& shapeBlock, uint32_t predicate) {
  const Layout layout(block), shape(shapeBlock);
  RelationSearch(layout, predicateOf(predicate), {}).run({&shape, 0}, scratch.hits.ids);
  return scratch.hits;
}

OwnedLists relatedBatch(const Block& block, const Block& shapesBlock, std::span<uint32_t> firsts,
                        uint32_t predicate, OptionalArray<uint8_t> mask, uint32_t threads) {
  const Layout layout(block), shapes(shapesBlock);
  return features::listsOf(
      firsts.size(), threads, kLongestChunk,
      [&] { return RelationSearch(layout, predicateOf(predicate), mask); },
      [&](auto& search, size_t row, Hits& hits) {
        search.run({&shapes, firsts[row]}, hits.ids);
      });
}

void overlapAreas(const Block& block, const Block& otherBlock, std::span<uint32_t> firsts,
                  double radius, double eccentricity, std::span<double> areas, uint32_t threads) {
  requireArgument(firsts.size() == 2 * areas.size());
  const Layout own(block), other(otherBlock);
  Chunks(areas.size(), threads, kLongestChunk).forEach([&](size_t, size_t begin, size_t end) {
    features::Overlap overlap({radius, eccentricity});
    for (size_t row = begin; row < end; ++row)
      areas[row] = overlap.areaOf({&own, firsts[2 * row]}, {&other, firsts[2 * row + 1]});
  });
}

}  // namespace

void exportRelate(Exports& exports) {
  const KernelGroup group(exports, "relate");
  group.add<related>("related");
  group.addJob<relatedBatch>("relatedBatch");
  group.addJob<overlapAreas>("overlapAreas");
}

}  // namespace orthant::ORTHANT_ISA
