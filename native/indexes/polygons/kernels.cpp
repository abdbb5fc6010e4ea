#include <cstring>

#include "core/kernel.hpp"
#include "core/parallel.hpp"
#include "indexes/polygons/build.hpp"
#include "indexes/polygons/search.hpp"
#include "indexes/polygons/validate.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

template <class T>
void addList(Lists& lists, size_t index, const std::vector<T>& items) {
  const size_t words = items.size() * sizeof(T) / sizeof(uint32_t);
  Buffer<uint32_t>& ids = lists.hits(0).ids;
  if (words > 0) std::memcpy(ids.room(words), items.data(), words * sizeof(uint32_t));
  ids.advance(words);
  lists.close(0, index);
}

OwnedLists build(std::span<double> vertices, std::span<double> bounds, std::span<uint32_t> groups,
                 double growth, uint32_t threads) {
  requireArgument(bounds.size() == 4);
  polygons::Builder builder(vertices.data());
  builder.build({bounds[0], bounds[1], bounds[2], bounds[3]}, groups, growth, threads);
  auto lists = std::make_unique<Lists>(2, 1);
  addList(*lists, 0, builder.nodes);
  addList(*lists, 1, builder.records);
  return lists;
}

Answer containing(Scratch& scratch, const Block& block) {
  polygons::Search(block).containing({scratch.input[0], scratch.input[1]}, scratch.hits.ids);
  return scratch.hits;
}

void locateBatch(const Block& block, Coordinates points, std::span<uint32_t> features,
                 uint32_t threads) {
  constexpr size_t kLongestChunk = 16384;
  requireArgument(points.length == 2 * features.size());
  const polygons::Search search(block);
  Chunks(features.size(), threads, kLongestChunk).forEach([&](size_t, size_t begin, size_t end) {
    search.locateAll(points, begin, end, features.data());
  });
}

bool vouch(const Block& block) {
  return passes(block, [&](auto /*zero*/) { polygons::Validator(block).run(); });
}

}  // namespace

void exportPolygons(Exports& exports) {
  const KernelGroup group(exports, "polygons");
  group.addJob<build>("build");
  group.add<containing>("containing");
  group.add<vouch>("vouch");
  group.addJob<locateBatch>("locateBatch");
}

}  // namespace orthant::ORTHANT_ISA
