#pragma once

#include "core/coordinates.hpp"
#include "robot/table.hpp"
#include "robot/trigonometry.hpp"

namespace orthant::ORTHANT_ISA::robot {

// Forward kinematics with a configuration in each lane, after Thomason, Kingston and Kavraki (ICRA
// 2024), but from a table. Spheres are placed only when they are asked for.
template <class T>
class Kinematics {
 public:
  explicit Kinematics(const Table<T>& table)
      : table_(table),
        values_(table.columns),
        turns_(table.frames.size()),
        poses_(table.frames.size()),
        bounds_(table.groups.size()),
        centers_(table.spheres.size()),
        isPlaced_(table.groups.size()) {
    const Pose<T>& base = table.mounts[0];
    for (size_t row = 0; row < 3; ++row) {
      for (size_t axis = 0; axis < 3; ++axis)
        poses_[0].axes[axis].axes[row] = Lanes<T>::broadcast(base.axes[axis][row]);
      poses_[0].origin.axes[row] = Lanes<T>::broadcast(base.origin[row]);
    }
  }

  const Table<T>& table() const { return table_; }

  // Takes `count` rows from `first`. Spare lanes repeat the last.
  void poseRows(const Coordinates& rows, size_t first, size_t count) {
    rows.visit([&](const auto* data) {
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const auto* row = data + (first + std::min(lane, count - 1)) * table_.columns;
        for (size_t column = 0; column < table_.columns; ++column)
          values_[column][lane] = static_cast<double>(row[column]);
      }
    });
    pose();
  }

  // Takes the configurations at these times of a straight line.
  void poseAlong(const double* from, const double* to, const Lanes<double>& times) {
    using Doubles = Lanes<double>;
    const Doubles left = Doubles::broadcast(1) - times;
    for (size_t column = 0; column < table_.columns; ++column) {
      (Doubles::broadcast(from[column]) * left + Doubles::broadcast(to[column]) * times)
          .store(values_[column]);
    }
    pose();
  }

  // For each column, the values of the lanes.
  const double* values() const { return values_[0]; }

  // More than rounding changes any gap by, in any of the lanes.
  T rounding() const { return rounding_; }
  const Points<T>& bound(size_t group) const { return bounds_[group]; }

  // Of a sphere that has been placed.
  const Points<T>& center(size_t sphere) const { return centers_[sphere]; }

  // The centres of all spheres, among which those of this group are valid.
  ORTHANT_INLINE const Points<T>* place(size_t group) {
    if (!isPlaced_[group]) placeAnew(group);
    return centers_.data();
  }

  // A vector of spheres from `first`, all in the configuration of one lane.
  ORTHANT_INLINE Points<T> placeAcross(size_t frame, size_t lane, size_t first) const {
    const Poses& pose = poses_[frame];
    const auto row = [&](size_t at) ORTHANT_INLINE_LAMBDA {
      const auto term = [&](size_t axis) ORTHANT_INLINE_LAMBDA {
        return Lanes<T>::broadcast(laneOf(pose.axes[axis].axes[at], lane)) *
               Lanes<T>::load(table_.column(axis) + first);
      };
      return term(0) + term(1) + term(2) + Lanes<T>::broadcast(laneOf(pose.origin.axes[at], lane));
    };
    return {{row(0), row(1), row(2)}};
  }

 private:
  struct Poses {
    Points<T> axes[3];
    Points<T> origin;

    ORTHANT_INLINE Points<T> turn(const T* vector) const {
      const auto x = Lanes<T>::broadcast(vector[0]);
      const auto y = Lanes<T>::broadcast(vector[1]);
      const auto z = Lanes<T>::broadcast(vector[2]);
      const auto row = [&](size_t at) ORTHANT_INLINE_LAMBDA {
        return axes[0].axes[at] * x + axes[1].axes[at] * y + axes[2].axes[at] * z;
      };
      return {{row(0), row(1), row(2)}};
    }

    ORTHANT_INLINE void move(const T* point, Points<T>& to) const {
      const Points<T> turned = turn(point);
      ORTHANT_UNROLL
      for (size_t row = 0; row < 3; ++row) to.axes[row] = turned.axes[row] + origin.axes[row];
    }
  };

  ORTHANT_INLINE Lanes<double> jointValue(size_t frame) const {
    using Doubles = Lanes<double>;
    const Drive& drive = table_.drives[frame];
    return Doubles::broadcast(drive.multiplier) *
               Doubles::load(values_[table_.frames[frame].column]) +
           Doubles::broadcast(drive.offset);
  }

  ORTHANT_NOINLINE void pose() {
    const size_t frameCount = table_.frames.size();
    // A loop of their own, since no angle waits for another.
    for (size_t frame = 1; frame < frameCount; ++frame)
      turns_[frame] = turnBy<T>(jointValue(frame));
    double slid = 0;
    for (size_t frame = 1; frame < frameCount; ++frame) {
      const Poses& parent = poses_[table_.frames[frame].parent];
      const Pose<T>& mount = table_.mounts[frame];
      Poses& own = poses_[frame];
      const bool slides = table_.frames[frame].slides != 0;
      const Points<T> x = parent.turn(mount.axes[0]);
      const Points<T> y = parent.turn(mount.axes[1]);
      const auto& [sine, cosine] = turns_[frame];
      ORTHANT_UNROLL
      for (size_t row = 0; row < 3; ++row) {
        own.axes[0].axes[row] = slides ? x.axes[row] : x.axes[row] * cosine + y.axes[row] * sine;
        own.axes[1].axes[row] = slides ? y.axes[row] : y.axes[row] * cosine - x.axes[row] * sine;
      }
      const Points<T> z = parent.turn(mount.axes[2]);
      ORTHANT_UNROLL
      for (size_t row = 0; row < 3; ++row) own.axes[2].axes[row] = z.axes[row];
      parent.move(mount.origin, own.origin);
      if (!slides) continue;
      const Lanes<double> length = jointValue(frame);
      slid += abs(length).greatest();
      for (size_t row = 0; row < 3; ++row)
        own.origin.axes[row] = own.origin.axes[row] + own.axes[2].axes[row] * roundTo<T>(length);
    }
    rounding_ = static_cast<T>(table_.rounding.after(slid));
    for (size_t group = 0; group < table_.groups.size(); ++group) {
      poses_[table_.groups[group].frame].move(table_.bounds[group].center, bounds_[group]);
      isPlaced_[group] = false;
    }
  }

  ORTHANT_NOINLINE void placeAnew(size_t group) {
    isPlaced_[group] = true;
    const auto [frame, first, end] = table_.groups[group];
    const Poses& pose = poses_[frame];
    const Ball<T>* spheres = table_.spheres.data();
    Points<T>* centers = centers_.data();
    for (size_t sphere = first; sphere < end; ++sphere)
      pose.move(spheres[sphere].center, centers[sphere]);
  }

  const Table<T>& table_;
  T rounding_ = 0;
  Workspace<double[kLanes], 16> values_;
  Workspace<Turn<T>, 16> turns_;
  Workspace<Poses, 16> poses_;
  Workspace<Points<T>, 32> bounds_;
  Workspace<Points<T>, 64> centers_;
  Workspace<bool, 32> isPlaced_;
};

}  // namespace orthant::ORTHANT_ISA::robot
