#pragma once

#include "indexes/mesh/convex.hpp"
#include "robot/packed.hpp"
#include "simd/multiply_add.hpp"

namespace orthant::ORTHANT_ISA::robot {

using namespace orthant::robot;

// The convex hull of a mesh, as its vertices in patches under boxes; lib/robot/outline.ts describes
// them. Most pairs of shapes that are apart have a plane between them, which a few of its
// supporting points show far sooner than the triangles would. It only rules out, so it has no twin.
class Hull {
 public:
  static constexpr size_t kOctet = 8;
  static constexpr size_t kPatchPoints = 16;
  static constexpr size_t kMostPatches = 1024;
  // More than float32 moves a supporting plane by, as a share of the half extents.
  static constexpr double kRoughness = 0x1p-18;

  struct Patch {
    float axes[3][kPatchPoints];
  };

  struct PatchBoxes {
    float centers[3][kOctet];
    float halves[3][kOctet];
  };

  Hull() = default;

  // The coordinates are offsets from `center`.
  Hull(Packed& packed, mesh::Point center)
      : center_(center),
        boxes_(packed.next<PatchBoxes>("patchBoxes")),
        patches_(packed.next<Patch>("patches", boxes_.size() * kOctet)) {
    requireArgument(patches_.size() <= kMostPatches);
  }

  bool isEmpty() const { return patches_.empty(); }
  mesh::Point center() const { return center_; }

  ORTHANT_NOINLINE mesh::Point support(mesh::Point way) const {
    way = way * (1 / (way.largest() + std::numeric_limits<double>::min()));
    const Octet axis[] = {Octet::broadcast(static_cast<float>(way.x)),
                          Octet::broadcast(static_cast<float>(way.y)),
                          Octet::broadcast(static_cast<float>(way.z))};
    const Octet magnitudes[] = {abs(axis[0]), abs(axis[1]), abs(axis[2])};
    Octet ceilings[kMostPatches / kOctet];
    Octet highest = Octet::broadcast(-std::numeric_limits<float>::infinity());
    for (size_t at = 0; at < boxes_.size(); ++at) {
      ceilings[at] = along(boxes_[at].centers, 0, axis) + along(boxes_[at].halves, 0, magnitudes);
      highest = max(highest, ceilings[at]);
    }

    // The likeliest patch sets a floor, and only those whose boxes rise above it are looked at.
    const auto heightsOf = [&](size_t patch) ORTHANT_INLINE_LAMBDA {
      return max(along(patches_[patch].axes, 0, axis), along(patches_[patch].axes, kOctet, axis));
    };
    highest = Octet::broadcast(highest.greatest());
    size_t best = 0;
    for (size_t at = 0; at < boxes_.size(); ++at) {
      const uint32_t found = equal(ceilings[at], highest);
      best = found != 0 ? at * kOctet + std::countr_zero(found) : best;
    }
    float height = heightsOf(best).greatest();
    const Octet floor = Octet::broadcast(height);
    for (size_t at = 0; at < boxes_.size(); ++at) {
      for (uint32_t left = floor < ceilings[at]; left != 0; left &= left - 1) {
        const size_t patch = at * kOctet + std::countr_zero(left);
        const float own = heightsOf(patch).greatest();
        best = own > height ? patch : best;
        height = std::max(height, own);
      }
    }
    const auto& axes = patches_[best].axes;
    const Octet top = Octet::broadcast(height);
    const size_t point =
        std::countr_zero((top <= along(axes, 0, axis)) |
                         (top <= along(axes, kOctet, axis)) << kOctet | 1U << (kPatchPoints - 1));
    return center_ + mesh::Point{axes[0][point], axes[1][point], axes[2][point]};
  }

 private:
  using Octet = Wide<float, kOctet>;

  template <size_t Length>
  static ORTHANT_INLINE Octet along(const float (&rows)[3][Length], size_t first,
                                    const Octet (&axis)[3]) {
    return multiplyAdd(
        Octet::load(rows[0] + first), axis[0],
        multiplyAdd(Octet::load(rows[1] + first), axis[1], Octet::load(rows[2] + first) * axis[2]));
  }

  mesh::Point center_{};
  std::span<const PatchBoxes> boxes_;
  std::span<const Patch> patches_;
};

}  // namespace orthant::ORTHANT_ISA::robot
