#pragma once

#include <array>

#include "indexes/collision/capt_layout.hpp"
#include "indexes/collision/voxel_layout.hpp"

namespace orthant::ORTHANT_ISA::collision {

// Whether `visit(points, count, stride)` holds for a run of points whose box a sphere may touch.
// The sphere may shrink meanwhile.
template <class T, class Visit>
bool anyRunNear(const CaptLayout<T>& index, const Sphere<T, Axes<3>>& sphere, Visit visit) {
  return index.anyLeaf(sphere, [&](size_t leaf) {
    const size_t count = std::min<size_t>(kLeafSize, index.tree.size - leaf * kLeafSize);
    return visit(index.tree.leafPoints(leaf, 3), count, kLeafSize);
  });
}

template <class T, class Visit>
bool anyRunNear(const VoxelLayout<T>& table, const Sphere<T, Axes<3>>& sphere, Visit visit) {
  for (size_t brick = 0; brick < table.fields.brickCount; ++brick) {
    uint32_t voxels = sphere.boxesInReach(table.boxes + brick * 6 * kOctet);
    for (; voxels != 0; voxels &= voxels - 1) {
      const uint32_t* start = table.starts + brick * kOctet + std::countr_zero(voxels);
      const size_t end = std::min<size_t>(start[1], table.size);
      const size_t begin = std::min<size_t>(start[0], end);
      if (visit(table.points + begin, end - begin, table.stride)) return true;
    }
  }
  return false;
}

// The nearest point of a 3-D cloud within a reach; of equals, the first by x, y and then z. The
// sphere shrinks to each point that it finds.
template <class T>
class NearestPoint {
 public:
  bool found = false;
  double distance;
  std::array<T, 3> point{};

  NearestPoint(const T* center, double reach)
      : distance(reach), center_(center), sphere_(center, Axes<3>(3), reach) {}

  // The tree is searched in no order of distance, so the sphere starts small and doubles.
  void search(const CaptLayout<T>& index) {
    const double limit = distance;
    double reach = 0;
    for (size_t axis = 0; axis < 3; ++axis) {
      const double low = index.box[axis];
      const double high = index.box[3 + axis];
      reach = std::max({reach, (high - low) / 64, low - center_[axis], center_[axis] - high});
    }
    for (bool isLast = false; !found && !isLast; reach *= 2) {
      isLast = !(reach > 0 && reach < limit);
      shrinkTo(isLast ? limit : reach);
      offerNear(index);
    }
  }

  void search(const VoxelLayout<T>& table) { offerNear(table); }

 private:
  template <class Layout>
  void offerNear(const Layout& layout) {
    anyRunNear(layout, sphere_, [&](const T* points, size_t count, size_t stride) {
      offer(points, count, stride);
      return false;
    });
  }

  void shrinkTo(double reach) {
    distance = reach;
    sphere_ = {center_, Axes<3>(3), reach};
  }

  // Both layouts leave room to read a whole octet past the last point.
  void offer(const T* points, size_t count, size_t stride) {
    for (size_t first = 0; first < count; first += kOctet) {
      const Octet<T> octet = sphere_.keys(points + first, stride);
      if (!sphere_.touchesAny(octet)) continue;
      T keys[kOctet];
      octet.store(keys);
      for (size_t at = first; at < std::min<size_t>(count, first + kOctet); ++at) {
        const T own = std::sqrt(keys[at - first]);
        if (!(own <= distance)) continue;
        const std::array<T, 3> candidate{points[at], points[at + stride], points[at + 2 * stride]};
        if (!found || own < distance || candidate < point) point = candidate;
        found = true;
        shrinkTo(own);
      }
    }
  }

  const T* center_;
  Sphere<T, Axes<3>> sphere_;
};

}  // namespace orthant::ORTHANT_ISA::collision
