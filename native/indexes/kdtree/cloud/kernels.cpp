#include <atomic>

#include "core/kernel.hpp"
#include "indexes/kdtree/cloud/link.hpp"
#include "indexes/kdtree/cloud/own_neighbors.hpp"
#include "indexes/kdtree/cloud/pairs.hpp"
#include "indexes/kdtree/cloud/plane_fit.hpp"
#include "search/neighbors/arguments.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace kdtree;

// Calls `task(first, last)` for runs of the leaves from `begin` to `end`, in parallel.
template <class Task>
void forLeaves(const Block& block, size_t begin, size_t end, size_t threads, const Task& task) {
  constexpr size_t kLongestRun = 128;
  requireArgument(begin <= end && end * kLeafSize < size_t{block.header().size} + kLeafSize);
  Chunks(end - begin, threads, kLongestRun).forEach([&](size_t, size_t first, size_t last) {
    task(begin + first, begin + last);
  });
}

template <template <class> class Job, class Use>
void withWalk(const Block& block, Use use) {
  withKdMetric(block, [&]<class T, class Shape, class Metric>(Geometry<T, Shape, Metric>) {
    use(std::type_identity<Job<LeafWalk<T, Shape, Metric>>>{});
  });
}

void findNeighborhoods(const Block& block, size_t first, size_t last, size_t k, double maxDistance,
                       NeighborhoodSink& sink) {
  withKdMetric(block, [&]<class T, class Shape, class Metric>(Geometry<T, Shape, Metric>) {
    OwnNeighbors<T, Shape, Metric> search(block, std::min<size_t>(k, block.header().size),
                                          maxDistance);
    for (size_t leaf = first; leaf < last; ++leaf) search.visitLeaf(leaf, sink);
  });
}

// A collector that counts, and ends the search once it has `enough`.
template <class T>
struct Counter {
  static constexpr bool kNearestFirst = false;
  static constexpr bool isGreedy() { return true; }

  T ceiling;
  IdMask mask;
  uint32_t enough;
  uint32_t count = 0;

  T reach() const { return count < enough ? ceiling : -1; }
  T worstKey() const { return ceiling; }

  template <int N>
  ORTHANT_INLINE void offer(const Wide<T, N>& keys, const uint32_t* ids) {
    count += std::popcount(mask.visible(keys <= Wide<T, N>::broadcast(ceiling), ids));
  }
};

void countWithinBatch(const Block& block, Coordinates queries, double radius,
                      OptionalArray<uint8_t> mask, uint32_t threads, uint32_t enough,
                      std::span<uint32_t> counts) {
  const NeighborBatch batch(block, queries, radius, mask, threads);
  requireArgument(counts.size() == batch.count);
  batch.chunks.forEach([&](size_t, size_t begin, size_t end) {
    ByKdMetric<Search>::open(block, [&]<class Index>(const Index& index) {
      using T = typename Index::Scalar;
      BatchOrder<T> order(queries, batch.width, begin, end);
      const T ceiling = ceilingFor(index, radius);
      const auto ready = [&](size_t row, uint32_t) { prefetch(&counts[row]); };
      order.forEach(index, ready, [&](size_t row, const T* query, uint32_t place) {
        Counter<T> counter{ceiling, batch.mask, enough};
        index.search(query, place, counter);
        counts[row] = std::min(counter.count, enough);
      });
    });
  });
}

void neighborGraph(const Block& block, uint32_t begin, uint32_t end, uint32_t threads, uint32_t k,
                   double maxDistance, std::span<uint32_t> ids, std::span<double> distances) {
  requireArgument(ids.size() == size_t{block.header().size} * k && distances.size() == ids.size());
  if (k == 0) return;
  if (begin == 0) {
    adviseHugePages(ids.data(), ids.size_bytes());
    adviseHugePages(distances.data(), distances.size_bytes());
  }
  forLeaves(block, begin, end, threads, [&](size_t first, size_t last) {
    GraphWriter writer(k, ids, distances);
    findNeighborhoods(block, first, last, size_t{k} + 1, maxDistance, writer);
  });
}

void fitNormals(const Block& block, uint32_t begin, uint32_t end, uint32_t threads, uint32_t k,
                Coordinates points, std::span<double> viewpoint, std::span<double> normals) {
  requireArgument(k > 0 && viewpoint.size() == 3 && points.length == normals.size() &&
                  normals.size() == size_t{3} * block.header().size);
  forLeaves(block, begin, end, threads, [&](size_t first, size_t last) {
    PlaneFitter fitter(points, viewpoint.data(), normals);
    findNeighborhoods(block, first, last, k, kInfinity<double>, fitter);
    fitter.flush();
  });
}

size_t countPairs(const Block& block, uint32_t begin, uint32_t end, uint32_t threads, double radius,
                  uint32_t most, std::span<uint32_t> counts) {
  requireArgument(counts.size() >= block.header().size);
  std::atomic<size_t> total{0};
  forLeaves(block, begin, end, threads, [&](size_t first, size_t last) {
    withWalk<PairFinder>(block, [&]<class Finder>(std::type_identity<Finder>) {
      const Finder finder(block, radius);
      for (size_t leaf = first; leaf < last && total <= most; ++leaf)
        total += finder.count(leaf, counts);
    });
  });
  return total;
}

void listPairs(const Block& block, uint32_t begin, uint32_t end, uint32_t threads, double radius,
               std::span<uint32_t> offsets, std::span<uint32_t> pairs) {
  requireArgument(offsets.size() >= block.header().size);
  forLeaves(block, begin, end, threads, [&](size_t first, size_t last) {
    withWalk<PairFinder>(block, [&]<class Finder>(std::type_identity<Finder>) {
      Finder finder(block, radius);
      for (size_t leaf = first; leaf < last; ++leaf) finder.list(leaf, offsets, pairs);
    });
  });
}

void linkCores(const Block& block, uint32_t begin, uint32_t end, double radius,
               std::span<uint8_t> cores, std::span<uint32_t> parents, std::span<uint32_t> groups,
               std::span<uint32_t> summaries) {
  forLeaves(block, begin, end, 1, [&](size_t first, size_t last) {
    withWalk<Linker>(block, [&]<class Job>(std::type_identity<Job>) {
      Job linker(block, radius, cores, {parents, groups, summaries});
      for (size_t leaf = first; leaf < last; ++leaf) linker.linkLeaf(leaf);
    });
  });
}

}  // namespace

void exportCloud(Exports& exports) {
  const KernelGroup group(exports, "cloud");
  group.addJob<countWithinBatch>("countWithinBatch");
  group.addJob<neighborGraph>("neighborGraph");
  group.addJob<fitNormals>("fitNormals");
  group.addJob<countPairs>("countPairs");
  group.addJob<listPairs>("listPairs");
  group.addJob<linkCores>("linkCores");
}

}  // namespace orthant::ORTHANT_ISA
