#pragma once

#include "robot/kinematics.hpp"
#include "robot/world.hpp"

namespace orthant::ORTHANT_ISA::robot {

// Lets each lane stand for a stretch of a motion, by growing its spheres as far as they can move.
template <class T>
struct Sweep {
  // For each group, and then each pair: the farthest that it moves in the whole motion.
  const double* travels;
  // Half the length of each lane's stretch, as a share of the whole.
  Lanes<T> shares;
  T rounding;
};

// Finds the lanes in which a posed robot touches itself or the world. Bounds are tested first, and
// a little too large, so that they change no answer.
template <class T>
class Check {
 public:
  Check(const Table<T>& table, const Scene& scene) : robot(table), table_(table), world_(scene) {}

  Kinematics<T> robot;

  // Those of `lanes` that collide. It may stop short as soon as one of the `decisive` does.
  uint32_t run(uint32_t lanes, uint32_t decisive, const Sweep<T>* sweep = nullptr) {
    open_ = lanes;
    decisive_ = decisive & lanes;
    sweep_ = sweep;
    if (!testWorld()) testItself();
    return lanes & ~open_;
  }

 private:
  using Values = Lanes<T>;

  // Closes the lanes that collide. Like the tests that call it, it tells whether the check is over.
  ORTHANT_INLINE bool close(uint32_t hits) {
    open_ &= ~hits;
    return open_ == 0 || (hits & decisive_) != 0;
  }

  ORTHANT_INLINE Values growthOf(size_t item) const {
    if (sweep_ == nullptr) return Values::broadcast(0);
    return sweep_->shares * Values::broadcast(static_cast<T>(sweep_->travels[item])) +
           Values::broadcast(sweep_->rounding);
  }

  static ORTHANT_INLINE uint32_t within(const Points<T>& a, const Points<T>& b,
                                        const Values& reach) {
    return squaredDistances(a, b) <= reach * reach;
  }

  ORTHANT_NOINLINE bool testItself() {
    for (size_t at = 0; at < table_.pairs.size(); ++at) {
      const Pair& pair = table_.pairs[at];
      const Values growth = growthOf(table_.groups.size() + at);
      const T apart =
          table_.bounds[pair.a].radius + table_.bounds[pair.b].radius + robot.rounding();
      if ((within(robot.bound(pair.a), robot.bound(pair.b), growth + Values::broadcast(apart)) &
           open_) != 0 &&
          testPair(pair, growth))
        return true;
    }
    return false;
  }

  bool testPair(const Pair& pair, const Values& growth) {
    const Group a = table_.groups[pair.a];
    const Group b = table_.groups[pair.b];
    const Ball<T>* spheres = table_.spheres.data();
    const Points<T>* centers = robot.place(pair.a);
    const Values bound = Values::broadcast(table_.bounds[pair.b].radius + robot.rounding());
    for (size_t one = a.first; one < a.end; ++one) {
      const Values own = Values::broadcast(spheres[one].radius) + growth;
      if ((within(centers[one], robot.bound(pair.b), own + bound) & open_) == 0) continue;
      robot.place(pair.b);
      uint32_t hits = 0;
      for (size_t other = b.first; other < b.end; ++other)
        hits |=
            within(centers[one], centers[other], own + Values::broadcast(spheres[other].radius));
      if (close(hits)) return true;
    }
    return false;
  }

  // The last links move most, and are the likeliest to collide.
  ORTHANT_NOINLINE bool testWorld() {
    if (world_.isEmpty()) return false;
    for (size_t group = table_.groups.size(); group-- > 0;) {
      const Values growth = growthOf(group);
      const Values reach =
          growth + Values::broadcast(table_.bounds[group].radius + robot.rounding());
      const RoughSpheres bound = RoughSpheres::of(robot.bound(group), reach);
      const bool isOver = world_.anyNear(bound, [&](size_t part) {
        return world_.withScreen(part, sizeof(T) == sizeof(float), [&](const auto& screen) {
          uint32_t lanes = open_ & ~screen(bound, open_).free;
          if (world_.hasNoScreen(part)) lanes = decideBound(group, part, reach, lanes);
          return lanes != 0 && testGroup(group, part, growth, lanes, screen);
        });
      });
      if (isOver) return true;
    }
    return false;
  }

  uint32_t decideBound(size_t group, size_t part, const Values& reach, uint32_t lanes) {
    const auto radiusOf = [&](int lane) { return world_.withSlack(part, laneOf(reach, lane)); };
    return world_.decide(part, robot.bound(group), radiusOf, lanes);
  }

  template <class Screen>
  ORTHANT_INLINE bool testGroup(size_t group, size_t part, const Values& growth, uint32_t lanes,
                                const Screen& screen) {
    const Points<T>* centers = robot.place(group);
    const Group own = table_.groups[group];
    for (size_t sphere = own.first; sphere < own.end && lanes != 0; ++sphere) {
      const Values radii = Values::broadcast(table_.spheres[sphere].radius) + growth;
      const Verdicts verdicts = screen(RoughSpheres::of(centers[sphere], radii), lanes);
      if ((lanes & ~verdicts.free) == 0) continue;
      if (close(verdicts.colliding & lanes)) return true;
      const auto radiusOf = [&](int lane) { return table_.radii[sphere] + laneOf(growth, lane); };
      if (close(world_.decide(part, centers[sphere], radiusOf, lanes & open_ & ~verdicts.free)))
        return true;
      lanes &= open_;
    }
    return false;
  }

  const Table<T>& table_;
  World world_;
  // The lanes that are not yet known to collide.
  uint32_t open_ = 0;
  uint32_t decisive_ = 0;
  const Sweep<T>* sweep_ = nullptr;
};

}  // namespace orthant::ORTHANT_ISA::robot
