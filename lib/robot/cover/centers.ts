// Where to put the spheres of a link. Nothing here affects whether they enclose it, only how tightly.

import type { Region } from './region.js';

/**
 * The centres of spheres, and their signed distances from the region. At a radius `r`, a sphere
 * stands out from it by at most `r + height`, and by just that from a convex one.
 */
export interface Centers {
  readonly points: Float64Array;
  readonly heights: Float64Array;
}

const ROUNDS = 32;

export function distanceBetween(a: Float64Array, i: number, b: Float64Array, j: number): number {
  const x = a[3 * i] - b[3 * j];
  const y = a[3 * i + 1] - b[3 * j + 1];
  const z = a[3 * i + 2] - b[3 * j + 2];
  return Math.sqrt(x * x + y * y + z * z);
}

/** Gives each sample to the centre that reaches it with the least overhang. */
export class Assignment {
  readonly owners: Uint32Array;
  readonly overhangs: Float64Array;
  /** For each centre, the worst overhang at which the others would reach its samples. */
  readonly losses: Float64Array;
  worst = 0;
  worstSample = 0;

  constructor(samples: Float64Array, { points, heights }: Centers) {
    const owners = (this.owners = new Uint32Array(samples.length / 3));
    const overhangs = (this.overhangs = new Float64Array(owners.length));
    const losses = (this.losses = new Float64Array(heights.length));
    for (let sample = 0; sample < owners.length; sample++) {
      let owner = 0;
      let least = Infinity;
      let second = Infinity;
      for (let center = 0; center < heights.length; center++) {
        const overhang = distanceBetween(samples, sample, points, center) + heights[center];
        if (overhang >= second) continue;
        second = Math.max(least, overhang);
        if (overhang >= least) continue;
        least = overhang;
        owner = center;
      }
      owners[sample] = owner;
      overhangs[sample] = least;
      if (second > losses[owner]) losses[owner] = second;
      if (least <= this.worst) continue;
      this.worst = least;
      this.worstSample = sample;
    }
  }
}

/** The centroids of `count` groups of equal size, from cuts across the longest side. */
function spreadOver(samples: Float64Array, group: Uint32Array, count: number): number[] {
  const [sums, sides] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (let axis = 0; axis < 3; axis++) {
    let [low, high] = [Infinity, -Infinity];
    for (const sample of group) {
      const value = samples[3 * sample + axis];
      sums[axis] += value;
      low = Math.min(low, value);
      high = Math.max(high, value);
    }
    sides[axis] = high - low;
  }
  if (count === 1 || group.length === 1) return sums.map((sum) => sum / group.length);
  const axis = sides.indexOf(Math.max(...sides));
  group.sort((a, b) => samples[3 * a + axis] - samples[3 * b + axis]);
  const share = count >> 1;
  const cut = Math.max(1, Math.floor((group.length * share) / count));
  return [
    ...spreadOver(samples, group.subarray(0, cut), share),
    ...spreadOver(samples, group.subarray(cut), count - share),
  ];
}

/** For each centre, the sum of the weighted unit vectors to its samples, and then of the weights. */
function pullsOn(
  { points, heights }: Centers,
  samples: Float64Array,
  { owners, overhangs, worst }: Assignment,
  squarings: number,
): Float64Array {
  const pulls = new Float64Array(4 * heights.length);
  for (let sample = 0; sample < owners.length; sample++) {
    const owner = owners[sample];
    let weight = Math.max(0, overhangs[sample] / worst);
    for (let i = 0; i < squarings; i++) weight *= weight;
    const share = weight / (overhangs[sample] - heights[owner] || 1);
    for (let axis = 0; axis < 3; axis++)
      pulls[4 * owner + axis] += share * (samples[3 * sample + axis] - points[3 * owner + axis]);
    pulls[4 * owner + 3] += weight;
  }
  return pulls;
}

/**
 * Up to `count` centres that reach all the samples with little overhang. As in Lloyd's method, each
 * round gives the samples to centres and then moves those: here down the slope of a power mean of
 * the overhangs, whose power grows until only the worst count. In a second descent, a centre
 * that the others can do without jumps to the worst sample, which suits irregular shapes.
 */
export function placeCenters(region: Region, samples: Float64Array, count: number): Centers {
  const all = new Uint32Array(samples.length / 3).map((_, sample) => sample);
  let points = Float64Array.from(spreadOver(samples, all, count));
  let best: { centers: Centers; worst: number } | undefined;
  for (let round = 0; ; round++) {
    const { heights, slopes } = region.measure(points);
    const centers = { points, heights };
    const assignment = new Assignment(samples, centers);
    const { worst, worstSample, losses } = assignment;
    if (!best || worst < best.worst) best = { centers, worst };
    if (worst === 0 || round === 2 * ROUNDS) return best.centers;
    const progress = (round % ROUNDS) / ROUNDS;
    const pulls = pullsOn(centers, samples, assignment, 1 + Math.floor(4 * progress));
    const step = worst * 0.6 * (1.02 - progress) ** 2;
    points = points.slice();
    for (let center = 0; center < heights.length; center++) {
      const weight = pulls[4 * center + 3];
      for (let axis = 0, at = 3 * center; weight > 0 && axis < 3; axis++, at++)
        points[at] += step * (pulls[4 * center + axis] / weight - slopes[at]);
    }
    const least = Math.min(...losses);
    if (round >= ROUNDS && round % 4 === 0 && least < worst * (1.5 - progress / 2))
      points.set(samples.subarray(3 * worstSample, 3 * worstSample + 3), 3 * losses.indexOf(least));
  }
}
