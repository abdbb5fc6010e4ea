#pragma once

#include "robot/rules.hpp"
#include "robot/verdict.hpp"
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
// a little too large, so that they change no answer. So are the spheres of a robot that has
// shapes, which then decide.
template <class T>
class Check {
 public:
  Check(const Table<T>& table, const Scene& scene, const Rules& rules)
      : robot(table),
        table_(table),
        world_(scene),
        rules_(rules),
        verdict_(robot),
        isExact_(!table.shapes.empty()) {}

  Kinematics<T> robot;

  // Those of `lanes` that collide. It may stop short as soon as one of the `decisive` does.
  uint32_t run(uint32_t lanes, uint32_t decisive, const Sweep<T>* sweep = nullptr) {
    open_ = lanes;
    decisive_ = decisive & lanes;
    sweep_ = sweep;
    excess_ = (sweep != nullptr ? sweep->rounding : 0) + (isExact_ ? robot.rounding() : 0);
    verdict_.forget();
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

  // How far a group or a pair strays in each lane's stretch.
  ORTHANT_INLINE Values strayOf(size_t item) const {
    if (sweep_ == nullptr) return Values::broadcast(0);
    return sweep_->shares * Values::broadcast(static_cast<T>(sweep_->travels[item]));
  }

  ORTHANT_INLINE Values growthOf(size_t item) const {
    return strayOf(item) + Values::broadcast(excess_);
  }

  // The lanes that stand for so long a stretch that it is quicker to split it than to ask the
  // shapes, which would seldom clear it. Only single steps decide a motion, so this changes no
  // answer.
  ORTHANT_INLINE uint32_t tooCoarse(size_t item, size_t group) const {
    const T longest = table_.bounds[group].radius / 10;
    return (Values::broadcast(longest) < strayOf(item)) & ~decisive_;
  }

  // Those of `lanes` in which the shapes of a pair touch too.
  ORTHANT_NOINLINE uint32_t confirmPair(size_t at, uint32_t lanes) {
    const Pair& pair = table_.pairs[at];
    const size_t item = table_.groups.size() + at;
    const uint32_t coarse = lanes & tooCoarse(item, pair.a);
    return coarse | verdict_.among(lanes & ~coarse, decisive_, strayOf(item),
                                   [&](Shapes& shapes, int lane, double reach) {
                                     return shapes.touchesLink(lane, table_.groupLinks[pair.a],
                                                               table_.groupLinks[pair.b], reach);
                                   });
  }

  // Those of `lanes` in which the shapes of a group's link touch a part too.
  ORTHANT_NOINLINE uint32_t confirmPart(size_t group, size_t part, uint32_t lanes) {
    const uint32_t coarse = lanes & tooCoarse(group, group);
    return coarse | verdict_.among(lanes & ~coarse, decisive_, strayOf(group),
                                   [&](Shapes& shapes, int lane, double reach) {
                                     return shapes.touchesPart(lane, table_.groupLinks[group],
                                                               world_.scene(), part,
                                                               reach + rules_.padding());
                                   });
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
      const uint32_t lanes = open_ & within(robot.bound(pair.a), robot.bound(pair.b),
                                            growth + Values::broadcast(apart));
      if (lanes == 0) continue;
      uint32_t hits = std::popcount(lanes) * 4 <= kLanes ? testPairAcross(pair, growth, lanes)
                                                         : testPair(pair, growth, lanes);
      if (isExact_ && hits != 0) hits = confirmPair(at, hits);
      if (close(hits)) return true;
    }
    return false;
  }

  // `testPair` for a few lanes, one at a time, with a sphere in each lane instead.
  uint32_t testPairAcross(const Pair& pair, const Values& growth, uint32_t lanes) {
    const Group a = table_.groups[pair.a];
    const Group b = table_.groups[pair.b];
    const Values bound = Values::broadcast(table_.bounds[pair.b].radius + robot.rounding());
    const auto touches = [&](size_t lane) {
      for (size_t ones = a.first; ones < a.end; ones += kLanes) {
        const Points<T> centers = robot.placeAcross(a.frame, lane, ones);
        const Values own =
            Values::load(table_.radiusColumn() + ones) + Values::broadcast(laneOf(growth, lane));
        const uint32_t near =
            lowBits(a.end - ones) & within(centers, spread(robot.bound(pair.b), lane), own + bound);
        for (size_t others = b.first; near != 0 && others < b.end; others += kLanes) {
          const Points<T> theirs = robot.placeAcross(b.frame, lane, others);
          const Values radii = Values::load(table_.radiusColumn() + others);
          uint32_t hits = 0;
          for (uint32_t left = near; left != 0; left &= left - 1) {
            const int one = std::countr_zero(left);
            hits |=
                within(spread(centers, one), theirs, Values::broadcast(laneOf(own, one)) + radii);
          }
          if ((hits & lowBits(b.end - others)) != 0) return true;
        }
      }
      return false;
    };
    uint32_t hits = 0;
    for (; lanes != 0; lanes &= lanes - 1)
      hits |= uint32_t{touches(std::countr_zero(lanes))} << std::countr_zero(lanes);
    return hits;
  }

  // Those of `lanes` in which the spheres of a pair touch.
  uint32_t testPair(const Pair& pair, const Values& growth, uint32_t lanes) {
    const Group a = table_.groups[pair.a];
    const Group b = table_.groups[pair.b];
    const Ball<T>* spheres = table_.spheres.data();
    const Points<T>* centers = robot.place(pair.a);
    const Values bound = Values::broadcast(table_.bounds[pair.b].radius + robot.rounding());
    const uint32_t enough = isExact_ ? 0 : decisive_;
    uint32_t hits = 0;
    for (size_t one = a.first; one < a.end && (hits & enough) == 0; ++one) {
      const Values own = Values::broadcast(spheres[one].radius) + growth;
      if ((within(centers[one], robot.bound(pair.b), own + bound) & lanes & ~hits) == 0) continue;
      robot.place(pair.b);
      for (size_t other = b.first; other < b.end; ++other)
        hits |=
            within(centers[one], centers[other], own + Values::broadcast(spheres[other].radius));
      hits &= lanes;
    }
    return hits;
  }

  // The last links move most, and are the likeliest to collide.
  ORTHANT_NOINLINE bool testWorld() {
    if (world_.isEmpty()) return false;
    doubtCount_ = 0;
    const Values padding =
        Values::broadcast(static_cast<T>(rules_.padding() * (isExact_ ? 1 + 0x1p-20 : 1)));
    for (size_t group = table_.groups.size(); group-- > 0;) {
      const Values growth = growthOf(group) + padding;
      const Values reach =
          growth + Values::broadcast(table_.bounds[group].radius + robot.rounding());
      const RoughSpheres bound = RoughSpheres::of(robot.bound(group), reach);
      const bool isOver = world_.anyNear(bound, [&](size_t part) ORTHANT_INLINE_LAMBDA {
        return world_.withScreen(part, [&](const auto& screen) ORTHANT_INLINE_LAMBDA {
          uint32_t lanes = open_ & ~screen(bound).free;
          if (lanes == 0 || rules_.allows(table_.groupLinks[group], part)) return false;
          if (world_.hasNoScreen(part)) lanes = decideBound(group, part, reach, lanes);
          // A cloud or a mesh may round a centre to its own precision.
          const T slack = isExact_ ? world_.scene().roughNumbers[part].slack : 0;
          return lanes != 0 &&
                 testGroup(group, part, growth + Values::broadcast(slack), lanes, screen);
        });
      });
      if (isOver) return true;
    }
    return settleDoubts();
  }

  ORTHANT_NOINLINE uint32_t decideBound(size_t group, size_t part, const Values& reach,
                                        uint32_t lanes) {
    ExactSpheres bounds;
    for (int lane = 0; lane < kLanes; ++lane) {
      for (size_t axis = 0; axis < 3; ++axis)
        bounds.center[axis][lane] = laneOf(robot.bound(group).axes[axis], lane);
      bounds.radius[lane] = world_.withSlack(part, laneOf(reach, lane));
    }
    return world_.decide(part, bounds, lanes, 0);
  }

  // Spheres that the screen leaves open are listed without a branch, and decided when they fill a
  // vector.
  template <class Screen>
  ORTHANT_INLINE bool testGroup(size_t group, size_t part, const Values& growth, uint32_t lanes,
                                const Screen& screen) {
    static constexpr uint32_t kLaneNumbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    using words::Words;
    if (part != doubtedPart_ && settleDoubts()) return true;
    doubtedPart_ = part;
    size_t count = doubtCount_;
    const auto offer = [&](const Points<T>& centers, const Values& radii, const Values& growths,
                           Words places, uint32_t wanted) ORTHANT_INLINE_LAMBDA {
      const Verdicts verdicts = screen(RoughSpheres::of(centers, radii + growths));
      const uint32_t open = wanted & ~verdicts.free;
      growths.storeSelected(doubtGrowths_ + count, open);
      count += Lanes<uint32_t>{{{places.raw}}}.storeSelected(doubts_ + count, open);
      return wanted & verdicts.colliding;
    };

    const auto [frame, first, end] = table_.groups[group];
    const Words laneNumbers = Words::load(kLaneNumbers);
    uint32_t hits = 0;
    // Where few configurations are near, it takes fewer vectors to put a sphere in each lane.
    if (std::popcount(lanes) * ((end - first + kLanes - 1) / kLanes + 1) < end - first) {
      for (; lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        for (uint32_t sphere = first; sphere < end; sphere += kLanes) {
          const Words places = (Words::broadcast(sphere) + laneNumbers) * Words::broadcast(kLanes) +
                               Words::broadcast(lane);
          const uint32_t found = offer(
              robot.placeAcross(frame, lane, sphere), Values::load(table_.radiusColumn() + sphere),
              Values::broadcast(laneOf(growth, lane)), places, lowBits(end - sphere) & kAllLanes);
          hits |= uint32_t{found != 0} << lane;
        }
      }
      if (count > doubtCount_) robot.place(group);
    } else {
      const Points<T>* centers = robot.place(group);
      const Ball<T>* spheres = table_.spheres.data();
      for (uint32_t sphere = first; sphere < end; ++sphere) {
        hits |= offer(centers[sphere], Values::broadcast(spheres[sphere].radius), growth,
                      Words::broadcast(sphere * kLanes) + laneNumbers, lanes);
      }
    }
    doubtCount_ = count;
    if (isExact_) return (hits != 0 || count > 0) && settleByShapes(group, part, hits);
    return close(hits) || (count >= kLanes && settleDoubts());
  }

  // `hits` are the lanes in which a sphere of the group is known to touch the part.
  ORTHANT_NOINLINE bool settleByShapes(size_t group, size_t part, uint32_t hits) {
    hits |= decideDoubts(open_ & ~hits, 0);
    return close(confirmPart(group, part, hits & open_));
  }

  bool settleDoubts() { return doubtCount_ > 0 && close(decideDoubts(open_, decisive_)); }

  // Those of `lanes` in which a listed sphere touches the part. It stops at the first among
  // `enough`.
  ORTHANT_NOINLINE uint32_t decideDoubts(uint32_t lanes, uint32_t enough) {
    const size_t count = std::exchange(doubtCount_, 0);
    uint32_t hits = 0;
    for (size_t next = 0; next < count && (hits & enough) == 0; lanes &= ~hits) {
      ExactSpheres spheres{};
      uint32_t owners[kLanes];
      uint32_t decisive = 0;
      size_t taken = 0;
      for (; next < count && taken < kLanes; ++next) {
        const uint32_t sphere = doubts_[next] / kLanes;
        const uint32_t lane = owners[taken] = doubts_[next] % kLanes;
        for (size_t axis = 0; axis < 3; ++axis)
          spheres.center[axis][taken] = laneOf(robot.center(sphere).axes[axis], lane);
        spheres.radius[taken] = table_.radii[sphere] + doubtGrowths_[next];
        decisive |= ((enough & lanes) >> lane & 1) << taken;
        taken += lanes >> lane & 1;
      }
      if (taken == 0) break;
      for (uint32_t found = world_.decide(doubtedPart_, spheres, lowBits(taken), decisive);
           found != 0; found &= found - 1)
        hits |= 1U << owners[std::countr_zero(found)];
    }
    return hits;
  }

  const Table<T>& table_;
  World world_;
  Rules rules_;
  Verdict<T> verdict_;
  bool isExact_;
  // What every sphere grows by, for rounding.
  T excess_ = 0;
  // The lanes that are not yet known to collide.
  uint32_t open_ = 0;
  uint32_t decisive_ = 0;
  const Sweep<T>* sweep_ = nullptr;

  // Spheres that may touch one part, each as its number times `kLanes` plus its lane.
  static constexpr size_t kMostDoubts = (Group::kMostSpheres + 2) * kLanes;
  size_t doubtedPart_ = 0;
  size_t doubtCount_ = 0;
  uint32_t doubts_[kMostDoubts];
  T doubtGrowths_[kMostDoubts];
};

}  // namespace orthant::ORTHANT_ISA::robot
