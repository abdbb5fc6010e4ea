#pragma once

#include <algorithm>

#include "search/globe/sphere.hpp"

namespace orthant::ORTHANT_ISA::features {

// The area between a straight edge and a base line, for each unit of x that the edge spans.
class Heights {
 public:
  // A radius of 0 stands for the plane. `eccentricity` is squared.
  Heights(double radius, double eccentricity)
      : scale_(radius * radius * (1 - eccentricity) * kRadiansPerDegree),
        eccentricity_(eccentricity) {}

  // A base near the edges keeps small areas from drowning in rounding.
  void setBase(double y) { base_ = scale_ == 0 ? y : zone(y); }

  // For an edge whose y runs from `from` to `to`.
  double mean(double from, double to) const {
    if (scale_ == 0) return (from - base_ + (to - base_)) / 2;
    const double rise = to - from;
    int pieces = 1;
    while (pieces * kPiece < std::abs(rise) && pieces * kPiece < 180) ++pieces;
    const auto at = [&](double place) { return zone(from + rise * place / pieces) - base_; };
    double sum = 0;
    for (int piece = 0; piece < pieces; ++piece) {
      const double middle = piece + 0.5;
      sum += 5 * (at(middle - kGaussOffset) + at(middle + kGaussOffset)) + 8 * at(middle);
    }
    return scale_ * sum / (18 * pieces);
  }

 private:
  // Over this many degrees, the three-point rule of Gauss and Legendre is as good as a double.
  static constexpr double kPiece = 2;
  static constexpr double kGaussOffset = 0.3872983346207417;
  static constexpr int kTerms = 8;

  // The area from the equator to a latitude, but for `scale_`: the integral of (1 - e² s²)^-2 over
  // the sine s, as a series.
  double zone(double latitude) const {
    const double sine = turn(latitude).sine;
    if (eccentricity_ == 0) return sine;
    const double ratio = eccentricity_ * sine * sine;
    double sum = 0;
    for (int term = kTerms - 1; term >= 0; --term)
      sum = sum * ratio + (term + 1.0) / (2 * term + 1);
    return sine * sum;
  }

  double scale_, eccentricity_;
  double base_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::features
