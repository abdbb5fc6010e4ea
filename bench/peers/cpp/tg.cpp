// tg FOLDER join|locate|covers|within|touches: tg's exact predicates, on the candidates of Boost's
// R-tree. `left` and `right` have a GeoJSON geometry on each line.
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <cstdio>
#include <map>

#include "driver.hpp"

extern "C" {
#include "tg.h"
}

// Lines and polygons have tighter boxes than the features that they make up.
struct Part {
  const tg_geom* geometry;
  uint32_t feature;
};

namespace bg = boost::geometry;
using Point = bg::model::point<double, 2, bg::cs::cartesian>;
using Box = bg::model::box<Point>;
using Entry = std::pair<Box, Part>;
using Tree = bg::index::rtree<Entry, bg::index::rstar<16>>;

Box boxOf(tg_rect rect) { return {{rect.min.x, rect.min.y}, {rect.max.x, rect.max.y}}; }

std::vector<Part> readParts(const std::filesystem::path& file, tg_index index, bool split) {
  std::vector<Part> parts;
  std::ifstream lines(file);
  uint32_t feature = 0;
  for (std::string line; std::getline(lines, line); ++feature) {
    const tg_geom* whole = tg_parse_geojson_ix(line.c_str(), index);
    const auto add = [&](const void* part) {
      parts.push_back({static_cast<const tg_geom*>(part), feature});
    };
    if (!split) {
      add(whole);
      continue;
    }
    for (int at = 0; at < tg_geom_num_polys(whole); ++at) add(tg_geom_poly_at(whole, at));
    for (int at = 0; at < tg_geom_num_lines(whole); ++at) add(tg_geom_line_at(whole, at));
    if (tg_geom_typeof(whole) <= TG_POLYGON && !tg_geom_is_empty(whole)) add(whole);
  }
  return parts;
}

template <class Visit>
void forEachCandidate(const Tree& tree, tg_rect rect, Visit visit) {
  tree.query(bg::index::intersects(boxOf(rect)),
             boost::make_function_output_iterator([&](const Entry& at) { visit(at.second); }));
}

int main(int, char** arguments) {
  const std::filesystem::path folder = arguments[1];
  const std::string job = arguments[2];
  // Only for these do the parts of a feature tell about the whole.
  const bool split = job == "join" || job == "locate", joins = job != "locate";
  const std::map<std::string, bool (*)(const tg_geom*, const tg_geom*)> predicates = {
      {"covers", tg_geom_covers}, {"within", tg_geom_within}, {"touches", tg_geom_touches}};
  const auto holds = split ? tg_geom_intersects : predicates.at(job);
  std::vector<uint32_t> answers;
  double best = 1e300;
  for (const tg_index index : {TG_NATURAL, TG_YSTRIPES}) {
    const auto right = readParts(folder / "right", index, split);
    std::vector<Entry> entries;
    for (const Part& part : right) entries.emplace_back(boxOf(tg_geom_rect(part.geometry)), part);
    const Tree tree(entries);
    const auto left = joins ? readParts(folder / "left", index, split) : std::vector<Part>();
    const auto points = joins ? std::vector<tg_point>() : readArray<tg_point>(folder / "points");
    // A pair of features may come more than once, and dropping the repeats is not timed.
    const auto work = [&] {
      answers.clear();
      for (const Part& own : left) {
        forEachCandidate(tree, tg_geom_rect(own.geometry), [&](const Part& other) {
          if (holds(own.geometry, other.geometry))
            answers.insert(answers.end(), {own.feature, other.feature});
        });
      }
      for (const tg_point point : points) {
        uint32_t lowest = 0xffffffff;
        forEachCandidate(tree, {point, point}, [&](const Part& part) {
          if (part.feature < lowest && tg_geom_intersects_xy(part.geometry, point.x, point.y))
            lowest = part.feature;
        });
        answers.push_back(lowest);
      }
    };
    best = std::min(best, bestMilliseconds(work, 3));
  }
  writeArray(folder / "answers", answers);
  std::printf("{\"time\": %g}\n", best);
}
