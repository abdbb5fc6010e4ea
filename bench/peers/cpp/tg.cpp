// tg FOLDER join|locate: tg's exact predicates, on the candidates of Boost's R-tree. `left` and
// `right` have a GeoJSON geometry on each line.
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <cstdio>

#include "driver.hpp"

extern "C" {
#include "tg.h"
}

namespace bg = boost::geometry;
using Point = bg::model::point<double, 2, bg::cs::cartesian>;
using Box = bg::model::box<Point>;
using Entry = std::pair<Box, uint32_t>;
using Tree = bg::index::rtree<Entry, bg::index::rstar<16>>;

Box boxOf(tg_rect rect) { return {{rect.min.x, rect.min.y}, {rect.max.x, rect.max.y}}; }

std::vector<tg_geom*> readGeometries(const std::filesystem::path& file, tg_index index) {
  std::vector<tg_geom*> geometries;
  std::ifstream lines(file);
  for (std::string line; std::getline(lines, line);)
    geometries.push_back(tg_parse_geojson_ix(line.c_str(), index));
  return geometries;
}

int main(int, char** arguments) {
  const std::filesystem::path folder = arguments[1];
  const bool joins = std::string(arguments[2]) == "join";
  std::vector<uint32_t> answers;
  double best = 1e300;
  for (const tg_index index : {TG_NATURAL, TG_YSTRIPES}) {
    const auto right = readGeometries(folder / "right", index);
    std::vector<Entry> entries;
    for (uint32_t id = 0; id < right.size(); ++id)
      if (!tg_geom_is_empty(right[id])) entries.emplace_back(boxOf(tg_geom_rect(right[id])), id);
    const Tree tree(entries);
    const auto forEachCandidate = [&](const Box& box, auto visit) {
      tree.query(bg::index::intersects(box),
                 boost::make_function_output_iterator([&](const Entry& at) { visit(at.second); }));
    };
    const auto left = joins ? readGeometries(folder / "left", index) : std::vector<tg_geom*>();
    const auto points = joins ? std::vector<tg_point>() : readArray<tg_point>(folder / "points");
    best = std::min(best,
                    bestMilliseconds(
                        [&] {
                          answers.clear();
                          for (uint32_t row = 0; row < left.size(); ++row) {
                            forEachCandidate(boxOf(tg_geom_rect(left[row])), [&](uint32_t id) {
                              if (tg_geom_intersects(left[row], right[id]))
                                answers.insert(answers.end(), {row, id});
                            });
                          }
                          for (const tg_point point : points) {
                            uint32_t lowest = 0xffffffff;
                            forEachCandidate(boxOf({point, point}), [&](uint32_t id) {
                              if (id < lowest && tg_geom_intersects_xy(right[id], point.x, point.y))
                                lowest = id;
                            });
                            answers.push_back(lowest);
                          }
                        },
                        3));
  }
  writeArray(folder / "answers", answers);
  std::printf("{\"time\": %g}\n", best);
}
