#include <vector>

#include "core/kernel.hpp"
#include "core/parallel.hpp"
#include "robot/motion.hpp"

namespace orthant::ORTHANT_ISA {
namespace {

using namespace robot;
using Bytes = std::span<uint8_t>;
using RuleNumbers = OptionalArray<double>;
using collision::Spheres;

// Short runs, so that a thread that starts late is not waited for.
constexpr size_t kLongestRun = 1024;
constexpr size_t kLongestMotionRun = 64;

// Calls `use(first, count)` for each vector of rows.
template <class Use>
void forEachVector(size_t begin, size_t end, Use use) {
  for (size_t first = begin; first < end; first += kLanes)
    use(first, std::min<size_t>(kLanes, end - first));
}

template <class T>
void writeCenters(Kinematics<T>& robot, size_t count, T* rows) {
  const Table<T>& table = robot.table();
  for (size_t group = 0; group < table.groups.size(); ++group) {
    const auto* lanes = reinterpret_cast<const T*>(robot.place(group));
    const size_t end = size_t{3} * table.groups[group].end;
    for (size_t lane = 0; lane < count; ++lane) {
      T* row = rows + lane * 3 * table.spheres.size();
      for (size_t at = size_t{3} * table.groups[group].first; at < end; ++at)
        row[at] = lanes[at * kLanes + lane];
    }
  }
}

void centersBatch(Bytes table, Coordinates configurations, uint32_t count,
                  OptionalArray<float> singles, OptionalArray<double> doubles, uint32_t threads) {
  withTable(table, [&]<class T>(const Table<T>& own) {
    const std::span<T> centers = std::get<OptionalArray<T>>(std::tuple(singles, doubles));
    const size_t width = 3 * own.spheres.size();
    requireArgument(configurations.length == count * own.columns &&
                    centers.size() == count * width);
    Chunks(count, threads, kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
      Kinematics<T> robot(own);
      forEachVector(begin, end, [&](size_t first, size_t rows) {
        robot.poseRows(configurations, first, rows);
        writeCenters(robot, rows, centers.data() + first * width);
      });
    });
  });
}

template <class T>
void flagRows(const Table<T>& table, const Scene& scene, const Rules& rules,
              const Coordinates& configurations, size_t begin, size_t end, uint8_t* flags) {
  Check<T> check(table, scene, rules);
  forEachVector(begin, end, [&](size_t first, size_t count) {
    check.robot.poseRows(configurations, first, count);
    const uint32_t hits = check.run(lowBits(count), 0);
    for (size_t lane = 0; lane < count; ++lane) flags[first + lane] = hits >> lane & 1;
  });
}

int collides(Scratch& scratch, Bytes table, Bytes scene, Bytes blocks, RuleNumbers rules) {
  uint8_t flag = 0;
  withTable(table, [&](const auto& own) {
    const Coordinates configuration{scratch.input, own.columns, Precision::kFloat64};
    flagRows(own, Scene(scene, blocks), Rules(rules), configuration, 0, 1, &flag);
  });
  return flag;
}

void collidesBatch(Bytes table, Bytes scene, Bytes blocks, RuleNumbers rules,
                   Coordinates configurations, Bytes flags, uint32_t threads) {
  const Scene world(scene, blocks);
  withTable(table, [&](const auto& own) {
    requireArgument(configurations.length == flags.size() * own.columns);
    Chunks(flags.size(), threads, kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
      flagRows(own, world, Rules(rules), configurations, begin, end, flags.data());
    });
  });
}

int motionCollides(Scratch& scratch, Bytes table, Bytes scene, Bytes blocks, RuleNumbers rules,
                   double step, double margin) {
  const Scene world(scene, blocks);
  return withTable(table, [&](const auto& own) {
    return Motion(own, world, Rules(rules))
        .check(scratch.input, scratch.input + own.columns, step, margin);
  });
}

void motionCollidesBatch(Bytes table, Bytes scene, Bytes blocks, RuleNumbers rules,
                         Coordinates from, Coordinates to, double step, double margin, Bytes flags,
                         uint32_t threads) {
  const Scene world(scene, blocks);
  withTable(table, [&](const auto& own) {
    const size_t width = own.columns;
    requireArgument(from.length == flags.size() * width && to.length == from.length);
    Chunks(flags.size(), threads, kLongestMotionRun).forEach([&](size_t, size_t begin, size_t end) {
      Motion motion(own, world, Rules(rules));
      std::vector<double> ends(2 * width);
      for (size_t row = begin; row < end; ++row) {
        from.copyTo(ends.data(), row * width, width);
        to.copyTo(ends.data() + width, row * width, width);
        flags[row] = motion.check(ends.data(), ends.data() + width, step, margin);
      }
    });
  });
}

void touchingPairs(Scratch& scratch, Bytes shapes, std::span<uint32_t> pairs, Bytes flags) {
  requireArgument(pairs.size() == 2 * flags.size());
  Shapes robot(shapes);
  robot.pose(0, scratch.input);
  for (size_t at = 0; at < flags.size(); ++at)
    flags[at] = robot.touchesLink(0, pairs[2 * at], pairs[2 * at + 1], 0) ? 1 : 0;
}

void touchingParts(Scratch& scratch, Bytes shapes, Bytes scene, Bytes blocks, double padding,
                   std::span<uint32_t> pairs, Bytes flags) {
  requireArgument(pairs.size() == 2 * flags.size());
  const Scene world(scene, blocks);
  Shapes robot(shapes);
  robot.pose(0, scratch.input);
  for (size_t at = 0; at < flags.size(); ++at)
    flags[at] = robot.touchesPart(0, pairs[2 * at], world, pairs[2 * at + 1], padding) ? 1 : 0;
}

void touchesPoints(Bytes shapes, std::span<double> q, Coordinates points, double padding,
                   Bytes flags, uint32_t threads) {
  Shapes robot(shapes);
  requireArgument(q.size() == robot.columns() && points.length == 3 * flags.size());
  robot.pose(0, q.data());
  Chunks(flags.size(), threads, 4 * kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
    robot.flagPoints(points, begin, end - begin, padding, &flags[begin]);
  });
}

void fillField(const Block& block, bool isCapt, std::span<float> grid, Bytes cells) {
  Grid own;
  requireArgument(grid.size_bytes() == sizeof own && block.header().dimensions == 3);
  std::memcpy(&own, grid.data(), sizeof own);
  FieldBuilder field(own, cells);
  withScalar(block, [&]<class T>(T) {
    if (!isCapt) {
      const collision::VoxelLayout<T> table(block);
      return field.mark(table.points, table.size, table.stride);
    }
    const orthant::kdtree::Layout<T> tree(block);
    for (size_t first = 0; first < tree.size; first += kLeafSize) {
      field.mark(tree.leafPoints(first / kLeafSize, 3),
                 std::min<size_t>(kLeafSize, tree.size - first), kLeafSize);
    }
  });
  field.spread();
}

// Which of `count` spheres from `first` touch the world.
uint32_t touchingRows(World& world, const Spheres& spheres, size_t first, size_t count) {
  ExactSpheres exact;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const size_t row = first + std::min(lane, count - 1);
    double center[3];
    spheres.centers.copyTo(center, 3 * row, 3);
    for (size_t axis = 0; axis < 3; ++axis) exact.center[axis][lane] = center[axis];
    exact.radius[lane] = spheres.radiusOf(row);
  }
  const RoughSpheres rough = exact.rough();
  uint32_t open = lowBits(count);
  world.anyNear(rough, [&](size_t part) {
    return world.withScreen(part, [&](const auto& screen) {
      const Verdicts verdicts = screen(rough);
      open &= ~verdicts.colliding;
      if ((open & ~verdicts.free) != 0)
        open &= ~world.decide(part, exact, open & ~verdicts.free, 0);
      return open == 0;
    });
  });
  return lowBits(count) & ~open;
}

void collidesGroups(Bytes scene, Bytes blocks, Coordinates centers, Coordinates radii,
                    double radius, uint32_t groupSize, Bytes flags, uint32_t threads) {
  const Scene parts(scene, blocks);
  const Spheres spheres{centers, radii, radius};
  const size_t total = flags.size() * groupSize;
  requireArgument(centers.length == 3 * total && (radii.length == 0 || radii.length == total));
  const Chunks chunks(flags.size(), threads, 1 + 4 * kLongestRun / (size_t{groupSize} + 1));
  chunks.forEach([&](size_t, size_t begin, size_t end) {
    World world(parts);
    std::fill(flags.data() + begin, flags.data() + end, 0);
    forEachVector(begin * groupSize, end * groupSize, [&](size_t first, size_t count) {
      const size_t group = first / groupSize;
      if (flags[group] != 0 && first + count <= (group + 1) * groupSize) return;
      uint32_t hits = touchingRows(world, spheres, first, count);
      for (; hits != 0; hits &= hits - 1) flags[(first + std::countr_zero(hits)) / groupSize] = 1;
    });
  });
}

void clearanceBatch(Bytes scene, Bytes blocks, Coordinates centers, Coordinates radii,
                    double radius, double maxDistance, std::span<double> distances,
                    std::span<double> directions, uint32_t threads) {
  const Scene parts(scene, blocks);
  const Spheres spheres{centers, radii, radius};
  const size_t count = distances.size();
  requireArgument(centers.length == 3 * count && directions.size() == 3 * count &&
                  (radii.length == 0 || radii.length == count));
  Chunks(count, threads, kLongestRun).forEach([&](size_t, size_t begin, size_t end) {
    World world(parts);
    for (size_t row = begin; row < end; ++row) {
      Vector center;
      centers.copyTo(center.data(), 3 * row, 3);
      const Clearance found = world.clearance(center, spheres.radiusOf(row), maxDistance);
      distances[row] = found.distance;
      std::copy_n(found.direction.data(), 3, &directions[3 * row]);
    }
  });
}

}  // namespace

void exportRobot(Exports& exports) {
  const KernelGroup robots(exports, "robot");
  robots.addJob<centersBatch>("centersBatch");
  robots.add<collides>("collides");
  robots.addJob<collidesBatch>("collidesBatch");
  robots.add<motionCollides>("motionCollides");
  robots.addJob<motionCollidesBatch>("motionCollidesBatch");
  robots.add<touchingPairs>("touchingPairs");
  robots.add<touchingParts>("touchingParts");
  robots.addJob<touchesPoints>("touchesPoints");

  const KernelGroup obstacles(exports, "obstacles");
  obstacles.add<fillField>("fillField");
  obstacles.addJob<collidesGroups>("collidesGroups");
  obstacles.addJob<clearanceBatch>("clearanceBatch");
}

}  // namespace orthant::ORTHANT_ISA
