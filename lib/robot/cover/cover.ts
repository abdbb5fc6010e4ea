import type { Solid } from '../link-shapes.js';
import type { LinkSphere } from '../model.js';
import { Cells, nearestIn } from './cells.js';
import { Assignment, type Centers, distanceBetween, placeCenters } from './centers.js';
import { extremesOf, Region } from './region.js';

export const SPHERES_PER_LINK = 12;

const CELLS_PER_SPHERE = 20;
/** What every sphere gains, as a share of the overhang and of its radius, so that the proof ends. */
const SLACK = { ofOverhang: 0.08, ofRadius: 0.03 };
/** Far more than rounding can move a point, as a share of its coordinates; a mesh may be in float32. */
const ROUNDING = 2 ** -21;

/** Points of the region, spread evenly but for more on its edges and corners. */
function samplesOf(region: Region, count: number, least: number): Float64Array {
  const cells = new Cells(region.box);
  while (cells.count < count && cells.radius > least) {
    cells.split();
    cells.measure(region);
  }
  return nearestIn(region, cells.corners()).points;
}

/** Grows the sphere that reaches each point with the least overhang, unless one holds it. */
function reach(points: Float64Array, centers: Centers, radii: Float64Array): void {
  for (let point = 0; point < points.length / 3; point++) {
    let owner = -1;
    let least = Infinity;
    for (let at = 0; at < radii.length && least > -Infinity; at++) {
      const needed = distanceBetween(points, point, centers.points, at);
      const overhang = needed <= radii[at] ? -Infinity : needed + centers.heights[at];
      if (overhang >= least) continue;
      least = overhang;
      owner = at;
    }
    if (least > -Infinity) radii[owner] = least - centers.heights[owner];
  }
}

/**
 * Radii at which the spheres hold the whole region. A cell is settled once it is clear of the region
 * or inside one sphere. Any other makes a sphere reach its nearest point of the region, and is split,
 * so a cell that is small beside the slack is always settled.
 */
function radiiFor(
  region: Region,
  centers: Centers,
  samples: Float64Array,
  least: number,
): number[] {
  const { points, heights } = centers;
  const { owners, overhangs, worst } = new Assignment(samples, centers);
  const radii = new Float64Array(heights.length).fill(-Infinity);
  owners.forEach(
    (at, sample) => (radii[at] = Math.max(radii[at], overhangs[sample] - heights[at])),
  );
  const used = radii.filter((radius) => radius >= 0);
  const mean = used.reduce((sum, radius) => sum + radius, 0) / used.length;
  const slack = Math.max(SLACK.ofOverhang * worst, SLACK.ofRadius * mean, least);

  const cells = new Cells(region.box);
  const isOpen = (cell: number): boolean => {
    const { centers: middles, half } = cells;
    for (let at = 0; at < radii.length; at++) {
      const x = Math.abs(middles[3 * cell] - points[3 * at]) + half[0];
      const y = Math.abs(middles[3 * cell + 1] - points[3 * at + 1]) + half[1];
      const z = Math.abs(middles[3 * cell + 2] - points[3 * at + 2]) + half[2];
      if (Math.sqrt(x * x + y * y + z * z) <= radii[at] + slack) return false;
    }
    return true;
  };
  while (cells.count > 0 && cells.radius > slack / 8) {
    cells.split();
    cells.keep(isOpen);
    cells.measure(region);
    reach(cells.witnesses, centers, radii);
    cells.keep(isOpen);
  }
  return Array.from(radii, (radius) => radius + slack);
}

/** Up to `count` spheres that hold every point of the solids, and a bound on how far they stand out. */
export function coverWithSpheres(
  solids: readonly Solid[],
  count: number,
): { spheres: LinkSphere[]; overhang: number } {
  if (solids.length === 0) return { spheres: [], overhang: 0 };
  const region = new Region(solids);
  const { min, max } = region.box;
  const rounding = ROUNDING * Math.max(...max, ...min.map(Math.abs), 1e-12);
  const samples = samplesOf(region, CELLS_PER_SPHERE * Math.max(count, 8), rounding);
  const centers = placeCenters(region, samples, count);
  const spheres: LinkSphere[] = [];
  let overhang = 0;
  radiiFor(region, centers, samples, rounding).forEach((enough, at) => {
    if (!(enough > 0)) return;
    const center = Array.from(centers.points.subarray(3 * at, 3 * at + 3), (value) => value + 0);
    const radius = Math.min(enough, region.farthestFrom(center)) + rounding;
    spheres.push({ center, radius, cover: true });
    // An open mesh can wind round points that are nearer to the side of its box than to a triangle.
    const height = Math.max(centers.heights[at], region.box.signedDistanceToPoint(center));
    overhang = Math.max(overhang, radius + height);
  });
  return { spheres, overhang };
}

function holdsAll(spheres: readonly LinkSphere[], points: Float64Array): boolean {
  const centers = Float64Array.from(spheres.flatMap(({ center }) => [...center]));
  for (let point = 0; point < points.length / 3; point++) {
    if (!spheres.some(({ radius }, at) => distanceBetween(points, point, centers, at) <= radius))
      return false;
  }
  return true;
}

/** The spheres of a link, with a new cover if it has none, or one that its solids have outgrown. */
export function withCover(
  spheres: readonly LinkSphere[],
  solids: readonly Solid[],
): readonly LinkSphere[] {
  const old = spheres.filter(({ cover }) => cover);
  if (extremesOf(solids).every((points) => holdsAll(old, points))) return spheres;
  const count = Math.max(old.length, SPHERES_PER_LINK);
  return [...spheres.filter(({ cover }) => !cover), ...coverWithSpheres(solids, count).spheres];
}
