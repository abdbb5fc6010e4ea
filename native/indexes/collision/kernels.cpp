#include <atomic>

#include "core/kernel.hpp"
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
  static void addTo(const KernelGroup& group) {
    group.add<collides>("collides");
    group.add<collidesAny>("collidesAny");
    group.addJob<collidesGroups>("collidesGroups");
  }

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

  static size_t countOf(const Spheres& spheres, const Block& block) {
    const size_t count = spheres.centers.length / block.header().dimensions;
    requireArgument(spheres.radii.length == 0 || spheres.radii.length == count);
    return count;
  }

  static bool collides(Scratch& scratch, const Block& block) {
    const double* input = scratch.input;
    return Family::withTypes(block, [&]<class T, class Shape>(T, Shape axes) {
      const typename Family::template Search<T, Shape> collider(block);
      T center[Shape::kCapacity];
      forEachAxis(axes, [&](size_t axis) { center[axis] = static_cast<T>(input[axis]); });
      return collider.collides(center, input[axes.count()] + collider.pointRadius());
    });
  }

  static int collidesAny(const Block& block, Coordinates centers, Coordinates radii,
                         double radius) {
    const Spheres spheres{centers, radii, radius};
    uint8_t flag = 0;
    const bool sound = search(block, spheres, countOf(spheres, block), 0, 1, &flag);
    return flag * kCollides | (sound ? 0 : kSuspect);
  }

  static int collidesGroups(const Block& block, Coordinates centers, Coordinates radii,
                            double radius, uint32_t groupSize, std::span<uint8_t> flags,
                            uint32_t threads) {
    const Spheres spheres{centers, radii, radius};
    requireArgument(flags.size() * groupSize == countOf(spheres, block));
    // Short runs, so that a thread that starts late is not waited for.
    const Chunks chunks(flags.size(), threads, 1 + 4096 / (size_t{groupSize} + 1));
    std::atomic<int> answer{0};
    chunks.forEach([&](size_t, size_t begin, size_t end) {
      if (!search(block, spheres, groupSize, begin, end, flags.data())) answer = kSuspect;
    });
    return answer.load();
  }
};

OwnedLists buildCells(const Block& block, uint32_t maxWords, uint32_t threads) {
  return Capt::withTypes(block, [&]<class T, class Shape>(T, Shape) {
    return CellBuilder<T, Shape>(block, maxWords, threads).build();
  });
}

size_t assign(const Block& block, Coordinates points, std::span<uint32_t> voxels,
              uint32_t threads) {
  return VoxelTable::withTypes(block, [&]<class T, class Shape>(T, Shape) {
    return VoxelBuilder<T, Shape>(block, points, voxels, threads).assign();
  });
}

void fill(const Block& block, Coordinates points, std::span<uint32_t> voxels, uint32_t threads) {
  VoxelTable::withTypes(block, [&]<class T, class Shape>(T, Shape) {
    VoxelBuilder<T, Shape>(block, points, voxels, threads).fill();
  });
}

size_t thin(Coordinates points, uint32_t dimensions, double radius, std::span<uint32_t> kept) {
  requireArgument(points.length == kept.size() * dimensions);
  return points.visit([&](const auto* rows) {
    return dimensions == 3 ? Thinning(rows, Axes<3>(dimensions), radius, kept).run()
                           : Thinning(rows, Axes<0>(dimensions), radius, kept).run();
  });
}

}  // namespace

void exportCollision(Exports& exports) {
  const KernelGroup capt(exports, "capt");
  ColliderKernels<Capt>::addTo(capt);
  capt.addJob<buildCells>("buildCells");

  const KernelGroup table(exports, "voxelTable");
  ColliderKernels<VoxelTable>::addTo(table);
  table.addJob<assign>("assign");
  table.addJob<fill>("fill");

  const KernelGroup thinning(exports, "thinning");
  thinning.add<thin>("thin");
}

}  // namespace orthant::ORTHANT_ISA
