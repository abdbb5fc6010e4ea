#include <cstring>

#include "core/call.hpp"
#include "core/parallel.hpp"
#include "indexes/polygons/build.hpp"
#include "indexes/polygons/search.hpp"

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

// (vertices, bounds, groups, growth, threads, allocate)
void build(Call& call) {
  const auto vertices = call.array<double>(0);
  const auto bounds = call.array<double>(1);
  const auto groups = call.array<uint32_t>(2);
  requireArgument(bounds.size() == 4);
  call.runForLists(5, [=, growth = call.number(3), threads = call.count(4)] {
    polygon::Builder builder(vertices.data());
    builder.build({bounds[0], bounds[1], bounds[2], bounds[3]}, groups, growth, threads);
    auto lists = std::make_unique<Lists>(2, 1);
    addList(*lists, 0, builder.nodes);
    addList(*lists, 1, builder.records);
    return lists;
  });
}

// (block), with the point in the scratch input.
void containing(Call& call) {
  const double* point = call.scratch().input;
  polygon::Search(call.block(0)).containing({point[0], point[1]}, call.hits().ids);
  call.answerHits();
}

// (block, points, features, threads)
void locateBatch(Call& call) {
  constexpr size_t kLongestChunk = 16384;
  const Coordinates points = call.coordinates(1);
  const auto features = call.array<uint32_t>(2);
  requireArgument(points.length == 2 * features.size());
  call.run([=, block = call.block(0), threads = call.count(3)] {
    const polygon::Search search(block);
    Chunks(features.size(), threads, kLongestChunk).forEach([&](size_t, size_t begin, size_t end) {
      search.locateAll(points, begin, end, features.data());
    });
  });
}

}  // namespace

void exportPolygon(Exports& exports) {
  exports.add("polygon", "build", build);
  exports.add("polygon", "containing", containing);
  exports.add("polygon", "locateBatch", locateBatch);
}

}  // namespace orthant::ORTHANT_ISA
