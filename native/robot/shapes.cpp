#include "robot/shapes.hpp"

#include <vector>

#include "robot/shape.hpp"
#include "robot/trigonometry.hpp"

namespace orthant::ORTHANT_ISA::robot {
namespace {

// Whether two parts are too far apart to touch, by the balls around them.
bool areFar(const Ball<double>& a, const Placement& ours, const Ball<double>& b,
            const Placement& theirs, double reach) {
  const Point offset =
      ours.move(std::bit_cast<Point>(a.center)) - theirs.move(std::bit_cast<Point>(b.center));
  const double apart = (a.radius + b.radius + reach) * (1 + 0x1p-20);
  return dot(offset, offset) > apart * apart;
}

// `placement` takes the cloud to the coordinates of the shape.
bool touchesCloud(const Shape& shape, const Placement& placement, const Scene& world, size_t part,
                  double reach) {
  Clouds clouds;
  clouds.open(world, world.parts[part]);
  PointTest test(shape, reach + world.numbers[part].radius);
  const auto [x, y, z] = placement.moveBack(shape.center());
  return clouds.anyPointNear({x, y, z}, test.farthest(),
                             [&](Point point) { return test.touches(placement.move(point)); });
}

}  // namespace

Shapes::Shapes(std::span<const uint8_t> bytes, size_t slots) : Shapes(Packed(bytes), slots) {}

Shapes::Shapes(Packed packed, size_t slots)
    : columns_(packed.next<uint32_t>("columns", 1)[0]),
      frames_(packed.next<Frame>("frames")),
      drives_(packed.next<Drive>("drives", frames_.size())),
      mounts_(packed.next<Placement>("mounts", frames_.size())),
      links_(packed.next<LinkShapes>("links")),
      blocks_(packed.next<uint8_t>("blocks")),
      // A `Block` takes bytes that a build could write to, but no search does.
      scene_(packed.next<uint8_t>("scene"), {const_cast<uint8_t*>(blocks_.data()), blocks_.size()}),
      balls_(packed.next<Ball<double>>("balls", scene_.parts.size())),
      poses_(new Placement[slots * frames_.size()]) {
  requireArgument(formTree(frames_, columns_));
}

void Shapes::pose(size_t slot, const double* q, size_t stride) {
  Placement* poses = &poses_[slot * frames_.size()];
  poses[0] = mounts_[0];
  for (size_t first = 1; first < frames_.size(); first += kLanes) {
    const size_t count = std::min<size_t>(kLanes, frames_.size() - first);
    double values[kLanes] = {};
    for (size_t lane = 0; lane < count; ++lane) {
      const Drive& drive = drives_[first + lane];
      values[lane] = drive.multiplier * q[frames_[first + lane].column * stride] + drive.offset;
    }
    const Turn<double> turns = turnBy<double>(Lanes<double>::load(values));
    for (size_t lane = 0; lane < count; ++lane) {
      const Frame& frame = frames_[first + lane];
      Placement& own = poses[first + lane] = poses[frame.parent].compose(mounts_[first + lane]);
      if (frame.slides != 0) {
        own.origin = own.origin + own.axes[2] * values[lane];
        continue;
      }
      const auto [x, y, z] = own.axes;
      own.axes[0] = x * laneOf(turns.cosine, lane) + y * laneOf(turns.sine, lane);
      own.axes[1] = y * laneOf(turns.cosine, lane) - x * laneOf(turns.sine, lane);
    }
  }
}

bool Shapes::touchesLink(size_t slot, size_t link, size_t other, double reach) {
  const LinkShapes& ours = linkAt(link);
  const LinkShapes& theirs = linkAt(other);
  for (size_t one = ours.first; one < ours.end; ++one) {
    for (size_t another = theirs.first; another < theirs.end; ++another) {
      if (areFar(balls_[one], frameOf(slot, ours), balls_[another], frameOf(slot, theirs), reach))
        continue;
      const Placement placement = placed(slot, ours, one).relate(placed(slot, theirs, another));
      if (Shape(scene_, one)
              .touches(Shape(scene_, another), placement, reach, wayBetween(one, another)))
        return true;
    }
  }
  return false;
}

bool Shapes::touchesPart(size_t slot, size_t link, const Scene& world, size_t part, double reach) {
  requireArgument(part < world.parts.size());
  const LinkShapes& ours = linkAt(link);
  const Placement theirs = placementOf(world.numbers[part].pose);
  for (size_t one = ours.first; one < ours.end; ++one) {
    const Shape shape(scene_, one);
    const Placement placement = placed(slot, ours, one).relate(theirs);
    if (world.parts[part].isCloud() ? touchesCloud(shape, placement, world, part, reach)
                                    : shape.touches(Shape(world, part), placement, reach,
                                                    wayBetween(one, scene_.parts.size() + part)))
      return true;
  }
  return false;
}

void Shapes::flagPoints(const Coordinates& points, size_t first, size_t count, double reach,
                        uint8_t* flags) const {
  // Neighbours in a depth image are near each other, so the box of a short run misses most shapes.
  constexpr size_t kRun = 64;
  std::vector<Point> run(count);
  points.copyTo(&run[0].x, 3 * first, 3 * count);
  std::vector<std::pair<Point, Point>> boxes;
  for (size_t begin = 0; begin < count; begin += kRun) {
    Point low = run[begin];
    Point high = low;
    for (size_t at = begin; at < std::min(count, begin + kRun); ++at) {
      const auto [x, y, z] = run[at];
      low = {std::min(low.x, x), std::min(low.y, y), std::min(low.z, z)};
      high = {std::max(high.x, x), std::max(high.y, y), std::max(high.z, z)};
    }
    boxes.emplace_back(low, high);
  }
  std::fill_n(flags, count, 0);
  for (size_t link = 0; link < links_.size(); ++link) {
    const LinkShapes& own = linkAt(link);
    for (size_t part = own.first; part < own.end; ++part) {
      const Shape shape(scene_, part);
      const Placement placement = placed(0, own, part);
      const Point center = placement.move(shape.center());
      PointTest test(shape, reach);
      const double farthest = test.farthest() + 0x1p-40 * center.largest();
      for (size_t begin = 0; begin < count; begin += kRun) {
        const auto& [low, high] = boxes[begin / kRun];
        const Point below = low - center;
        const Point above = center - high;
        if (std::max({below.x, below.y, below.z, above.x, above.y, above.z}) > farthest) continue;
        for (size_t at = begin; at < std::min(count, begin + kRun); ++at) {
          if (flags[at] == 0 && test.touches(placement.moveBack(run[at]))) flags[at] = 1;
        }
      }
    }
  }
}

const Shapes::LinkShapes& Shapes::linkAt(size_t link) const {
  requireArgument(link < links_.size() && links_[link].frame < frames_.size() &&
                  links_[link].end <= scene_.parts.size());
  return links_[link];
}

Placement Shapes::placed(size_t slot, const LinkShapes& link, size_t shape) const {
  return frameOf(slot, link).compose(placementOf(scene_.numbers[shape].pose));
}

}  // namespace orthant::ORTHANT_ISA::robot
