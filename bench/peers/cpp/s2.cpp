// s2 FOLDER: the nearest point of some lines to each query. `ends` has the vertex after each line.
#include <s2/mutable_s2shape_index.h>
#include <s2/s2closest_edge_query.h>
#include <s2/s2latlng.h>
#include <s2/s2lax_polyline_shape.h>

#include <cstdio>

#include "driver.hpp"

struct Position {
  double longitude, latitude;

  S2Point point() const { return S2LatLng::FromDegrees(latitude, longitude).ToPoint(); }
};

int main(int, char** arguments) {
  const std::filesystem::path folder = arguments[1];
  const auto vertices = readArray<Position>(folder / "vertices");
  const auto ends = readArray<uint32_t>(folder / "ends");
  const auto queries = readArray<Position>(folder / "queries");

  MutableS2ShapeIndex index;
  const double build = bestMilliseconds([&] {
    index.Clear();
    uint32_t at = 0;
    for (const uint32_t end : ends) {
      std::vector<S2Point> line;
      while (at < end) line.push_back(vertices[at++].point());
      index.Add(std::make_unique<S2LaxPolylineShape>(line));
    }
    index.ForceBuild();
  });

  S2ClosestEdgeQuery search(&index);
  std::vector<double> metres(queries.size());
  std::vector<S2LatLng> snapped(queries.size());
  const double time = bestMilliseconds(
      [&] {
        for (size_t row = 0; row < queries.size(); ++row) {
          const S2Point query = queries[row].point();
          S2ClosestEdgeQuery::PointTarget target(query);
          const auto nearest = search.FindClosestEdge(&target);
          metres[row] = nearest.distance().radians() * 6371008.8;
          snapped[row] = S2LatLng(search.Project(query, nearest));
        }
      },
      3);
  writeArray(folder / "metres", metres);
  std::printf("{\"build\": %g, \"time\": %g}\n", build, time * 1e6 / queries.size());
}
