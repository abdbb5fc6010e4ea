#pragma once

#include "robot/field.hpp"
#include "robot/solids.hpp"

namespace orthant::ORTHANT_ISA::robot {

using collision::Verdicts;

// A sphere in each lane, as a first look in float32 takes it.
struct RoughSpheres {
  Floats center[3];
  Floats radius;

  template <class T>
  static ORTHANT_INLINE RoughSpheres of(const Points<T>& centers, const Lanes<T>& radii) {
    using words::narrow;
    return {{narrow(centers.axes[0]), narrow(centers.axes[1]), narrow(centers.axes[2])},
            narrow(radii)};
  }
};

// A sphere in each lane, as the tests that decide take it.
struct ExactSpheres {
  double center[3][kLanes];
  double radius[kLanes];

  Vector centerOf(int lane) const { return {center[0][lane], center[1][lane], center[2][lane]}; }

  ORTHANT_INLINE RoughSpheres rough() const {
    const auto narrow = [](const double* lanes) {
      return words::narrow(Lanes<double>::load(lanes));
    };
    return {{narrow(center[0]), narrow(center[1]), narrow(center[2])}, narrow(radius)};
  }
};

// The obstacles of a scene, for one thread. A screen takes a sphere in each lane and settles those
// that rounding cannot sway. `decide` takes the rest, so answers do not depend on the lanes.
class World {
 public:
  explicit World(const Scene& scene) : scene_(scene) {}

  const Scene& scene() const { return scene_; }
  bool isEmpty() const { return scene_.parts.empty(); }

  // Calls `visit(part)` for each whose box meets that of all the spheres, until it returns true.
  template <class Visit>
  ORTHANT_INLINE bool anyNear(const RoughSpheres& spheres, Visit visit) const {
    using Octet = Wide<float, Boxes::kCount>;
    if (scene_.parts.size() == 1) return visit(0);
    const Floats reach = spheres.radius * Floats::broadcast(1 + kRoughness);
    float lows[3];
    float highs[3];
    for (size_t axis = 0; axis < 3; ++axis) {
      lows[axis] = (spheres.center[axis] - reach).least();
      highs[axis] = (spheres.center[axis] + reach).greatest();
    }
    for (size_t first = 0; first < scene_.parts.size(); first += Boxes::kCount) {
      uint32_t near = lowBits(std::min(Boxes::kCount, scene_.parts.size() - first));
      for (size_t axis = 0; axis < 3; ++axis) {
        const auto& [low, high] = scene_.boxes[first / Boxes::kCount].axes[axis];
        near &= (Octet::load(low) <= Octet::broadcast(highs[axis])) &
                (Octet::broadcast(lows[axis]) <= Octet::load(high));
      }
      for (; near != 0; near &= near - 1) {
        if (visit(first + std::countr_zero(near))) return true;
      }
    }
    return false;
  }

  // Whether `decide` is slow enough that a bound should be put to it before its spheres are.
  bool hasNoScreen(size_t part) const { return scene_.parts[part].kind > Kind::kVoxelTable; }

  // A radius at which a bound is touched wherever one of its spheres is, however the part rounds.
  double withSlack(size_t part, double radius) const {
    return radius * (1 + kRoughness) + scene_.roughNumbers[part].slack;
  }

  // Calls `use` with the screen of a part, a function from `RoughSpheres` to `Verdicts`.
  template <class Use>
  ORTHANT_INLINE bool withScreen(size_t part, Use use) const {
    const Part about = scene_.parts[part];
    const RoughNumbers& rough = scene_.roughNumbers[part];
    if (about.isShape()) {
      return use([&](const RoughSpheres& spheres)
                     ORTHANT_INLINE_LAMBDA { return screenShape(about.kind, rough, spheres); });
    }
    if (!about.isCloud()) {
      return use([&](const RoughSpheres& spheres) ORTHANT_INLINE_LAMBDA {
        return Verdicts{0, clearOfBox(part, spheres)};
      });
    }
    requireArgument(about.secondStart <= scene_.cells.size());
    const Field field(rough.grid, scene_.cells.subspan(about.secondStart));
    return use([&](const RoughSpheres& spheres) ORTHANT_INLINE_LAMBDA {
      const RoughSpheres local = toCloud(about, rough, spheres);
      return Verdicts{0, field.clearOf(local.center, local.radius + slackFor(rough, local.radius))};
    });
  }

  // Those of `lanes` whose sphere touches a part. It may stop at the first among the `decisive`.
  ORTHANT_NOINLINE uint32_t decide(size_t part, const ExactSpheres& spheres, uint32_t lanes,
                                   uint32_t decisive) {
    const auto finish = [&](Verdicts known, auto touches) ORTHANT_INLINE_LAMBDA {
      uint32_t hits = known.colliding;
      for (lanes &= ~(hits | known.free); lanes != 0 && (hits & decisive) == 0; lanes &= lanes - 1)
        hits |= uint32_t{touches(std::countr_zero(lanes))} << std::countr_zero(lanes);
      return hits;
    };
    const auto one = [&](int lane) {
      return touches(part, spheres.centerOf(lane), spheres.radius[lane]);
    };
    const Part& about = scene_.parts[part];
    if (about.kind != Kind::kCapt) return finish({0, 0}, one);

    clouds_.open(scene_, about);
    const RoughSpheres local = toCloud(about, scene_.roughNumbers[part], spheres.rough());
    uint32_t lists[kLanes] = {};
    const auto* capt = clouds_.as<Clouds::Capt<float>>();
    // Only such a cloud rounds a centre just as the rough sphere has it.
    if (capt == nullptr || about.hasPose != 0)
      return finish({0, freeOfCapt(part, local, lanes)}, one);
    return finish(capt->screen(local.center, local.radius, lanes, lists), [&](int lane) {
      return capt->scan(lists[lane], convert<float>(spheres.centerOf(lane)).data(),
                        spheres.radius[lane] + capt->pointRadius());
    });
  }

  ORTHANT_NOINLINE Clearance clearance(const Vector& center, double radius, double maxDistance) {
    Clearance least;
    for (size_t part = 0; part < scene_.parts.size(); ++part) {
      const double limit = std::min(least.distance, maxDistance);
      if (limit == -kInfinity<double>) break;
      const double reach = limit + radius + kRoughness * (std::abs(limit) + radius);
      if (!isNear(part, center, std::max(reach, 0.0))) continue;
      const auto [distance, way] = clearanceOf(part, toLocal(part, center), radius, reach);
      if (!(distance < least.distance && distance <= maxDistance)) continue;
      const auto& axes = scene_.numbers[part].pose.axes;
      least.distance = distance;
      for (size_t at = 0; at < 3; ++at) {
        least.direction[at] =
            axes[0][at] * way[0] + axes[1][at] * way[1] + axes[2][at] * way[2] + 0.0;
      }
    }
    return least;
  }

 private:
  std::pair<float, float> extentOf(size_t part, size_t axis) const {
    const auto& [low, high] = scene_.boxes[part / Boxes::kCount].axes[axis];
    return {low[part % Boxes::kCount], high[part % Boxes::kCount]};
  }

  bool isNear(size_t part, const Vector& center, double radius) const {
    const double reach = radius * (1 + kRoughness);
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto [low, high] = extentOf(part, axis);
      if (center[axis] + reach < low || center[axis] - reach > high) return false;
    }
    return true;
  }

  ORTHANT_INLINE uint32_t clearOfBox(size_t part, const RoughSpheres& spheres) const {
    Floats key = Floats::broadcast(0);
    ORTHANT_UNROLL
    for (size_t axis = 0; axis < 3; ++axis) {
      const auto [low, high] = extentOf(part, axis);
      const Floats at = spheres.center[axis];
      const Floats gap = max(min(at, Floats::broadcast(high)), Floats::broadcast(low)) - at;
      key = key + gap * gap;
    }
    const Floats reach = spheres.radius * Floats::broadcast(1 + kRoughness);
    return (reach * reach < key).bits();
  }

  static ORTHANT_INLINE RoughSpheres toLocal(const Pose<float>& pose, const RoughSpheres& spheres) {
    const Floats x = spheres.center[0] - Floats::broadcast(pose.origin[0]);
    const Floats y = spheres.center[1] - Floats::broadcast(pose.origin[1]);
    const Floats z = spheres.center[2] - Floats::broadcast(pose.origin[2]);
    const auto along = [&](const float* axis) ORTHANT_INLINE_LAMBDA {
      return Floats::broadcast(axis[0]) * x + Floats::broadcast(axis[1]) * y +
             Floats::broadcast(axis[2]) * z;
    };
    return {{along(pose.axes[0]), along(pose.axes[1]), along(pose.axes[2])}, spheres.radius};
  }

  Vector toLocal(size_t part, const Vector& point) const {
    if (scene_.parts[part].hasPose == 0) return point;
    const Pose<double>& pose = scene_.numbers[part].pose;
    const auto along = [&](const double* axis) {
      return axis[0] * (point[0] - pose.origin[0]) + axis[1] * (point[1] - pose.origin[1]) +
             axis[2] * (point[2] - pose.origin[2]);
    };
    return {along(pose.axes[0]), along(pose.axes[1]), along(pose.axes[2])};
  }

  static ORTHANT_INLINE Floats slackFor(const RoughNumbers& rough, Floats reach) {
    return reach * Floats::broadcast(kRoughness) + Floats::broadcast(rough.slack);
  }

  static ORTHANT_INLINE Verdicts screenShape(Kind kind, const RoughNumbers& rough,
                                             const RoughSpheres& spheres) {
    const Numbers<float>& shape = rough.numbers;
    const RoughSpheres local = toLocal(shape.pose, spheres);
    const Floats zero = Floats::broadcast(0);
    const auto beyond = [&](Floats distance, size_t axis) ORTHANT_INLINE_LAMBDA {
      const Floats gap = max(distance - Floats::broadcast(shape.halfExtents[axis]), zero);
      return gap * gap;
    };
    const auto [x, y, z] = local.center;
    const Floats key =
        beyond(abs(z), 2) + (kind == Kind::kCylinder ? beyond(words::root(x * x + y * y), 0)
                                                     : beyond(abs(x), 0) + beyond(abs(y), 1));
    const Floats reach = spheres.radius + Floats::broadcast(shape.radius);
    const Floats inner = reach - slackFor(rough, reach);
    const Floats outer = reach + slackFor(rough, reach);
    return {((zero < inner) & (key < inner * inner)).bits(), (outer * outer < key).bits()};
  }

  // In a cloud's coordinates, and larger by the radius of its points.
  static ORTHANT_INLINE RoughSpheres toCloud(const Part& about, const RoughNumbers& rough,
                                             const RoughSpheres& spheres) {
    const Floats reach = spheres.radius + Floats::broadcast(rough.numbers.radius);
    if (about.hasPose == 0)
      return {{spheres.center[0], spheres.center[1], spheres.center[2]}, reach};
    const auto [x, y, z] = toLocal(rough.numbers.pose, spheres).center;
    return {{x, y, z}, reach};
  }

  // The lanes that the witnesses of the open cloud show to be free, even if a little larger.
  ORTHANT_NOINLINE uint32_t freeOfCapt(size_t part, const RoughSpheres& local,
                                       uint32_t lanes) const {
    const Floats larger = local.radius + slackFor(scene_.roughNumbers[part], local.radius);
    uint32_t lists[kLanes] = {};
    if (const auto* capt = clouds_.as<Clouds::Capt<float>>())
      return capt->screen(local.center, larger, lanes, lists).free;
    const auto* capt = clouds_.as<Clouds::Capt<double>>();
    return capt == nullptr ? 0 : capt->screen(local.center, larger, lanes, lists).free;
  }

  ORTHANT_NOINLINE bool touches(size_t part, const Vector& center, double radius) {
    const Part& about = scene_.parts[part];
    const Vector local = toLocal(part, center);
    if (about.isShape()) return ShapeSolid(about.kind, scene_.numbers[part], local).touches(radius);
    if (!about.isCloud())
      return withMeshSolid(scene_, about, local,
                           [&](const auto& mesh) { return mesh.touches(radius); });
    clouds_.open(scene_, about);
    return clouds_.touches(local, radius);
  }

  Clearance clearanceOf(size_t part, const Vector& local, double radius, double reach) {
    const Part& about = scene_.parts[part];
    if (about.isShape())
      return ShapeSolid(about.kind, scene_.numbers[part], local).clearance(radius);
    if (!about.isCloud())
      return withMeshSolid(scene_, about, local,
                           [&](const auto& mesh) { return mesh.clearance(radius, reach); });
    clouds_.open(scene_, about);
    return clouds_.clearance(local, radius, reach);
  }

  const Scene& scene_;
  Clouds clouds_;
};

}  // namespace orthant::ORTHANT_ISA::robot
