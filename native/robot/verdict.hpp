#pragma once

#include "robot/kinematics.hpp"
#include "robot/shapes.hpp"

namespace orthant::ORTHANT_ISA::robot {

// Asks the shapes about the lanes in which spheres touch. It reads nothing until some do.
template <class T>
class Verdict {
 public:
  explicit Verdict(const Kinematics<T>& robot) : robot_(robot) {}

  // To be called when the robot has been posed anew.
  void forget() { posed_ = 0; }

  // Those of `lanes` in which `touches(shapes, lane, reach)` holds. It stops at the first among the
  // `decisive`. The reach is the lane's `growth`, with more than that has lost to rounding.
  template <class Touches>
  uint32_t among(uint32_t lanes, uint32_t decisive, const Lanes<T>& growth, Touches touches) {
    uint32_t hits = 0;
    while (lanes != 0 && (hits & decisive) == 0) {
      const int lane = std::countr_zero((lanes & decisive) != 0 ? lanes & decisive : lanes);
      lanes &= ~(1U << lane);
      const double reach = double{laneOf(growth, lane)} * (1 + 0x1p-20);
      hits |= uint32_t{touches(posedIn(lane), lane, reach)} << lane;
    }
    return hits;
  }

 private:
  Shapes& posedIn(int lane) {
    if (!shapes_) {
      shapes_ = std::make_unique<Shapes>(robot_.table().shapes, kLanes);
      requireArgument(shapes_->columns() == robot_.table().columns);
    }
    if ((posed_ >> lane & 1) == 0) shapes_->pose(lane, robot_.values() + lane, kLanes);
    posed_ |= 1U << lane;
    return *shapes_;
  }

  const Kinematics<T>& robot_;
  std::unique_ptr<Shapes> shapes_;
  uint32_t posed_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::robot
