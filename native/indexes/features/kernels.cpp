#include "core/kernel.hpp"
#include "indexes/features/containment_tile.hpp"
#include "indexes/features/lists.hpp"
#include "indexes/features/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using features::ContainmentTile, features::Layout, features::listsOf, features::stored;

Answer containing(Scratch& scratch, const Block& block) {
  const Layout layout(block);
  features::Containment(layout).collect(stored(layout, scratch.input[0], scratch.input[1]),
                                        scratch.hits.ids);
  return scratch.hits;
}

// `ids` holds a list for each of `counts`, from `start` to its end.
void dropMasked(std::span<const uint8_t> mask, Buffer<uint32_t>& ids, size_t start,
                std::span<uint32_t> counts) {
  const size_t total = ids.size();
  size_t at = start, kept = start;
  for (uint32_t& count : counts) {
    const size_t before = kept;
    for (const size_t end = std::min(total, at + count); at < end; ++at)
      if (features::passesMask(mask, ids[at])) ids[kept++] = ids[at];
    count = static_cast<uint32_t>(kept - before);
  }
  ids.clear();
  ids.advance(kept);
}

OwnedLists containingBatch(const Block& block, Coordinates positions, OptionalArray<uint8_t> mask,
                           std::span<uint32_t> counts, uint32_t threads) {
  constexpr size_t kRun = ContainmentTile::kPoints;
  requireArgument(positions.length == 2 * counts.size());
  const Layout layout(block);
  return listsOf((counts.size() + kRun - 1) / kRun, threads, 128,
                 [&] { return ContainmentTile(layout); },
                 [&](auto& tile, size_t run, Hits& hits) {
                   const size_t count = std::min(kRun, counts.size() - run * kRun);
                   Position points[kRun];
                   positions.visit([&](const auto* all) {
                     const auto* pair = all + 2 * run * kRun;
                     for (size_t row = 0; row < count; ++row, pair += 2)
                       points[row] = stored(layout, pair[0], pair[1]);
                   });
                   const size_t start = hits.ids.size();
                   tile.collect({points, count}, hits.ids, counts.data() + run * kRun);
                   if (!mask.empty())
                     dropMasked(mask, hits.ids, start, counts.subspan(run * kRun, count));
                 });
}

bool vouch(const Block& block) {
  return passes(block, [&](auto /*zero*/) { features::Validator(block).run(); });
}

}  // namespace

void exportDistances(Exports& exports);
void exportRelate(Exports& exports);

void exportFeatures(Exports& exports) {
  const KernelGroup group(exports, "features");
  group.add<vouch>("vouch");
  group.add<containing>("containing");
  group.addJob<containingBatch>("containingBatch");
  exportDistances(exports);
  exportRelate(exports);
}

}  // namespace orthant::ORTHANT_ISA
