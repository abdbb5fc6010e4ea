#pragma once

// 3-D points, as nanoflann reads them.
#include <cstdint>
#include <nanoflann.hpp>
#include <vector>

template <class T>
struct Cloud {
  std::vector<T> coordinates;

  size_t kdtree_get_point_count() const { return coordinates.size() / 3; }
  T kdtree_get_pt(size_t point, size_t axis) const { return coordinates[3 * point + axis]; }
  template <class Box>
  bool kdtree_get_bbox(Box&) const {
    return false;
  }
};

template <class T>
using CloudTree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<T, Cloud<T>>,
                                                      Cloud<T>, 3, uint32_t>;
