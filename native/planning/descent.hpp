#pragma once

#include <limits>

#include "planning/linearization.hpp"

namespace orthant::ORTHANT_ISA::planning {

// What a chain is moved towards; lib/planning/kernel.ts describes it.
struct Target {
  Pose<double> pose;
  double squaredDistance;
  double squaredChord;
  double lengthWeight;
  double angleWeight;
};

struct Variable {
  double min;
  double max;
  double unit;
};

// Inverse kinematics by damped least squares, with a start in each lane. The damping follows the
// squared error (Sugihara, IEEE T-RO 2011), so far steps are short and the last ones are Newton's.
class Descent {
 public:
  Descent(const Chain& chain, const Target& target, const Variable* variables)
      : arm(chain), target_(target), variables_(variables) {}

  Linearization arm;

  // Those of `open` that arrive. A lane stands still once it has arrived or given up, so no lane
  // depends on another.
  uint32_t run(uint32_t open) {
    uint32_t arrived = 0;
    Doubles reviewed = all(std::numeric_limits<double>::infinity());
    for (int step = 0; step < kMostSteps; ++step) {
      arm.pose();
      const auto [squaredDistance, squaredChord] = measureError();
      arrived |= open & (squaredDistance <= all(target_.squaredDistance)) &
                 (squaredChord <= all(target_.squaredChord));
      open &= ~arrived;
      const Doubles cost = squaredDistance * all(target_.lengthWeight * target_.lengthWeight) +
                           squaredChord * all(0.5 * target_.angleWeight * target_.angleWeight);
      if (step % kStepsPerReview == 0) {
        open &= cost < reviewed * all(kLeastProgress);
        reviewed = cost;
      }
      if (open == 0) break;
      arm.differentiate(target_.lengthWeight, target_.angleWeight);
      move(open, cost * all(kDamping) + all(kLeastDamping));
    }
    return arrived;
  }

 private:
  static constexpr int kMostSteps = 64;
  // A lane whose cost does not fall by this factor between reviews is in a local minimum.
  static constexpr int kStepsPerReview = 8;
  static constexpr double kLeastProgress = 0.5;
  static constexpr double kDamping = 0.1;
  static constexpr double kLeastDamping = 1e-10;

  // Fills `error_`, and gives the squared distance of the point and the sum of those of the axes.
  std::pair<Doubles, Doubles> measureError() {
    const auto& [axes, origin] = target_.pose;
    Doubles squaredChord = all(0);
    for (size_t axis = 0; axis < 3; ++axis) {
      for (size_t row = 0; row < 3; ++row) {
        const Doubles gap = all(axes[axis][row]) - arm.axes[axis][row];
        squaredChord = squaredChord + gap * gap;
      }
    }
    // The axes' cross products sum to twice the sine, and an angle is about 3 sin / (2 + cos).
    const Doubles toAngle = all(3 * target_.angleWeight) / (all(6) - all(0.5) * squaredChord);
    Doubles squaredDistance = all(0);
    for (size_t row = 0; row < 3; ++row) {
      const Doubles gap = all(origin[row]) - arm.point[row];
      squaredDistance = squaredDistance + gap * gap;
      error_[row] = gap * all(target_.lengthWeight);
      const size_t next = (row + 1) % 3;
      const size_t last = (row + 2) % 3;
      Doubles sine = all(0);
      for (size_t axis = 0; axis < 3; ++axis) {
        sine = sine + (arm.axes[axis][next] * all(axes[axis][last]) -
                       arm.axes[axis][last] * all(axes[axis][next]));
      }
      error_[3 + row] = sine * toAngle;
    }
    return {squaredDistance, squaredChord};
  }

  // A variable that the error pulls against its limit is held, and the others do its share.
  void move(uint32_t lanes, const Doubles& damping) {
    for (size_t at = 0; at < arm.variables(); ++at) {
      const auto [least, most, unit] = variables_[at];
      const Doubles pull = arm.project(at, error_);
      const uint32_t held = ((arm.values[at] <= all(least)) & (pull < all(0))) |
                            ((all(most) <= arm.values[at]) & (all(0) < pull));
      const Doubles factor = select(held, all(0), all(unit));
      for (Doubles& rate : arm.jacobian[at]) rate = rate * factor;
    }
    arm.factor(damping);
    arm.solve(error_);
    for (size_t at = 0; at < arm.variables(); ++at) {
      const auto [least, most, unit] = variables_[at];
      const Doubles moved = arm.values[at] + arm.project(at, error_) * all(unit);
      const Doubles within =
          select(moved < all(least), all(least), select(all(most) < moved, all(most), moved));
      arm.values[at] = select(lanes, within, arm.values[at]);
    }
  }

  Target target_;
  const Variable* variables_;
  Twist error_;
};

}  // namespace orthant::ORTHANT_ISA::planning
