// nanoflann FOLDER PRECISION LEAF_SIZE: nearest and 10 nearest of 3-D queries.
#include <cmath>
#include <cstdio>
#include <memory>
#include <nanoflann.hpp>

#include "driver.hpp"
#include "nanoflann-cloud.hpp"

template <class T>
void run(const std::filesystem::path& folder, size_t leafSize) {
  using Tree = CloudTree<T>;
  const Cloud<T> cloud{readArray<T>(folder / "points")};
  const auto queries = readArray<T>(folder / "queries");
  const size_t count = queries.size() / 3;

  std::unique_ptr<Tree> tree;
  std::printf("{\"build\":%f", bestMilliseconds([&] {
                tree = std::make_unique<Tree>(3, cloud,
                                              nanoflann::KDTreeSingleIndexAdaptorParams(leafSize));
              }));
  for (const size_t k : {1, 10}) {
    std::vector<uint32_t> ids(count * k);
    std::vector<T> distances(count * k);
    const double time = bestMilliseconds([&] {
      for (size_t i = 0; i < count; ++i)
        tree->knnSearch(&queries[3 * i], k, &ids[i * k], &distances[i * k]);
    });
    std::printf(",\"time%zu\":%f", k, time * 1e6 / count);
    for (T& distance : distances) distance = std::sqrt(distance);
    writeArray(folder / ("distances" + std::to_string(k)), distances);
  }
  std::puts("}");
}

int main(int, char** arguments) {
  const auto typed = std::string(arguments[2]) == "float32" ? run<float> : run<double>;
  typed(arguments[1], std::stoul(arguments[3]));
}
