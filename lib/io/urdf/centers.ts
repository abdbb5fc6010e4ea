// Where to put the spheres of a link. Nothing here affects whether they enclose it, only how tightly.
import * as math from '../../geometry/arithmetic.js';
import type { Point } from '../../geometry/index.js';

/**
 * The centre of a sphere, and its signed distance from the solids. At a radius `r`, the sphere
 * stands out from them by at most `r + height`, and by just that from a convex one.
 */
export interface Center {
  readonly point: Point;
  readonly height: number;
}

type SignedDistance = (point: Point) => number;

const ROUNDS = 64;

export function distanceBetween(a: Point, b: Point): number {
  const x = a[0] - b[0];
  const y = a[1] - b[1];
  const z = a[2] - b[2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** For each sample, the centre that reaches it with the least overhang, and that overhang. */
export function assign(
  samples: readonly Point[],
  centers: readonly Center[],
): { owners: Uint32Array; overhangs: Float64Array; worst: number } {
  const owners = new Uint32Array(samples.length);
  const overhangs = new Float64Array(samples.length).fill(Infinity);
  centers.forEach(({ point, height }, owner) => {
    for (let at = 0; at < samples.length; at++) {
      const overhang = distanceBetween(samples[at], point) + height;
      if (overhang >= overhangs[at]) continue;
      overhangs[at] = overhang;
      owners[at] = owner;
    }
  });
  return { owners, overhangs, worst: overhangs.reduce((most, own) => Math.max(most, own), 0) };
}

/** The centroids of `count` groups of equal size, from cuts across the longest side. */
function spreadOver(samples: readonly Point[], count: number): Point[] {
  if (count === 1 || samples.length === 1)
    return [math.scale(samples.reduce(math.add), 1 / samples.length)];
  const extent = math.subtract(samples.reduce(math.highest), samples.reduce(math.lowest));
  const axis = math.majorAxis(extent);
  const sorted = samples.toSorted((a, b) => a[axis] - b[axis]);
  const share = count >> 1;
  const cut = Math.max(1, Math.floor((samples.length * share) / count));
  return [
    ...spreadOver(sorted.slice(0, cut), share),
    ...spreadOver(sorted.slice(cut), count - share),
  ];
}

/** The centre that would be missed least, if the others reach its samples within `limit`; or -1. */
function findSpare(
  samples: readonly Point[],
  centers: readonly Center[],
  owners: Uint32Array,
  limit: number,
): number {
  const losses = centers.map((_, owner) => {
    const own = samples.filter((_, at) => owners[at] === owner);
    return assign(own, centers.toSpliced(owner, 1)).worst;
  });
  const least = Math.min(...losses);
  return least < limit ? losses.indexOf(least) : -1;
}

function slopeAt({ point, height }: Center, heightOf: SignedDistance, step: number): Point {
  return point.map((value, axis) => (heightOf(point.with(axis, value + step)) - height) / step);
}

/**
 * Up to `count` centres that reach all the samples with little overhang. As in Lloyd's method, each
 * round gives the samples to centres and then moves those: here down the slope of a power mean of
 * the overhangs, whose power grows until only the worst count. In a second descent, a centre
 * that the others can do without jumps to the worst sample, which suits irregular shapes.
 */
export function placeCenters(
  samples: readonly Point[],
  count: number,
  heightOf: SignedDistance,
): Center[] {
  const centerAt = (point: Point): Center => ({ point, height: heightOf(point) });
  let centers = spreadOver(samples, count).map(centerAt);
  let best = { centers, worst: Infinity };
  for (let round = 0; round < 2 * ROUNDS; round++) {
    const { owners, overhangs, worst } = assign(samples, centers);
    if (worst < best.worst) best = { centers, worst };
    if (worst === 0) break;
    const progress = (round % ROUNDS) / ROUNDS;
    const squarings = 1 + Math.floor(4 * progress);
    const pulls = centers.map(() => ({ weight: 0, direction: [0, 0, 0] }));
    samples.forEach((sample, at) => {
      const [pull, { point, height }] = [pulls[owners[at]], centers[owners[at]]];
      let weight = Math.max(0, overhangs[at] / worst);
      for (let i = 0; i < squarings; i++) weight *= weight;
      const share = weight / (overhangs[at] - height || 1);
      pull.weight += weight;
      for (let axis = 0; axis < 3; axis++)
        pull.direction[axis] += share * (sample[axis] - point[axis]);
    });
    const step = worst * 0.6 * (1.02 - progress) ** 2;
    const mayJump = round >= ROUNDS && round % 4 === 0;
    const spare = mayJump ? findSpare(samples, centers, owners, worst * (1.5 - progress / 2)) : -1;
    centers = centers.map((center, at) => {
      const { weight, direction } = pulls[at];
      if (at === spare) return centerAt(samples[overhangs.indexOf(worst)]);
      if (weight === 0) return center;
      const slope = slopeAt(center, heightOf, 1e-3 * step);
      const downhill = math.subtract(math.scale(direction, 1 / weight), slope);
      return centerAt(math.addScaled(center.point, downhill, step));
    });
  }
  return best.centers;
}
