// Queries on the segment from `a` to `b`, which triangles, capsules and cylinders share.
import type { PointLike } from '../core/input/rows.js';
import * as math from './arithmetic.js';
import type { Crossing, Nearest } from './convex-shape.js';
import { FeatureId } from './feature-id.js';
import { orientation } from './orientation.js';
import { sight } from './shear.js';

/** `side` is negative for a query from the right of a 2-D segment, and positive from the left. */
function featureAt(fraction: number, dimensions: number, side: () => number): FeatureId {
  if (fraction === 0 || fraction === 1) return FeatureId.vertex(fraction);
  return dimensions === 2 ? FeatureId.face(side() > 0 ? 1 : 0) : FeatureId.edge(0);
}

export function nearestOnSegment(a: PointLike, b: PointLike, point: PointLike): Nearest {
  const step = math.subtract(b, a);
  const heading = math.moderate(step);
  const major = math.majorAxis(step);
  const reach = math.dot(math.subtract(point, a), heading);
  const fraction = reach > 0 ? Math.min(1, reach / math.dot(step, heading)) : 0;
  // Interpolation rounds, so a point that is exactly on the segment must be recognised as such.
  const isOn =
    point[major] >= Math.min(a[major], b[major]) &&
    point[major] <= Math.max(a[major], b[major]) &&
    step.every((extent, axis) =>
      extent === 0
        ? point[axis] === a[axis]
        : axis === major ||
          orientation(a[major], a[axis], b[major], b[axis], point[major], point[axis]) === 0,
    );
  const nearest = isOn ? math.copy(point) : math.lerp(a, b, fraction);
  return {
    point: nearest,
    squaredDistance: math.squaredDistance(point, nearest),
    isInside: isOn,
    feature: featureAt(fraction, a.length, () =>
      orientation(a[0], a[1], b[0], b[1], point[0], point[1]),
    ),
    location: [1 - fraction, fraction],
  };
}

/** Beyond 2-D, a line meets a segment if it misses by no more than this share of their distance. */
const ROUNDING = 16 * Number.EPSILON;

export function segmentCrossings(
  a: PointLike,
  b: PointLike,
  origin: PointLike,
  direction: PointLike,
): Crossing[] {
  const [from, to] = [sight(a, origin, direction), sight(b, origin, direction)];
  const slack =
    a.length > 2 ? ROUNDING * Math.max(math.distance(a, origin), math.distance(b, origin)) : 0;
  const isOnLine = (across: number[]): boolean => across.every((gap) => Math.abs(gap) <= slack);
  const endOn = (time: number, end: number): Crossing => ({
    time,
    normal: direction,
    feature: FeatureId.vertex(end),
  });
  if (isOnLine(from.across) && isOnLine(to.across)) return [from.time, to.time].map(endOn);

  const axis = math.majorAxis(math.subtract(to.across, from.across));
  const [start, end] = [from.across[axis], to.across[axis]];
  if (start === end) return [];
  const fraction = math.clamp(start / (start - end), 0, 1);
  const meets =
    a.length === 2
      ? Math.sign(start) !== Math.sign(end)
      : isOnLine(math.lerp(from.across, to.across, fraction));
  if (!meets) return [];
  const heading = math.unit(math.subtract(b, a)) as number[];
  return [
    {
      time: math.mix(from.time, to.time, fraction),
      normal: math.reject(direction, heading),
      feature: featureAt(
        fraction,
        a.length,
        () => heading[1] * direction[0] - heading[0] * direction[1],
      ),
    },
  ];
}

/** Where a line meets the core of a round shape so thin that rounding loses its side, face 0. */
export function coreCrossings(
  { a, b, radius }: { a: PointLike; b: PointLike; radius: number },
  origin: PointLike,
  direction: PointLike,
): Crossing[] {
  if (radius > ROUNDING * (math.distance(origin, a) + math.distance(b, a))) return [];
  const feature = FeatureId.face(0);
  return segmentCrossings(a, b, origin, direction).map((crossing) => ({ ...crossing, feature }));
}
