#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "indexes/mesh/crossings.hpp"

// lib/indexes/mesh/fallback/winding.ts explains the method, and takes the same steps.
namespace orthant::ORTHANT_ISA::mesh {

// The tree of open edges; lib/indexes/mesh/boundary.ts describes it.
class Boundary {
 public:
  explicit Boundary(std::span<const double> records) : records_(records) {}

  bool empty() const { return records_.empty(); }

  // Whether the winding number is beyond a half, either way, at a query with these crossings.
  bool windsAround(const Triple& query, int64_t crossings) const {
    if (empty()) return crossings != 0;
    double excess = 0;
    for (const double tolerance : {0x1p-6, 0x1p-10, 0x1p-15, 0.0}) {
      const auto [angle, error] = integrate(query, tolerance);
      excess = std::abs(static_cast<double>(crossings) - angle / (2 * kPi)) - kThreshold;
      if (std::abs(excess) > error) break;
    }
    return excess > 0;
  }

 private:
  static constexpr size_t kRecord = 9;
  static constexpr size_t kFrom = 1, kTo = 4, kWeight = 7;
  static constexpr size_t kCenter = 1, kSum = 4, kRadius = 7, kSpread = 8;
  static constexpr double kPi = std::numbers::pi;
  static constexpr double kThreshold = 0.5 + 0x1p-30;
  static constexpr double kSteepest = 2.125 / (4 * kPi);

  struct Estimate {
    double angle, error;
  };

  static double angleOf(double y, double x) {
    if (y == 0) return x < 0 ? kPi : 0;
    const bool steep = y > std::abs(x);
    double tangent = steep ? std::abs(x) / y : y / std::abs(x);
    for (int halving = 0; halving < 2; ++halving) tangent /= 1 + std::sqrt(1 + tangent * tangent);
    double series = 0;
    ORTHANT_UNROLL
    for (int odd = 19; odd > 0; odd -= 2) series = 1.0 / odd - tangent * tangent * series;
    const double acute = steep ? kPi / 2 - 4 * tangent * series : 4 * tangent * series;
    return x < 0 ? kPi - acute : acute;
  }

  static Triple sight(const Triple& vertex, const Triple& query) {
    double x = vertex[0] - query[0], y = vertex[1] - query[1];
    const double z = vertex[2] - query[2];
    if (x == 0 && y == 0 && z >= 0) return {-1, 0, 0};
    const double scale = std::max(std::max(std::abs(x), std::abs(y)), -z);
    x /= scale;
    y /= scale;
    const double height = z / scale;
    const double across = x * x + y * y;
    const double length = std::sqrt(across + height * height);
    return {x, y, z > 0 ? across / (length + height) : length - height};
  }

  static double angleOfEdge(const double* edge, const Triple& query) {
    const Triple from{edge[kFrom], edge[kFrom + 1], edge[kFrom + 2]};
    const Triple to{edge[kTo], edge[kTo + 1], edge[kTo + 2]};
    const Triple a = sight(from, query), b = sight(to, query);
    return sideOfEdge(from, to, query) * edge[kWeight] *
           angleOf(std::abs(a[0] * b[1] - a[1] * b[0]), a[0] * b[0] + a[1] * b[1] + a[2] * b[2]);
  }

  Estimate integrate(const Triple& query, double tolerance) const {
    Estimate sum{0, 0};
    const size_t count = records_.size() / kRecord;
    for (size_t at = 0; at < count; ++at) {
      const double* record = &records_[at * kRecord];
      const double span = record[0];
      if (span == 1) {
        sum.angle += angleOfEdge(record, query);
        continue;
      }
      const double x = record[kCenter] - query[0];
      const double y = record[kCenter + 1] - query[1];
      const double z = record[kCenter + 2] - query[2];
      const double across = x * x + y * y;
      const double gap = std::sqrt(z > 0 ? across : across + z * z) - record[kRadius];
      const double doubt = kSteepest * record[kSpread];
      if (!(gap > 1e-140 && doubt < tolerance * gap * gap)) continue;
      const double length = std::sqrt(across + z * z);
      const double drop = z > 0 ? across / (length + z) : length - z;
      sum.angle += (x / length * record[kSum + 1] - y / length * record[kSum]) / (2 * drop);
      sum.error += doubt / (gap * gap);
      requireIntact(span > 1 && span <= static_cast<double>(count));
      at += static_cast<size_t>(span) - 1;
    }
    return sum;
  }

  std::span<const double> records_;
};

}  // namespace orthant::ORTHANT_ISA::mesh
