#pragma once

#include "indexes/mesh/proximity.hpp"
#include "robot/hull.hpp"
#include "robot/solids.hpp"

namespace orthant::ORTHANT_ISA::robot {

using mesh::Placement;
using mesh::Point;

inline Placement placementOf(const Pose<double>& pose) { return std::bit_cast<Placement>(pose); }

// A part of a scene that is no cloud, in its own coordinates. It is solid, unless it is an open
// mesh.
class Shape {
 public:
  Shape(const Scene& scene, size_t part)
      : scene_(scene), part_(scene.parts[part]), numbers_(scene.numbers[part]), body_(open()) {
    if (part_.isShape()) return;
    Packed packed(scene.bytesFrom(part_.secondStart));
    packed.next<double>("openEdges");
    seeds_ = packed.next<Point>("seeds");
    hull_ = Hull(packed, body_.box.center);
  }

  // Of its box, and of its convex hull, without the radius that rounds it.
  const mesh::Box& box() const { return body_.box; }
  Point center() const { return body_.box.center; }
  Point support(Point way) const {
    return body_.isMesh() ? hull_.support(way) : body_.primitive.support(way);
  }
  bool hasHull() const { return !body_.isMesh() || !hull_.isEmpty(); }
  bool isMesh() const { return body_.isMesh(); }
  double radius() const { return numbers_.radius; }

  // More than its box or its hull can be wrong by.
  double slack() const {
    return Hull::kRoughness * box().half.largest() +
           (body_.single ? 0x1p-21 : 0x1p-40) * center().largest();
  }

  bool touches(Point point, double reach) const {
    const Vector center{point.x, point.y, point.z};
    if (part_.isShape()) return ShapeSolid(part_.kind, numbers_, center).touches(reach);
    return withMeshSolid(scene_, part_, center,
                         [&](const auto& solid) { return solid.touches(reach); });
  }

  // `placement` takes the other to these coordinates. `way` is a guess at the direction from the
  // other to this, or zeros, and is improved.
  bool touches(const Shape& other, const Placement& placement, double reach, Point& way) const {
    reach = reach + radius() + other.radius();
    if ((isMesh() || other.isMesh()) && hasHull() && other.hasHull()) {
      if (way.largest() == 0) way = center() - placement.move(other.center());
      const double limit = reach + slack() + other.slack();
      const mesh::Placed<Shape> placed{other, placement};
      if (mesh::gapBetween(*this, placed, way, limit, limit).distance == kInfinity<double>)
        return false;
    }
    const Placement inverse = placement.inverse();
    const mesh::ClosestPair pair =
        isMesh() && !other.isMesh()
            ? mesh::findClosestPair(other.body_, body_, inverse, reach, true)
            : mesh::findClosestPair(body_, other.body_, placement, reach, true);
    return pair.id != kNoId || holdsPartOf(other, placement) || other.holdsPartOf(*this, inverse);
  }

 private:
  mesh::Body open() const {
    if (!part_.isShape()) return mesh::Body(scene_.blockAt(part_.start));
    const auto [x, y, z] = numbers_.halfExtents;
    return mesh::Body(mesh::Primitive{{x, y, z}, part_.kind == Kind::kCylinder});
  }

  // For shapes whose surfaces do not meet, one point of each connected piece tells.
  bool holdsPartOf(const Shape& other, const Placement& placement) const {
    if (part_.kind != Kind::kWinding && part_.kind != Kind::kEvenOdd) return false;
    const auto holds = [&](Point seed) {
      const auto [x, y, z] = placement.move(seed);
      return withMeshSolid(scene_, part_, {x, y, z},
                           [](const auto& solid) { return solid.isInside(); });
    };
    return other.isMesh() ? std::ranges::any_of(other.seeds_, holds) : holds({0, 0, 0});
  }

  const Scene& scene_;
  const Part& part_;
  const Numbers<double>& numbers_;
  mesh::Body body_;
  std::span<const Point> seeds_;
  Hull hull_;
};

// Tests many points against one shape. The points of a cloud lie on surfaces, so a plane that parts
// one from the shape's hull parts most of its neighbours too.
class PointTest {
 public:
  PointTest(const Shape& shape, double reach)
      : shape_(shape),
        reach_(reach),
        limit_((reach + shape.radius()) * (1 + 0x1p-20) + shape.slack()) {}

  // No point farther than this from the centre of the shape's box touches it.
  double farthest() const { return std::sqrt(dot(shape_.box().half, shape_.box().half)) + limit_; }

  ORTHANT_INLINE bool touches(Point point) {
    const auto [x, y, z] = (point - shape_.center()).absolute() - shape_.box().half;
    if (std::max(x, std::max(y, z)) > limit_) return false;
    for (size_t at = 0; at < std::min(planeCount_, kPlanes); ++at) {
      if (dot(planes_[at].normal, point) > planes_[at].level) return false;
    }
    return measure(point);
  }

 private:
  static constexpr size_t kPlanes = 8;

  struct Plane {
    Point normal;
    double level;
  };

  struct Dot {
    Point at;

    Point center() const { return at; }
    Point support(Point /*way*/) const { return at; }
  };

  ORTHANT_NOINLINE bool measure(Point point) {
    // While points keep touching, as where a camera sees the robot itself, no plane would be found.
    if (shape_.isMesh() && shape_.hasHull() && !lastTouched_) {
      Point way = shape_.center() - point;
      if (mesh::gapBetween(shape_, Dot{point}, way, limit_, limit_).distance == kInfinity<double>) {
        const Point normal = way * (-1 / std::sqrt(dot(way, way)));
        planes_[planeCount_++ % kPlanes] = {normal, dot(normal, shape_.support(normal)) + limit_};
        return false;
      }
    }
    return lastTouched_ = shape_.touches(point, reach_);
  }

  const Shape& shape_;
  double reach_;
  double limit_;
  bool lastTouched_ = false;
  size_t planeCount_ = 0;
  Plane planes_[kPlanes];
};

}  // namespace orthant::ORTHANT_ISA::robot
