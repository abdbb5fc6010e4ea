#pragma once

#include <variant>

#include "indexes/collision/capt_search.hpp"
#include "indexes/collision/nearest.hpp"
#include "indexes/collision/voxel_search.hpp"
#include "indexes/mesh/solid.hpp"
#include "robot/scene.hpp"

// Each kind of obstacle against one sphere, in the obstacle's own coordinates. These tests decide;
// all others only spare them.
namespace orthant::ORTHANT_ISA::robot {

using namespace orthant::robot;
using Vector = std::array<double, 3>;

struct Clearance {
  double distance = kInfinity<double>;
  Vector direction{};
};

inline double lengthOf(const Vector& v) {
  return std::sqrt(v[0] * v[0] + v[1] * v[1] + v[2] * v[2]);
}

// The unit vector from one point to another, or zeros.
inline Vector directionOf(const Vector& from, const Vector& to) {
  Vector offset{to[0] - from[0], to[1] - from[1], to[2] - from[2]};
  const double length = lengthOf(offset);
  for (double& value : offset) value = length > 0 ? value / length : 0;
  return offset;
}

template <class To, class From>
std::array<To, 3> convert(const std::array<From, 3>& point) {
  return {static_cast<To>(point[0]), static_cast<To>(point[1]), static_cast<To>(point[2])};
}

// A cylinder is a rectangle, in the half plane through its axis and the centre.
class ShapeSolid {
 public:
  ShapeSolid(Kind kind, const Numbers<double>& shape, const Vector& center)
      : isCylinder_(kind == Kind::kCylinder), center_(center) {
    const auto [x, y, z] = center;
    excess_ = {(isCylinder_ ? std::sqrt(x * x + y * y) : std::abs(x)) - shape.halfExtents[0],
               isCylinder_ ? -kInfinity<double> : std::abs(y) - shape.halfExtents[1],
               std::abs(z) - shape.halfExtents[2]};
    for (size_t axis = 0; axis < 3; ++axis) beyond_[axis] = excess_[axis] > 0 ? excess_[axis] : 0;
    const double outside = lengthOf(beyond_);
    distance_ = (outside > 0 ? outside : excess_[wayOut()]) - shape.radius;
  }

  bool touches(double radius) const { return distance_ <= radius; }

  Clearance clearance(double radius) const {
    Vector way = directionOf({}, beyond_);
    if (!(lengthOf(beyond_) > 0)) way[wayOut()] = 1;
    Vector direction;
    for (size_t axis = 0; axis < 3; ++axis)
      direction[axis] = center_[axis] < 0 ? -way[axis] : way[axis];
    const Vector around = isCylinder_ ? directionOf({0, 0, center_[2]}, center_) : Vector{};
    if (around[0] != 0 || around[1] != 0)
      direction = {way[0] * around[0], way[0] * around[1], direction[2]};
    return {distance_ - radius, direction};
  }

 private:
  size_t wayOut() const {
    return std::max_element(excess_.begin(), excess_.end()) - excess_.begin();
  }

  bool isCylinder_;
  Vector center_;
  Vector excess_;
  Vector beyond_;
  double distance_;
};

// Keeps the search of the last cloud that was asked, since most worlds have one.
class Clouds {
 public:
  template <class T>
  using Capt = collision::CaptSearch<T, Axes<3>>;
  template <class T>
  using VoxelTable = collision::VoxelSearch<T, Axes<3>>;

  void open(const Scene& scene, const Part& part) {
    if (part.start != start_) reopen(scene, part);
  }

  // The open cloud, if it is of that type.
  template <class Search>
  const Search* as() const {
    return std::get_if<Search>(&search_);
  }

  bool touches(const Vector& center, double radius) const {
    return visit([&]<class Search>(const Search& search) {
      return search.collides(convert<typename Search::Scalar>(center).data(),
                             radius + search.pointRadius());
    });
  }

  Clearance clearance(const Vector& center, double radius, double reach) const {
    return visit([&]<class Search>(const Search& search) -> Clearance {
      const auto rounded = convert<typename Search::Scalar>(center);
      collision::NearestPoint nearest(rounded.data(), reach + search.pointRadius());
      nearest.search(search.layout());
      if (!nearest.found) return {};
      return {nearest.distance - (radius + search.pointRadius()),
              directionOf(convert<double>(nearest.point), convert<double>(rounded))};
    });
  }

  // Whether `test` holds for a point. It is offered all within `reach`, and perhaps some others.
  template <class Test>
  bool anyPointNear(const Vector& center, double reach, Test test) const {
    return visit([&]<class Search>(const Search& search) {
      using T = Search::Scalar;
      const auto rounded = convert<T>(center);
      const double widened = reach + 0x1p-20 * (reach + lengthOf(center));
      const collision::Sphere<T, Axes<3>> sphere(rounded.data(), Axes<3>(3), widened);
      const auto testRun = [&](const T* points, size_t count, size_t stride) {
        for (size_t at = 0; at < count; ++at) {
          if (test(mesh::Point{points[at], points[at + stride], points[at + 2 * stride]}))
            return true;
        }
        return false;
      };
      return collision::anyRunNear(search.layout(), sphere, testRun);
    });
  }

 private:
  ORTHANT_NOINLINE void reopen(const Scene& scene, const Part& part) {
    const Block block = scene.blockAt(part.start);
    withScalar(block, [&]<class T>(T) {
      if (part.kind == Kind::kCapt) {
        search_.emplace<Capt<T>>(block);
      } else {
        search_.emplace<VoxelTable<T>>(block);
      }
    });
    start_ = part.start;
  }

  template <class Use>
  std::invoke_result_t<Use, const Capt<float>&> visit(Use use) const {
    if (const auto* search = as<Capt<float>>()) return use(*search);
    if (const auto* search = as<Capt<double>>()) return use(*search);
    if (const auto* search = as<VoxelTable<float>>()) return use(*search);
    return use(std::get<VoxelTable<double>>(search_));
  }

  // No block starts here.
  uint64_t start_ = ~uint64_t{0};
  std::variant<std::monostate, Capt<float>, Capt<double>, VoxelTable<float>, VoxelTable<double>>
      search_;
};

template <class T>
class MeshSolid {
 public:
  MeshSolid(const Scene& scene, const Part& part, const Block& surface, const Vector& center)
      : scene_(scene), part_(part), surface_(surface), center_(convert<T>(center)) {}

  bool touches(double radius) const {
    mesh::ClosestSearch<T> search(surface_, radius, true);
    search.run(center_.data());
    return search.id != kNoId || isInside();
  }

  Clearance clearance(double radius, double reach) const {
    const bool inside = isInside();
    mesh::ClosestSearch<T> search(surface_, inside ? kInfinity<double> : std::max(reach, 0.0),
                                  false);
    search.run(center_.data());
    if (search.id == kNoId) return {};
    const double distance = search.distanceOf(search.best.squared);
    const auto [x, y, z] = search.best.point;
    const Vector closest = convert<double>(convert<T>(Vector{x, y, z}));
    const Vector center = convert<double>(center_);
    if (inside) return {0 - distance - radius, directionOf(center, closest)};
    return {distance - radius, directionOf(closest, center)};
  }

  bool isInside() const {
    if (part_.kind == Kind::kSurface) return false;
    const T* bounds = mesh::Mesh<T>(surface_).bounds;
    for (size_t axis = 0; axis < 3; ++axis) {
      if (center_[axis] < bounds[2 * axis] || center_[axis] > bounds[2 * axis + 1]) return false;
    }
    const bool winding = part_.kind == Kind::kWinding;
    const auto boundary =
        winding ? Packed(scene_.bytesFrom(part_.secondStart)).next<double>("openEdges")
                : std::span<const double>();
    Hits hits;
    return mesh::Solid<T>(surface_, {}, boundary).contains(center_.data(), winding, hits);
  }

 private:
  const Scene& scene_;
  const Part& part_;
  const Block& surface_;
  std::array<T, 3> center_;
};

// Calls `use` with a mesh in its own precision.
template <class Use>
auto withMeshSolid(const Scene& scene, const Part& part, const Vector& center, Use use) {
  const Block surface = scene.blockAt(part.start);
  return withScalar(surface,
                    [&]<class T>(T) { return use(MeshSolid<T>(scene, part, surface, center)); });
}

}  // namespace orthant::ORTHANT_ISA::robot
