// tg-build FOLDER: tg parses each row of `wkb` and indexes its edges, and Boost packs an R-tree of
// their boxes. `offsets` tells where the rows are.
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <cstdio>

#include "driver.hpp"

extern "C" {
#include "tg.h"
}

namespace bg = boost::geometry;
using Box = bg::model::box<bg::model::point<double, 2, bg::cs::cartesian>>;
using Entry = std::pair<Box, tg_geom*>;
using Tree = bg::index::rtree<Entry, bg::index::rstar<16>>;

int main(int, char** arguments) {
  const std::filesystem::path folder = arguments[1];
  const auto wkb = readArray<uint8_t>(folder / "wkb");
  const auto offsets = readArray<uint32_t>(folder / "offsets");
  double parsing = 1e300, packing = 1e300;
  std::vector<double> answers;
  for (int run = 0; run < 15; ++run) {
    std::vector<Entry> entries;
    entries.reserve(offsets.size());
    const auto parse = [&] {
      for (size_t row = 0; row + 1 < offsets.size(); ++row) {
        tg_geom* shape =
            tg_parse_wkb_ix(&wkb[offsets[row]], offsets[row + 1] - offsets[row], TG_NATURAL);
        const tg_rect rect = tg_geom_rect(shape);
        entries.emplace_back(Box({rect.min.x, rect.min.y}, {rect.max.x, rect.max.y}), shape);
      }
    };
    Tree tree;
    parsing = std::min(parsing, bestMilliseconds(parse, 1));
    packing = std::min(packing, bestMilliseconds([&] { tree = Tree(entries); }, 1));
    answers.clear();
    for (const auto& [box, shape] : entries) {
      answers.push_back(box.min_corner().get<0>());
      tg_geom_free(shape);
    }
  }
  writeArray(folder / "answers", answers);
  std::printf("{\"parsing\": %g, \"packing\": %g}\n", parsing, packing);
}
