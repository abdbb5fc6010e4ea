#pragma once

#include "indexes/metric-trees/columns.hpp"

namespace orthant::ORTHANT_ISA::metric_trees {

// The Rule of a ball tree, twin of lib/indexes/metric-trees/fallback/balls.ts. Points split along
// the line between two that are far apart (Moore, "The Anchors Hierarchy", 2000), and each child
// gets a bounding ball.
template <class T>
class Balls {
 public:
  static constexpr bool kShells = false;

  explicit Balls(const Header& header) : metric_(header), euclidean_(Header{}) {}

  void setKeys(const Columns<T>& columns, Run run, Strided<T> /*spare*/) const {
    const size_t from = columns.farthest(euclidean_, run, columns.point(run.begin));
    const size_t to = columns.farthest(euclidean_, run, columns.point(from));
    T* keys = columns.keys();
    T* before = columns.spareKeys();
    std::copy(keys + run.begin, keys + run.end, before + run.begin);
    columns.measure(euclidean_, run, columns.point(to));
    for (size_t at = run.begin; at < run.end; ++at) keys[at] = before[at] - keys[at];
  }

  void setPivot(const Columns<T>& columns, Run run, Strided<T> pivot) const {
    const auto middle = metric_.code() == MetricCode::kHamming ? majority : mean;
    for (size_t axis = 0; axis < columns.dimensions(); ++axis)
      pivot[axis] = middle(columns.column(axis), run);
  }

  void setRadii(const Columns<T>& columns, Run run, size_t lane, T* pivots, T* radii) const {
    const T greatest = columns.measure(metric_, run, {pivots + lane, kFanout}).high;
    radii[lane] = static_cast<T>(metric_.toDistance(greatest));
  }

 private:
  static T mean(const T* values, Run run) {
    double sum = 0;
    for (size_t at = run.begin; at < run.end; ++at) sum += values[at];
    return static_cast<T>(sum / static_cast<double>(run.end - run.begin));
  }

  // Under Hamming a mean would differ from every point. This is Boyer and Moore's vote.
  static T majority(const T* values, Run run) {
    T leader = 0;
    ptrdiff_t lead = 0;
    for (size_t at = run.begin; at < run.end; ++at) {
      if (lead == 0) leader = values[at];
      lead += values[at] == leader ? 1 : -1;
    }
    return leader;
  }

  Metric<T> metric_;
  Metric<T> euclidean_;
};

}  // namespace orthant::ORTHANT_ISA::metric_trees
