// nanoflann-spheres FOLDER POSE_SIZE LEAF_SIZE (nearest | first): 3-D spheres against a cloud.
// `nearest` compares the nearest point's distance with the radius, using nanoflann as it comes;
// `first` gives it a result set that prunes by the radius and stops at the first point inside.
#include <cmath>
#include <cstdio>
#include <memory>
#include <nanoflann.hpp>

#include "driver.hpp"
#include "nanoflann-cloud.hpp"

struct FirstInside {
  float limit;
  bool found = false;

  float worstDist() const { return limit; }
  bool full() const { return true; }
  bool addPoint(float key, uint32_t) {
    found = key < limit;
    return !found;
  }
};

// Writes a flag for each group of `size` spheres (0 for all), and prints the time of one.
template <class Collides>
void answer(const std::filesystem::path& folder, const std::string& spheres, size_t size,
            const std::string& name, Collides collides) {
  const auto centers = readArray<float>(folder / (spheres + "Centers"));
  const auto radii = readArray<float>(folder / (spheres + "Radii"));
  if (size == 0) size = radii.size();
  std::vector<uint8_t> flags(radii.size() / size);
  const auto work = [&] {
    for (size_t group = 0; group < flags.size(); ++group) {
      bool hit = false;
      for (size_t row = group * size; row < (group + 1) * size && !hit; ++row)
        hit = collides(&centers[3 * row], radii[row] * radii[row]);
      flags[group] = hit;
    }
  };
  std::printf(",\"%sTime\":%f", name.c_str(), bestMilliseconds(work) * 1e6 / flags.size());
  writeArray(folder / name, flags);
}

int main(int, char** arguments) {
  const std::filesystem::path folder = arguments[1];
  const Cloud<float> cloud{readArray<float>(folder / "points")};
  const nanoflann::KDTreeSingleIndexAdaptorParams leafSize(std::stoul(arguments[3]));
  std::unique_ptr<CloudTree<float>> tree;
  std::printf("{\"build\":%f", bestMilliseconds([&] {
                tree = std::make_unique<CloudTree<float>>(3, cloud, leafSize);
              }));
  const auto answerAll = [&](auto collides) {
    answer(folder, "loose", 1, "flags", collides);
    answer(folder, "pose", std::stoul(arguments[2]), "poses", collides);
    answer(folder, "free", 0, "any", collides);
  };
  if (std::string(arguments[4]) == "first") {
    answerAll([&](const float* center, float limit) {
      FirstInside result{std::nextafter(limit, INFINITY)};
      tree->findNeighbors(result, center, {});
      return result.found;
    });
  } else {
    answerAll([&](const float* center, float limit) {
      uint32_t id = 0;
      float key = 0;
      tree->knnSearch(center, 1, &id, &key);
      return key <= limit;
    });
  }
  std::puts("}");
}
