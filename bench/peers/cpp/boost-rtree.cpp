// boost-rtree FOLDER NODE_SIZE: bulk load and box search in 2-D float64.
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <boost/iterator/function_output_iterator.hpp>
#include <cstdio>

#include "driver.hpp"

namespace geometry = boost::geometry;
using Box = geometry::model::box<geometry::model::point<double, 2, geometry::cs::cartesian>>;
using Item = std::pair<Box, uint32_t>;

template <size_t kNodeSize>
void run(const std::filesystem::path& folder) {
  using Tree = geometry::index::rtree<Item, geometry::index::rstar<kNodeSize>>;
  std::vector<Item> items;
  for (const Box& box : readArray<Box>(folder / "boxes")) items.emplace_back(box, items.size());
  const auto queries = readArray<Box>(folder / "queries");

  // Kept, so that dropping a tree is not timed.
  std::vector<Tree> trees;
  const double build = bestMilliseconds([&] { trees.emplace_back(items); }, 2);

  std::vector<uint32_t> ids;
  std::vector<uint32_t> offsets(queries.size() + 1);
  const auto collect =
      boost::make_function_output_iterator([&](const Item& item) { ids.push_back(item.second); });
  const double search = bestMilliseconds([&] {
    ids.clear();
    for (size_t row = 0; row < queries.size(); ++row) {
      trees[0].query(geometry::index::intersects(queries[row]), collect);
      offsets[row + 1] = ids.size();
    }
  });
  writeArray(folder / "offsets", offsets);
  writeArray(folder / "ids", ids);
  std::printf("{\"build\":%f,\"search\":%f}\n", build, search * 1e6 / queries.size());
}

int main(int, char** arguments) {
  const std::string size = arguments[2];
  (size == "8" ? run<8> : size == "16" ? run<16> : run<32>)(arguments[1]);
}
