#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "indexes/kdtree/cloud/own_neighbors.hpp"
#include "simd/rounding.hpp"

namespace orthant::ORTHANT_ISA::kdtree {

// Writes the normal of each neighbourhood; lib/indexes/kdtree/cloud/plane-fit.ts explains the
// arithmetic. Covariances wait until there is one for each lane.
class PlaneFitter : public NeighborhoodSink {
 public:
  // `points` are by id, three numbers each, as are `normals`.
  PlaneFitter(Coordinates points, const double* viewpoint, std::span<double> normals)
      : points_(points), viewpoint_(viewpoint), normals_(normals) {}

  void take(const Neighborhood& found) override {
    points_.visit([&](const auto* points) { measure(points, found); });
    ids_[waiting_] = found.id;
    if (++waiting_ == kTogether) flush();
  }

  void flush() {
    for (int at = 0; at < 9; ++at)
      std::fill_n(vectors_[at / 3][at % 3], kTogether, at / 3 == at % 3 ? 1 : 0);
    for (int step = 0; step < 3 * kSweeps; ++step) rotate(step % 3);
    for (size_t lane = 0; lane < waiting_; ++lane) write(lane);
    waiting_ = 0;
  }

 private:
  static constexpr size_t kTogether = 32;
  static constexpr int kSweeps = 5;
  static constexpr double kNegligible = 1e-30;
  static constexpr double kFlat = 1e-13;

  template <class Source>
  void measure(const Source* points, const Neighborhood& found) {
    double own[3];
    for (size_t axis = 0; axis < 3; ++axis)
      origins_[axis][waiting_] = own[axis] = points[size_t{3} * found.id + axis];
    double sumX = 0, sumY = 0, sumZ = 0, xx = 0, yy = 0, zz = 0, yz = 0, zx = 0, xy = 0;
    for (const size_t id : found.ids) {
      requireIntact(3 * id < points_.length);
      const double x = points[3 * id] - own[0];
      const double y = points[3 * id + 1] - own[1];
      const double z = points[3 * id + 2] - own[2];
      sumX += x, sumY += y, sumZ += z;
      xx += x * x, yy += y * y, zz += z * z;
      yz += y * z, zx += z * x, xy += x * y;
    }
    const double share = 1 / static_cast<double>(std::max<size_t>(found.ids.size(), 1));
    const double x = sumX * share, y = sumY * share, z = sumZ * share;
    const double variances[] = {xx * share - x * x, yy * share - y * y, zz * share - z * z};
    const double covariances[] = {yz * share - y * z, zx * share - z * x, xy * share - x * y};
    const double trace = variances[0] + variances[1] + variances[2];
    const double scale = trace > 1e-300 ? 1 / trace : 0;
    traces_[waiting_] = trace;
    for (size_t axis = 0; axis < 3; ++axis) {
      diagonal_[axis][waiting_] = variances[axis] * scale;
      across_[axis][waiting_] = covariances[axis] * scale;
    }
  }

  // One Jacobi rotation, about axis `r`.
  void rotate(int r) {
    using Lanes = Vec<double>;
    const int p = (r + 1) % 3;
    const int q = (r + 2) % 3;
    const Lanes zero = Lanes::broadcast(0);
    const Lanes one = Lanes::broadcast(1);
    const Lanes negligible = Lanes::broadcast(kNegligible);
    for (size_t at = 0; at < kTogether; at += Lanes::kLanes) {
      const Lanes entry = Lanes::load(across_[r] + at);
      const Lanes off = select(abs(entry) < negligible, zero, entry);
      const Lanes first = Lanes::load(diagonal_[p] + at);
      const Lanes second = Lanes::load(diagonal_[q] + at);
      const Lanes gap = second - first;
      const Lanes twice = off + off;
      const Lanes run = max(abs(gap) + squareRootOf(gap * gap + twice * twice), negligible);
      const Lanes tangent = select(gap < zero, zero - twice, twice) / run;
      const Lanes cosine = one / squareRootOf(one + tangent * tangent);
      const Lanes sine = tangent * cosine;
      (first - tangent * off).store(diagonal_[p] + at);
      (second + tangent * off).store(diagonal_[q] + at);
      zero.store(across_[r] + at);
      const auto turn = [&](double* xs, double* ys) {
        const Lanes x = Lanes::load(xs + at);
        const Lanes y = Lanes::load(ys + at);
        (cosine * x - sine * y).store(xs + at);
        (sine * x + cosine * y).store(ys + at);
      };
      turn(across_[q], across_[p]);
      for (int axis = 0; axis < 3; ++axis) turn(vectors_[p][axis], vectors_[q][axis]);
    }
  }

  void write(size_t lane) const {
    const auto spread = [&](int which) { return diagonal_[which][lane]; };
    int least = spread(1) < spread(0) ? 1 : 0;
    if (spread(2) < spread(least)) least = 2;
    const int next = (least + 1) % 3;
    const int last = (least + 2) % 3;
    const int middle = spread(last) < spread(next) ? last : next;
    double noise = 0;
    double facing = 0;
    for (int axis = 0; axis < 3; ++axis) {
      noise += std::abs(vectors_[middle][axis][lane] * origins_[axis][lane]);
      facing += vectors_[least][axis][lane] * (viewpoint_[axis] - origins_[axis][lane]);
    }
    noise *= points_.precision == Precision::kFloat32 ? 0x1p-24 : 0x1p-53;
    const bool spansPlane =
        spread(middle) > kFlat && spread(middle) * traces_[lane] > noise * noise;
    const double sign = !spansPlane ? 0 : facing < 0 ? -1 : 1;
    for (int axis = 0; axis < 3; ++axis)
      normals_[size_t{3} * ids_[lane] + axis] = sign * vectors_[least][axis][lane] + 0.0;
  }

  Coordinates points_;
  const double* viewpoint_;
  std::span<double> normals_;

  size_t waiting_ = 0;
  uint32_t ids_[kTogether] = {};
  double origins_[3][kTogether] = {};
  double traces_[kTogether] = {};
  double diagonal_[3][kTogether] = {};
  // The entry between the other two axes.
  double across_[3][kTogether] = {};
  double vectors_[3][3][kTogether] = {};
};

}  // namespace orthant::ORTHANT_ISA::kdtree
