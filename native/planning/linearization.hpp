#pragma once

#include "planning/chain.hpp"
#include "robot/trigonometry.hpp"

namespace orthant::ORTHANT_ISA::planning {

using namespace orthant::planning;
using robot::kLanes;
using Doubles = robot::Lanes<double>;
using Triple = std::array<Doubles, 3>;
// A linear velocity, and then an angular one.
using Twist = std::array<Doubles, 6>;

ORTHANT_INLINE Doubles all(double value) { return Doubles::broadcast(value); }

// The pose and the Jacobian of a chain's tip, with a configuration in each lane.
class Linearization {
 public:
  explicit Linearization(const Chain& chain)
      : values(chain.variables),
        jacobian(chain.variables),
        chain_(chain),
        turns_(chain.joints.size()),
        lines_(chain.joints.size()) {}

  robot::Workspace<Doubles, 16> values;
  robot::Workspace<Twist, 16> jacobian;
  // The last frame's axes, and the chain's point, in the world.
  Triple axes[3];
  Triple point;

  size_t variables() const { return chain_.variables; }

  void pose() {
    for (size_t row = 0; row < 3; ++row) {
      for (size_t axis = 0; axis < 3; ++axis)
        axes[axis][row] = all(chain_.ends.base.axes[axis][row]);
      point[row] = all(chain_.ends.base.origin[row]);
    }
    // A loop of their own, since no angle waits for another.
    for (size_t joint = 0; joint < chain_.joints.size(); ++joint)
      turns_[joint] = robot::turnBy<double>(slides(joint) ? all(0) : valueOf(joint));
    for (size_t joint = 0; joint < chain_.joints.size(); ++joint) {
      const Pose<double>& mount = chain_.drives[joint].mount;
      const auto& [sine, cosine] = turns_[joint];
      for (size_t row = 0; row < 3; ++row) {
        const Doubles x = turn(mount.axes[0], row);
        const Doubles y = turn(mount.axes[1], row);
        const Doubles z = turn(mount.axes[2], row);
        const Doubles origin = turn(mount.origin, row) + point[row];
        axes[0][row] = x * cosine + y * sine;
        axes[1][row] = y * cosine - x * sine;
        axes[2][row] = lines_[joint].axis[row] = z;
        point[row] = lines_[joint].origin[row] =
            slides(joint) ? origin + z * valueOf(joint) : origin;
      }
    }
    for (size_t row = 0; row < 3; ++row) point[row] = point[row] + turn(chain_.ends.point, row);
  }

  // Fills the Jacobian of the last `pose`, with its linear and its angular rows weighted.
  void differentiate(double lengthWeight, double angleWeight) {
    for (size_t variable = 0; variable < variables(); ++variable) jacobian[variable].fill(all(0));
    for (size_t joint = 0; joint < chain_.joints.size(); ++joint) {
      Twist& column = jacobian[chain_.joints[joint].variable];
      const auto& [axis, origin] = lines_[joint];
      const Doubles linear = all(chain_.drives[joint].multiplier * lengthWeight);
      const Doubles angular = all(chain_.drives[joint].multiplier * angleWeight);
      for (size_t row = 0; row < 3; ++row) {
        if (slides(joint)) {
          column[row] = column[row] + axis[row] * linear;
          continue;
        }
        const size_t next = (row + 1) % 3;
        const size_t last = (row + 2) % 3;
        const Doubles speed =
            axis[next] * (point[last] - origin[last]) - axis[last] * (point[next] - origin[next]);
        column[row] = column[row] + speed * linear;
        column[3 + row] = column[3 + row] + axis[row] * angular;
      }
    }
  }

  // Factors J Jᵀ + damping I as L D Lᵀ.
  void factor(const Doubles& damping) {
    Twist scaledRow;
    for (size_t row = 0; row < 6; ++row) {
      for (size_t column = 0; column <= row; ++column) {
        Doubles sum = column == row ? damping : all(0);
        for (size_t variable = 0; variable < variables(); ++variable)
          sum = sum + jacobian[variable][row] * jacobian[variable][column];
        for (size_t at = 0; at < column; ++at) sum = sum - scaledRow[at] * factors_[column][at];
        scaledRow[column] = sum;
        factors_[row][column] = column == row ? all(1) / sum : sum * factors_[column][column];
      }
    }
  }

  // Divides by the matrix of `factor`, in place.
  void solve(Twist& twist) const {
    for (size_t row = 1; row < 6; ++row) {
      for (size_t at = 0; at < row; ++at) twist[row] = twist[row] - factors_[row][at] * twist[at];
    }
    for (size_t row = 6; row-- > 0;) {
      twist[row] = twist[row] * factors_[row][row];
      for (size_t at = row + 1; at < 6; ++at)
        twist[row] = twist[row] - factors_[at][row] * twist[at];
    }
  }

  // The product of a variable's column with a twist.
  Doubles project(size_t variable, const Twist& twist) const {
    Doubles sum = all(0);
    for (size_t row = 0; row < 6; ++row) sum = sum + jacobian[variable][row] * twist[row];
    return sum;
  }

 private:
  // A joint's axis and origin in the world.
  struct Line {
    Triple axis;
    Triple origin;
  };

  bool slides(size_t joint) const { return chain_.joints[joint].slides != 0; }

  ORTHANT_INLINE Doubles valueOf(size_t joint) const {
    const Chain::Drive& drive = chain_.drives[joint];
    return all(drive.multiplier) * values[chain_.joints[joint].variable] + all(drive.offset);
  }

  // One coordinate in the world of a vector in the frame that `axes` holds.
  ORTHANT_INLINE Doubles turn(const double* vector, size_t row) const {
    return axes[0][row] * all(vector[0]) + axes[1][row] * all(vector[1]) +
           axes[2][row] * all(vector[2]);
  }

  const Chain& chain_;
  robot::Workspace<robot::Turn<double>, 16> turns_;
  robot::Workspace<Line, 16> lines_;
  // L below the diagonal, and the inverse of D on it.
  Twist factors_[6];
};

}  // namespace orthant::ORTHANT_ISA::planning
