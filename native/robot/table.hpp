#pragma once

#include "core/limits.hpp"
#include "robot/packed.hpp"

// A robot; lib/robot/table.ts describes it.
namespace orthant::robot {

struct Settings {
  uint32_t columns;
  uint32_t single;
};

struct Rounding {
  double fixed;
  double perLength;

  double after(double slid) const { return fixed + perLength * slid; }
};

struct Frame {
  uint32_t parent;
  uint32_t column;
  uint32_t slides;
};

inline bool formTree(std::span<const Frame> frames, size_t columns) {
  bool sound = columns <= kMaxDimensions && !frames.empty();
  for (size_t at = 1; at < frames.size(); ++at)
    sound &= frames[at].parent < at && frames[at].column < columns;
  return sound;
}

struct Drive {
  double multiplier;
  double offset;
  double length;
};

struct Group {
  static constexpr uint32_t kMostSpheres = 32;

  uint32_t frame;
  uint32_t first;
  uint32_t end;
};

struct Lever {
  double fromAxis;
  double fromOrigin;
};

template <class T>
struct Ball {
  T center[3];
  T radius;
};

struct Pair {
  uint32_t a;
  uint32_t b;
  uint32_t commonFrame;
};

template <class T>
struct Table {
  size_t columns;
  Rounding rounding;
  std::span<const Frame> frames;
  std::span<const Drive> drives;
  std::span<const Pose<T>> mounts;
  std::span<const Group> groups;
  std::span<const uint32_t> groupLinks;
  std::span<const Lever> levers;
  std::span<const Ball<T>> bounds;
  std::span<const Ball<T>> spheres;
  std::span<const double> radii;
  std::span<const Pair> pairs;
  std::span<const Lever> pairLevers;
  std::span<const T> sphereColumns;
  // Empty if the spheres decide.
  std::span<const uint8_t> shapes;

  // `packed` is past the settings.
  Table(const Settings& settings, Packed packed)
      : columns(settings.columns),
        rounding(packed.next<Rounding>("rounding", 1)[0]),
        frames(packed.next<Frame>("frames")),
        drives(packed.next<Drive>("drives", frames.size())),
        mounts(packed.next<Pose<T>>("mounts", frames.size())),
        groups(packed.next<Group>("groups")),
        groupLinks(packed.next<uint32_t>("groupLinks", groups.size())),
        levers(packed.next<Lever>("levers", groups.size())),
        bounds(packed.next<Ball<T>>("bounds", groups.size())),
        spheres(packed.next<Ball<T>>("spheres")),
        radii(packed.next<double>("radii", spheres.size())),
        pairs(packed.next<Pair>("pairs")),
        pairLevers(packed.next<Lever>("pairLevers", pairs.size())),
        sphereColumns(packed.next<T>("sphereColumns", 4 * spheres.size() + 8)),
        shapes(packed.next<uint8_t>("shapes")) {
    bool sound = formTree(frames, columns);
    size_t end = 0;
    for (const Group& group : groups) {
      sound &= group.frame < frames.size() && group.first == end && group.end > end &&
               group.end - end <= Group::kMostSpheres;
      end = group.end;
    }
    for (const Pair& pair : pairs) sound &= std::max(pair.a, pair.b) < groups.size();
    requireArgument(sound && end == spheres.size());
  }

  // The x, y, z or radius of every sphere. A whole vector may be read from any of them.
  const T* column(size_t which) const { return sphereColumns.data() + which * spheres.size(); }
  const T* radiusColumn() const { return column(3); }
};

// Calls `use` with the table in its own precision.
template <class Use>
auto withTable(std::span<const uint8_t> bytes, Use use) {
  Packed packed(bytes);
  const Settings settings = packed.next<Settings>("settings", 1)[0];
  if (settings.single != 0) return use(Table<float>(settings, packed));
  return use(Table<double>(settings, packed));
}

}  // namespace orthant::robot
