#pragma once

#include <memory>

#include "core/coordinates.hpp"
#include "indexes/mesh/point.hpp"
#include "robot/scene.hpp"
#include "robot/table.hpp"

namespace orthant::ORTHANT_ISA::robot {

using namespace orthant::robot;

// The real shapes of a robot's links; lib/robot/shape-table.ts describes them. They are placed and
// measured in double, whatever the precision of the spheres that let them be skipped.
class Shapes {
 public:
  // Keeps the poses of `slots` configurations at a time.
  explicit Shapes(std::span<const uint8_t> bytes, size_t slots = 1);

  size_t columns() const { return columns_; }

  // Takes a configuration whose values lie `stride` apart.
  void pose(size_t slot, const double* q, size_t stride = 1);

  // Whether a link comes within `reach` of another, or of a part of a world.
  bool touchesLink(size_t slot, size_t link, size_t other, double reach);
  bool touchesPart(size_t slot, size_t link, const Scene& world, size_t part, double reach);

  // Flags those of `count` points from `first` that are within `reach` of the robot in slot 0.
  void flagPoints(const Coordinates& points, size_t first, size_t count, double reach,
                  uint8_t* flags) const;

 private:
  struct LinkShapes {
    uint32_t frame;
    uint32_t first;
    uint32_t end;
  };

  Shapes(Packed packed, size_t slots);

  const LinkShapes& linkAt(size_t link) const;
  const mesh::Placement& frameOf(size_t slot, const LinkShapes& link) const {
    return poses_[slot * frames_.size() + link.frame];
  }
  mesh::Placement placed(size_t slot, const LinkShapes& link, size_t shape) const;

  // The direction that last parted two shapes, or some others with the same hash.
  mesh::Point& wayBetween(size_t shape, size_t other) {
    return ways_[(shape * 11 + other) % kWays];
  }

  static constexpr size_t kWays = 64;

  size_t columns_;
  std::span<const Frame> frames_;
  std::span<const Drive> drives_;
  std::span<const mesh::Placement> mounts_;
  std::span<const LinkShapes> links_;
  std::span<const uint8_t> blocks_;
  Scene scene_;
  std::span<const Ball<double>> balls_;
  std::unique_ptr<mesh::Placement[]> poses_;
  mesh::Point ways_[kWays] = {};
};

}  // namespace orthant::ORTHANT_ISA::robot
