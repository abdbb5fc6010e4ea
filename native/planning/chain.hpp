#pragma once

#include "robot/packed.hpp"

// The joints from a robot's base to one frame; lib/planning/chain.ts describes them.
namespace orthant::planning {

using robot::Pose;

struct Chain {
  struct Ends {
    Pose<double> base;
    double point[3];
  };

  struct Joint {
    uint32_t variable;
    uint32_t slides;
  };

  struct Drive {
    Pose<double> mount;
    double multiplier;
    double offset;
  };

  size_t variables;
  Ends ends;
  std::span<const Joint> joints;
  std::span<const Drive> drives;

  explicit Chain(robot::Packed packed)
      : variables(packed.next<uint32_t>("columns").size()),
        ends(packed.next<Ends>("ends", 1)[0]),
        joints(packed.next<Joint>("joints")),
        drives(packed.next<Drive>("drives", joints.size())) {
    for (const Joint& joint : joints) requireArgument(joint.variable < variables);
  }
};

}  // namespace orthant::planning
