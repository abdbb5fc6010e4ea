#pragma once

#include "indexes/metric-trees/columns.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

// The Rule of a vantage-point tree (Yianilos, 1993), twin of
// lib/indexes/metric-trees/fallback/shells.ts. Points split by their distance from one at the edge.
// A node holds the vantage points of three rounds of splits, and each child's least and greatest
// distance from every one of them.
template <class T>
class Shells {
 public:
  static constexpr bool kShells = true;

  explicit Shells(const Header& header) : metric_(header) {}

  void setKeys(const Columns<T>& columns, Run run, Strided<T> vantage) const {
    columns.copyPoint(columns.farthest(metric_, run, columns.point(run.begin)), vantage);
    columns.measure(metric_, run, vantage);
  }

  void setPivot(const Columns<T>& /*columns*/, Run /*run*/, Strided<T> /*pivot*/) const {}

  void setRadii(const Columns<T>& columns, Run run, size_t lane, T* pivots, T* radii) const {
    for (size_t vantage = 0; vantage < kFanout; ++vantage, radii += size_t{2} * kFanout) {
      const auto [low, high] = columns.measure(metric_, run, {pivots + vantage, kFanout});
      radii[lane] = static_cast<T>(metric_.toDistance(low));
      radii[kFanout + lane] = static_cast<T>(metric_.toDistance(high));
    }
  }

 private:
  Metric<T> metric_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
