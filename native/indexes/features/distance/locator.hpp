#pragma once

#include <atomic>

#include "indexes/features/distance/ranking.hpp"

// Turns places into positions, segments and lengths; the twin in TypeScript gives the reasons.
namespace orthant::ORTHANT_ISA::features {

struct Location {
  Position point;
  double along;
  int32_t segment;
};

inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

class Locator {
 public:
  // `lengths` has a number for each vertex from `firstVertex` on. Several threads may fill it at
  // once, since they all write the same.
  Locator(const Layout& layout, Ground ground, std::span<double> lengths, uint32_t firstVertex = 0)
      : layout_(layout), ground_(ground), lengths_(lengths), firstVertex_(firstVertex) {}

  ORTHANT_NOINLINE Location locate(const Part& part, const Place& place) const {
    if (place.t == kInside) return {{kNan, kNan}, kNan, -1};
    layout_.checkVertices(part);
    const uint32_t edge = place.vertex - part.firstVertex;
    const bool isVertex = place.t == 0 || place.t == 1;
    const uint32_t from = place.t == 1 ? edge + 1 : edge;
    requireIntact(uint64_t{edge} + (place.t == 0 ? 0 : 1) < part.vertices);
    const Leaf path = layout_.leafAt(part.firstVertex, 0);
    const double *xs = path.xs, *ys = path.ys;
    Location found{{xs[from], ys[from]}, 0, static_cast<int32_t>(edge)};
    if (from <= (ground_ == Ground::kPlane ? kFanout : 1)) {
      for (uint32_t at = 0; at < from; ++at)
        found.along += lengthOf(xs[at + 1] - xs[at], ys[at], ys[at + 1] - ys[at]);
    } else {
      const Cell* cells = measured(part, xs, ys);
      found.along = cells[from].load(std::memory_order_relaxed);
      for (uint32_t gap = 0;; found.segment -= kGapVertices) {
        const double next = cells[gap].load(std::memory_order_relaxed);
        if (!(next > gap && next < edge)) break;
        gap = static_cast<uint32_t>(next);
      }
    }
    auto& [x, y] = found.point;
    if (!isVertex) {
      const double dx = place.t * (xs[from + 1] - x), dy = place.t * (ys[from + 1] - y);
      found.along += lengthOf(dx, y, dy);
      x += dx;
      y += dy;
    }
    if (std::abs(x) > 180 && ground_ != Ground::kPlane) x -= 360 * std::floor(x / 360 + 0.5);
    return found;
  }

 private:
  using Cell = std::atomic<double>;
  static_assert(sizeof(Cell) == sizeof(double) && Cell::is_always_lock_free);

  static constexpr int32_t kGapVertices = 3;
  static constexpr double kTinyDegrees = 0.01;
  static constexpr double kGaussOffset = 0.28867513459481287;
  static constexpr double kSphereRadius = 6371008.8;

  const Cell* measured(const Part& part, const double* xs, const double* ys) const {
    const uint64_t first = uint64_t{part.firstVertex} - firstVertex_;
    requireIntact(first <= lengths_.size() && part.vertices <= lengths_.size() - first);
    Cell* const cells = reinterpret_cast<Cell*>(lengths_.data() + first);
    if (cells[0].load(std::memory_order_acquire) != 0) return cells;
    uint32_t firstGap = part.vertices, lastGap = 0;
    const auto link = [&](uint32_t gap) {
      if (lastGap == 0) firstGap = gap;
      if (lastGap != 0) cells[lastGap].store(gap, std::memory_order_relaxed);
      lastGap = gap;
    };
    double length = 0, before = 0;
    for (uint32_t at = 1; at < part.vertices; ++at) {
      if (std::isnan(xs[at]) && at + 1 < part.vertices) {
        link(at++);
        length = before;
      } else {
        before = length;
        length += lengthOf(xs[at] - xs[at - 1], ys[at - 1], ys[at] - ys[at - 1]);
      }
      cells[at].store(length, std::memory_order_relaxed);
    }
    link(part.vertices);
    cells[0].store(firstGap, std::memory_order_release);
    return cells;
  }

  double speedAt(double latitude, double dx, double dy) const {
    const bool onSphere = ground_ == Ground::kSphere;
    const double squared = onSphere ? 0 : wgs84::kEccentricity;
    const auto [sine, cosine] = turn(latitude);
    const double bulge = 1 / (1 - squared * sine * sine);
    const double east = cosine * dx, north = (1 - squared) * bulge * dy;
    return (onSphere ? kSphereRadius : wgs84::kRadius) * kRadiansPerDegree *
           std::sqrt(bulge * (east * east + north * north));
  }

  ORTHANT_INLINE double lengthOf(double dx, double y, double dy) const {
    return ground_ == Ground::kPlane ? std::sqrt(dx * dx + dy * dy) : lengthOnGlobe(dx, y, dy);
  }

  ORTHANT_NOINLINE double lengthOnGlobe(double dx, double y, double dy) const {
    const double extent = std::max(std::abs(dx), std::abs(dy));
    if (dy == 0 || !(extent > kTinyDegrees && extent < 2000)) return speedAt(y + dy / 2, dx, dy);
    const double pieces = std::ceil(extent);
    double sum = 0;
    for (int piece = 0; piece < pieces; ++piece) {
      sum += speedAt(y + dy * (piece + 0.5 - kGaussOffset) / pieces, dx, dy);
      sum += speedAt(y + dy * (piece + 0.5 + kGaussOffset) / pieces, dx, dy);
    }
    return sum / (2 * pieces);
  }

  const Layout& layout_;
  Ground ground_;
  std::span<double> lengths_;
  uint32_t firstVertex_;
};

}  // namespace orthant::ORTHANT_ISA::features
