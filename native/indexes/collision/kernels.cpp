#include <atomic>

#include "core/call.hpp"
#include "indexes/collision/capt_build.hpp"
#include "indexes/collision/capt_search.hpp"
#include "indexes/collision/downsample.hpp"
#include "indexes/collision/voxel_build.hpp"
#include "indexes/collision/voxel_search.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace collision;

struct Capt {
  template <class T, class Shape>
  using Search = CaptSearch<T, Shape>;

  template <class Use>
  static auto withTypes(const Block& block, Use use) {
    return withScalar(block, [&](auto zero) {
      return withAxes(block.header().dimensions, [&](auto axes) { return use(zero, axes); });
    });
  }
};

struct VoxelTable {
  template <class T, class Shape>
  using Search = VoxelSearch<T, Shape>;

  template <class Use>
  static auto withTypes(const Block& block, Use use) {
    const size_t count = block.header().dimensions;
    return withScalar(block, [&](auto zero) {
      return count == 3 ? use(zero, Axes<3>(count)) : use(zero, Axes<2>(count));
    });
  }
};

// The queries of lib/indexes/collision/kernel.ts.
template <class Family>
class ColliderKernels {
 public:
  static void exportAs(const char* group, Exports& exports) {
    exports.add(group, "collides", collides);
    exports.add(group, "collidesAny", collidesAny);
    exports.add(group, "collidesGroups", collidesGroups);
  }

 private:
  // The bits of an answer.
  static constexpr int kCollides = 1;
  static constexpr int kSuspect = 2;

  static bool search(const Block& block, const Spheres& spheres, size_t groupSize, size_t begin,
                     size_t end, uint8_t* flags) {
    return Family::withTypes(block, [&]<class T, class Shape>(T, Shape) {
      typename Family::template Search<T, Shape> collider(block);
      return flagGroups(collider, spheres, groupSize, begin, end, flags);
    });
  }

  // The arguments after the block: (centers, radii, radius). Gives the number of spheres too.
  static std::pair<Spheres, size_t> readSpheres(const Call& call, const Block& block) {
    const Spheres spheres{call.coordinates(1), call.coordinates(2), call.number(3)};
    const size_t count = spheres.centers.length / block.header().dimensions;
    requireArgument(spheres.radii.length == 0 || spheres.radii.length == count);
    return {spheres, count};
  }

  // (block), with the centre and then the radius in the scratch input.
  static void collides(Call& call) {
    const Block block = call.block(0);
    const double* input = call.scratch().input;
    call.answer(Family::withTypes(block, [&]<class T, class Shape>(T, Shape axes) {
      const typename Family::template Search<T, Shape> collider(block);
      T center[Shape::kCapacity];
      forEachAxis(axes, [&](size_t axis) { center[axis] = static_cast<T>(input[axis]); });
      return collider.collides(center, input[axes.count()] + collider.pointRadius());
    }));
  }

  // (block, ...spheres)
  static void collidesAny(Call& call) {
    const Block block = call.block(0);
    const auto [spheres, count] = readSpheres(call, block);
    uint8_t flag = 0;
    const bool sound = search(block, spheres, count, 0, 1, &flag);
    call.answer(flag * kCollides | (sound ? 0 : kSuspect));
  }

  // (block, ...spheres, groupSize, flags, threads)
  static void collidesGroups(Call& call) {
    const Block block = call.block(0);
    const auto read = readSpheres(call, block);
    const size_t groupSize = call.count(4);
    const auto flags = call.array<uint8_t>(5);
    requireArgument(flags.size() * groupSize == read.second);
    // Short runs, so that a thread that starts late is not waited for.
    const Chunks chunks(flags.size(), call.count(6), 1 + 4096 / (groupSize + 1));
    call.runForNumber([=] {
      std::atomic<int> answer{0};
      chunks.forEach([&](size_t, size_t begin, size_t end) {
        if (!search(block, read.first, groupSize, begin, end, flags.data())) answer = kSuspect;
      });
      return answer.load();
    });
  }
};

// (block, maxWords, threads, allocate)
void buildCells(Call& call) {
  call.runForLists(3, [block = call.block(0), maxWords = call.count(1), threads = call.count(2)] {
    return Capt::withTypes(block, [&]<class T, class Shape>(T, Shape) {
      return CellBuilder<T, Shape>(block, maxWords, threads).build();
    });
  });
}

// (block, points, voxels, threads)
template <class Step>
void runVoxelStep(Call& call, Step step) {
  call.runForNumber([=, block = call.block(0), points = call.coordinates(1),
                     voxels = call.array<uint32_t>(2), threads = call.count(3)] {
    return VoxelTable::withTypes(block, [&]<class T, class Shape>(T, Shape) {
      return step(VoxelBuilder<T, Shape>(block, points, voxels, threads));
    });
  });
}

void assignVoxels(Call& call) {
  runVoxelStep(call, [](auto builder) { return builder.assign(); });
}

void fillVoxels(Call& call) {
  runVoxelStep(call, [](auto builder) {
    builder.fill();
    return 0;
  });
}

// (points, dimensions, radius, kept)
void thin(Call& call) {
  const Coordinates points = call.coordinates(0);
  const size_t dimensions = call.count(1);
  const double radius = call.number(2);
  const auto kept = call.array<uint32_t>(3);
  requireArgument(points.length == kept.size() * dimensions);
  call.answer(static_cast<double>(points.visit([&](const auto* rows) {
    return dimensions == 3 ? Thinning(rows, Axes<3>(dimensions), radius, kept).run()
                           : Thinning(rows, Axes<0>(dimensions), radius, kept).run();
  })));
}

}  // namespace

void exportCollision(Exports& exports) {
  ColliderKernels<Capt>::exportAs("capt", exports);
  exports.add("capt", "buildCells", buildCells);
  ColliderKernels<VoxelTable>::exportAs("voxelTable", exports);
  exports.add("voxelTable", "assign", assignVoxels);
  exports.add("voxelTable", "fill", fillVoxels);
  exports.add("thinning", "thin", thin);
}

}  // namespace orthant::ORTHANT_ISA
