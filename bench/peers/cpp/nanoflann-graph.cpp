// nanoflann-graph FOLDER PRECISION K: the K nearest points of a 3-D cloud to each query, with the
// best leaf size. Without queries, those are the points themselves.
#include <cmath>
#include <cstdio>
#include <nanoflann.hpp>

#include "driver.hpp"
#include "nanoflann-cloud.hpp"

template <class T>
void run(const std::filesystem::path& folder, size_t k) {
  const Cloud<T> cloud{readArray<T>(folder / "points")};
  const auto queries = std::filesystem::exists(folder / "queries")
                           ? readArray<T>(folder / "queries")
                           : cloud.coordinates;
  const size_t count = queries.size() / 3;
  std::vector<uint32_t> ids(count * k);
  std::vector<T> distances(count * k);
  double best = 1e300;
  for (const size_t leafSize : {10, 24}) {
    const CloudTree<T> tree(3, cloud, nanoflann::KDTreeSingleIndexAdaptorParams(leafSize));
    const auto searchAll = [&] {
      for (size_t i = 0; i < count; ++i)
        tree.knnSearch(&queries[3 * i], k, &ids[i * k], &distances[i * k]);
    };
    best = std::min(best, bestMilliseconds(searchAll));
  }
  for (T& distance : distances) distance = std::sqrt(distance);
  writeArray(folder / "distances", distances);
  std::printf("{\"time\":%f}\n", best * 1e6 / count);
}

int main(int, char** arguments) {
  const auto typed = std::string(arguments[2]) == "float32" ? run<float> : run<double>;
  typed(arguments[1], std::stoul(arguments[3]));
}
