#include "core/kernel.hpp"
#include "indexes/features/containment_tile.hpp"
#include "indexes/features/lists.hpp"
#include "indexes/features/meeting.hpp"
#include "indexes/features/nearest.hpp"
#include "indexes/features/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using features::ContainmentTile, features::Layout, features::listsOf;

// As the block stores it: on the globe, with a longitude from -180 up to but not including 180.
Position stored(const Layout& layout, double x, double y) {
  if (layout.isRound()) x += x >= 180 ? -360 : x < -180 ? 360 : 0;
  return {x, y};
}

Position positionAt(const Layout& layout, const Coordinates& positions, size_t row) {
  double pair[2];
  positions.copyTo(pair, 2 * row, 2);
  return stored(layout, pair[0], pair[1]);
}

Answer nearest(Scratch& scratch, const Block& block, uint32_t k, double reach, bool outline) {
  const Layout layout(block);
  features::NearSearch(layout, {k, reach, outline, {}})
      .run(stored(layout, scratch.input[0], scratch.input[1]), scratch.hits);
  return scratch.hits;
}

OwnedLists nearestBatch(const Block& block, Coordinates positions, uint32_t k, double reach,
                        bool outline, OptionalArray<uint8_t> mask, uint32_t threads) {
  const Layout layout(block);
  return listsOf(
      positions.length / 2, threads, 2048,
      [&] {
        return features::NearSearch(layout, {k, reach, outline, {mask.data(), mask.size()}});
      },
      [&](auto& search, size_t row, Hits& hits) {
        search.run(positionAt(layout, positions, row), hits);
      });
}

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

Answer meeting(Scratch& scratch, const Block& block, const Block& shapeBlock, double reach,
               bool measured) {
  const Layout layout(block), shape(shapeBlock);
  features::MeetingSearch(layout, shape, reach, measured).run(0, scratch.hits);
  return scratch.hits;
}

OwnedLists join(const Block& block, const Block& otherBlock, std::span<uint32_t> firsts,
                double reach, uint32_t threads) {
  const Layout own(block), other(otherBlock);
  return listsOf(
      firsts.size(), threads, 256,
      [&] { return features::MeetingSearch(other, own, reach, false); },
      [&](auto& search, size_t row, Hits& hits) { search.run(firsts[row], hits); });
}

bool vouch(const Block& block) {
  return passes(block, [&](auto /*zero*/) { features::Validator(block).run(); });
}

}  // namespace

void exportRelate(Exports& exports);

void exportFeatures(Exports& exports) {
  const KernelGroup group(exports, "features");
  group.add<nearest>("nearest");
  group.add<vouch>("vouch");
  group.addJob<nearestBatch>("nearestBatch");
  group.add<containing>("containing");
  group.addJob<containingBatch>("containingBatch");
  group.add<meeting>("meeting");
  group.addJob<join>("join");
  exportRelate(exports);
}

}  // namespace orthant::ORTHANT_ISA
