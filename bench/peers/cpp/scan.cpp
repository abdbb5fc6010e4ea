// scan FOLDER PRECISION DIMENSIONS: 10 nearest by a vectorised scan of the whole batch. Points lie
// by axis in blocks, and each block meets many queries while it is in the cache.
#include <array>
#include <cmath>
#include <cstdio>
#include <limits>

#include "driver.hpp"

#ifdef __AVX512F__
constexpr size_t kVectorBytes = 64;
#else
constexpr size_t kVectorBytes = 32;
#endif
constexpr size_t kVectors = 8;
constexpr size_t kQueriesTogether = 256;
constexpr size_t kNearest = 10;

template <class T>
struct Scan {
  typedef T Vector __attribute__((vector_size(kVectorBytes)));
  static constexpr size_t kLanes = kVectorBytes / sizeof(T);
  static constexpr size_t kBlock = kLanes * kVectors;
  using Best = std::array<std::pair<T, uint32_t>, kNearest>;
  struct Axis {
    Vector values[kVectors];
  };

  size_t dimensions;
  size_t blocks;
  std::vector<Axis> axes;

  Scan(const std::vector<T>& points, size_t dimensions)
      : dimensions(dimensions),
        blocks((points.size() / dimensions + kBlock - 1) / kBlock),
        axes(blocks * dimensions) {
    for (size_t at = 0; at < blocks * kBlock * dimensions; ++at) {
      const size_t row = at / dimensions;
      axes[row / kBlock * dimensions + at % dimensions]
          .values[row % kBlock / kLanes][row % kLanes] =
          at < points.size() ? points[at] : std::numeric_limits<T>::infinity();
    }
  }

  void visit(size_t block, const T* query, Best& best) const {
    Vector sums[kVectors] = {};
    for (size_t axis = 0; axis < dimensions; ++axis) {
      for (size_t i = 0; i < kVectors; ++i) {
        const Vector difference = axes[block * dimensions + axis].values[i] - query[axis];
        sums[i] += difference * difference;
      }
    }
    Vector least = sums[0];
    for (size_t i = 1; i < kVectors; ++i) least = sums[i] < least ? sums[i] : least;
    const auto better = least < best.back().first;
    int any = 0;
    for (size_t lane = 0; lane < kLanes; ++lane) any |= better[lane];
    if (any == 0) return;
    Axis found;
    for (size_t i = 0; i < kVectors; ++i) found.values[i] = sums[i];
    for (size_t at = 0; at < kBlock; ++at) {
      const T sum = found.values[at / kLanes][at % kLanes];
      if (!(sum < best.back().first)) continue;
      size_t place = kNearest - 1;
      for (; place > 0 && sum < best[place - 1].first; --place) best[place] = best[place - 1];
      best[place] = {sum, block * kBlock + at};
    }
  }

  void search(const std::vector<T>& queries, std::vector<Best>& results) const {
    for (Best& best : results) best.fill({std::numeric_limits<T>::infinity(), 0});
    for (size_t first = 0; first < results.size(); first += kQueriesTogether) {
      const size_t end = std::min(results.size(), first + kQueriesTogether);
      for (size_t block = 0; block < blocks; ++block) {
        for (size_t row = first; row < end; ++row)
          visit(block, &queries[row * dimensions], results[row]);
      }
    }
  }
};

template <class T>
void run(const std::filesystem::path& folder, size_t dimensions) {
  const Scan<T> scan(readArray<T>(folder / "points"), dimensions);
  const auto queries = readArray<T>(folder / "queries");
  std::vector<typename Scan<T>::Best> results(queries.size() / dimensions);
  const double time = bestMilliseconds([&] { scan.search(queries, results); }, 3);
  std::vector<double> distances;
  for (const auto& best : results) {
    for (const auto& found : best) distances.push_back(std::sqrt(found.first));
  }
  writeArray(folder / "distances", distances);
  std::printf("{\"time\":%f}\n", time * 1e6 / results.size());
}

int main(int, char** arguments) {
  const auto typed = std::string(arguments[2]) == "float32" ? run<float> : run<double>;
  typed(arguments[1], std::stoul(arguments[3]));
}
