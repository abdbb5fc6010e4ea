#pragma once

#include "robot/check.hpp"

namespace orthant::ORTHANT_ISA::robot {

// The answers of lib/robot/kernel.ts.
enum Outcome : uint8_t { kFree, kCollides, kTooLong };
inline constexpr double kMaxSamples = 0x1p26;

// Checks straight lines in joint space.
template <class T>
class Motion {
 public:
  Motion(const Table<T>& table, const Scene& scene, const Rules& rules)
      : table_(table),
        check_(table, scene, rules),
        joints_(table.frames.size()),
        travels_(table.groups.size() + table.pairs.size()) {}

  Outcome check(const double* from, const double* to, double step, double margin) {
    from_ = from;
    to_ = to;
    return step > 0 ? checkSamples(step) : checkSweep(margin);
  }

 private:
  static constexpr uint32_t kFirstStretches = 8;
  static constexpr uint32_t kSplit = 4;
  // The rest is left for rounding.
  static constexpr double kShareOfMargin = 0.9;
  // Each of at most 13 rounds of splitting replaces a vector of stretches with `kSplit` vectors.
  static constexpr size_t kMostStretches = 2 * kFirstStretches + 14 * kSplit * kLanes;

  struct Stretch {
    uint32_t begin;
    uint32_t end;
  };

  struct JointTravel {
    double change;
    // The farthest that it slides from 0.
    double slide;
    // The length of the chain from the base to here, with every slide.
    double chain;
  };

  // The lanes are spread over the whole line, so that a collision shows in the first pass.
  Outcome checkSamples(double step) {
    double squared = 0;
    for (size_t at = 0; at < table_.columns; ++at)
      squared += (to_[at] - from_[at]) * (to_[at] - from_[at]);
    const double gaps = std::max(std::ceil(std::sqrt(squared) / step), 1.0);
    if (!(gaps <= kMaxSamples)) return kTooLong;
    const uint32_t stride = static_cast<uint32_t>(gaps) / kLanes + 1;
    double firsts[kLanes];
    for (uint32_t lane = 0; lane < kLanes; ++lane) firsts[lane] = gaps - lane * stride;
    using Doubles = Lanes<double>;
    for (uint32_t pass = 0; pass < stride; ++pass) {
      const Doubles samples =
          max(Doubles::load(firsts) - Doubles::broadcast(pass), Doubles::broadcast(0));
      check_.robot.poseAlong(from_, to_, samples / Doubles::broadcast(gaps));
      if (check_.run(kAllLanes, kAllLanes) != 0) return kCollides;
    }
    return kFree;
  }

  // Adaptive bisection, after Schwarzer, Saha and Latombe (IEEE T-RO 2005). The line has `count`
  // equal steps, in each of which no sphere strays a margin from where it is in the middle. A
  // stretch of steps is free if the spheres at its middle are, grown by as much as they stray in
  // it. Any other is split, until one step collides.
  Outcome checkSweep(double margin) {
    Sweep<T> sweep{travels_.data(), {}, static_cast<T>(table_.rounding.after(measureJoints()))};
    const double count = std::max(std::ceil(measureTravels() / (2 * kShareOfMargin * margin)), 1.0);
    if (!(count >= 1 && count <= kMaxSamples)) return kTooLong;
    pending_ = 0;
    split({0, static_cast<uint32_t>(count)}, kFirstStretches);
    // Single steps along the whole line go first, since they find most collisions at once.
    for (size_t at = 0, first = pending_; count > kFirstStretches && at < first; ++at)
      split({stretches_[at].end - 1, stretches_[at].end}, 1);

    while (pending_ > 0) {
      const size_t taken = std::min<size_t>(kLanes, pending_);
      pending_ -= taken;
      Stretch own[kLanes];
      double middles[kLanes];
      double lengths[kLanes];
      uint32_t singles = 0;
      for (size_t lane = 0; lane < kLanes; ++lane) {
        const auto [begin, end] = own[lane] = stretches_[pending_ + std::min(lane, taken - 1)];
        middles[lane] = begin + end;
        lengths[lane] = end - begin;
        singles |= uint32_t{end - begin == 1} << lane;
      }
      const auto whole = Lanes<double>::broadcast(2 * count);
      sweep.shares = roundTo<T>(Lanes<double>::load(lengths) / whole);
      check_.robot.poseAlong(from_, to_, Lanes<double>::load(middles) / whole);
      uint32_t hits = check_.run(lowBits(taken), singles, &sweep);
      if ((hits & singles) != 0) return kCollides;
      for (; hits != 0; hits &= hits - 1) split(own[std::countr_zero(hits)], kSplit);
    }
    return kFree;
  }

  void split(Stretch whole, uint32_t parts) {
    const uint32_t length = (whole.end - whole.begin + parts - 1) / parts;
    requireIntact(pending_ + parts <= kMostStretches);
    for (uint32_t begin = whole.begin; begin < whole.end; begin += length)
      stretches_[pending_++] = {begin, std::min(whole.end, begin + length)};
  }

  // Gives the sum of the slides.
  double measureJoints() {
    double slid = 0;
    joints_[0] = {};
    for (size_t frame = 1; frame < table_.frames.size(); ++frame) {
      const Frame& about = table_.frames[frame];
      const Drive& drive = table_.drives[frame];
      const double first = drive.multiplier * from_[about.column] + drive.offset;
      const double last = drive.multiplier * to_[about.column] + drive.offset;
      const double slide = about.slides != 0 ? std::max(std::abs(first), std::abs(last)) : 0;
      joints_[frame] = {std::abs(last - first), slide,
                        joints_[about.parent].chain + drive.length + slide};
      slid += slide;
    }
    return slid;
  }

  // Gives the longest. Joints that carry both groups of a pair do not change their distance.
  double measureTravels() {
    size_t count = 0;
    for (size_t group = 0; group < table_.groups.size(); ++group)
      travels_[count++] = travelOf(group, 0, {kInfinity<double>, kInfinity<double>});
    for (size_t pair = 0; pair < table_.pairs.size(); ++pair) {
      const auto [a, b, commonFrame] = table_.pairs[pair];
      const Lever other = table_.pairLevers[pair];
      travels_[count++] = travelOf(a, commonFrame, other) + travelOf(b, commonFrame, other);
    }
    return count == 0 ? 0 : *std::max_element(travels_.data(), travels_.data() + count);
  }

  // The most that a centre of a group nears anything in a frame that carries it. Turning either of
  // two points about an axis changes their distance alike, so the shorter of their levers counts.
  // `other` has those of the thing in that frame, about the first joint on the way here.
  double travelOf(size_t group, size_t within, const Lever& other) const {
    const size_t last = table_.groups[group].frame;
    size_t first = last;
    while (table_.frames[first].parent > within && first > 0) first = table_.frames[first].parent;
    const double head = other.fromOrigin + joints_[first].slide - joints_[first].chain;
    double travel = 0;
    auto [lever, reach] = table_.levers[group];
    for (size_t frame = last; frame > within; frame = table_.frames[frame].parent) {
      lever = std::min(lever, frame == first ? other.fromAxis : head + joints_[frame].chain);
      travel += joints_[frame].change * (table_.frames[frame].slides != 0 ? 1 : lever);
      lever = reach += table_.drives[frame].length + joints_[frame].slide;
    }
    return travel;
  }

  const Table<T>& table_;
  Check<T> check_;
  const double* from_ = nullptr;
  const double* to_ = nullptr;
  Workspace<JointTravel, 16> joints_;
  Workspace<double, 256> travels_;
  Stretch stretches_[kMostStretches];
  size_t pending_ = 0;
};

}  // namespace orthant::ORTHANT_ISA::robot
