// Esri's polygons are a bare list of rings: shells run clockwise, and holes the other way.
import type { Geometry } from '../geojson-types.js';

type Coordinates = ArrayLike<number>;

interface Ring {
  number: number;
  /** Where its x and y start and end. */
  begin: number;
  end: number;
  /** Twice the area; positive if anticlockwise. */
  area: number;
  min: number[];
  max: number[];
  /** How far its outline travels along x, and along y. */
  travel: number[];
}

interface Hole extends Ring {
  /** A point well inside it, since its outline may touch its shell or pass it by a rounding. */
  probe: number[];
  shell?: Ring;
}

function measure(xy: Coordinates, number: number, begin: number, end: number): Ring {
  const [x0, y0] = [xy[begin], xy[begin + 1]];
  const [min, max, travel] = [
    [x0, y0],
    [x0, y0],
    [0, 0],
  ];
  let area = 0;
  for (let at = begin + 2; at < end; at += 2) {
    area += (xy[at - 2] - x0) * (xy[at + 1] - y0) - (xy[at] - x0) * (xy[at - 1] - y0);
    for (let axis = 0; axis < 2; axis++) {
      min[axis] = Math.min(min[axis], xy[at + axis]);
      max[axis] = Math.max(max[axis], xy[at + axis]);
      travel[axis] += Math.abs(xy[at + axis] - xy[at + axis - 2]);
    }
  }
  return { number, begin, end, area, min, max, travel };
}

/** Where the edge from `a` to `b` is on the other axis, when it is at `level` on this one. */
function crossing(xy: Coordinates, a: number, b: number, axis: number, level: number): number {
  const share = (level - xy[a + axis]) / (xy[b + axis] - xy[a + axis]);
  return xy[a + 1 - axis] + share * (xy[b + 1 - axis] - xy[a + 1 - axis]);
}

/** The middle of the widest stretch of a level line that is inside a ring. */
function interiorPoint(xy: Coordinates, { begin, end, min, max }: Ring): number[] {
  // Not half way up, where regular shapes have edges.
  const y = min[1] + 0.4871 * (max[1] - min[1]);
  const xs = [];
  for (let b = begin, a = end - 2; b < end; a = b, b += 2)
    if (xy[a + 1] > y !== xy[b + 1] > y) xs.push(crossing(xy, a, b, 1, y));
  xs.sort((a, b) => a - b);
  let widest = 0;
  for (let at = 2; at + 1 < xs.length; at += 2)
    if (xs[at + 1] - xs[at] > xs[widest + 1] - xs[widest]) widest = at;
  return [xs.length > 1 ? (xs[widest] + xs[widest + 1]) / 2 : (min[0] + max[0]) / 2, y];
}

const sortedAlong = (holes: Hole[], axis: number): Hole[] =>
  holes.toSorted((a, b) => a.probe[axis] - b.probe[axis]);

/** The first of the sorted holes whose probe is at `level` or beyond. */
function firstFrom(holes: Hole[], axis: number, level: number): number {
  let low = 0;
  for (let high = holes.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (holes[middle].probe[axis] < level) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The smaller holes without a shell whose probes are in the box of this one. */
function candidatesFor({ min, max, area }: Ring, sorted: Hole[][]): Hole[] {
  const ranges = sorted.map((holes, axis) =>
    [min, max].map((corner) => firstFrom(holes, axis, corner[axis])),
  );
  const axis = Number(ranges[1][1] - ranges[1][0] < ranges[0][1] - ranges[0][0]);
  const found = [];
  for (let at = ranges[axis][0]; at < ranges[axis][1]; at++) {
    const hole = sorted[axis][at];
    const across = hole.probe[1 - axis];
    const isInBox = across >= min[1 - axis] && across <= max[1 - axis];
    if (!hole.shell && isInBox && Math.abs(hole.area) < Math.abs(area)) found.push(hole);
  }
  return found;
}

/** Counts crossings for all probes in one walk round the shell, by rays that meet few edges. */
function claimHoles(xy: Coordinates, shell: Ring, candidates: Hole[]): void {
  const { begin, end, min, max, travel } = shell;
  const axis = Number(travel[1] * (max[0] - min[0]) < travel[0] * (max[1] - min[1]));
  const holes = sortedAlong(candidates, axis);
  const inside = new Uint8Array(holes.length);
  for (let b = begin, a = end - 2; b < end; a = b, b += 2) {
    const high = Math.max(xy[a + axis], xy[b + axis]);
    let at = firstFrom(holes, axis, Math.min(xy[a + axis], xy[b + axis]));
    for (; at < holes.length && holes[at].probe[axis] < high; at++) {
      const { probe } = holes[at];
      if (probe[1 - axis] < crossing(xy, a, b, axis, probe[axis])) inside[at] ^= 1;
    }
  }
  for (let at = 0; at < holes.length; at++) if (inside[at]) holes[at].shell = shell;
}

/**
 * The numbers of the rings of each polygon, shell first. Ring `n` has the vertices from `starts[n]`
 * to `starts[n + 1]`. A hole goes to the smallest shell around it, and one that has none is a shell.
 */
export function groupRings(xy: Coordinates, starts: number[]): number[][] {
  if (starts.length === 2) return [[0]];
  const rings = starts
    .slice(1)
    .map((end, number) => measure(xy, number, 2 * starts[number], 2 * end))
    .filter(({ begin, end }) => end > begin);
  const bySize = rings.toSorted((a, b) => Math.abs(a.area) - Math.abs(b.area));
  // The largest ring is a shell, whichever way its writer winds them.
  const winding = Math.sign(bySize.at(-1)?.area ?? 0);
  const isShell = ({ area }: Ring): boolean => Math.sign(area) === winding;
  const holes: Hole[] = rings
    .filter((ring) => !isShell(ring))
    .map((ring) => ({ ...ring, probe: interiorPoint(xy, ring), shell: undefined }));
  const sorted = [sortedAlong(holes, 0), sortedAlong(holes, 1)];
  for (const shell of holes.length > 0 ? bySize.filter(isShell) : []) {
    const candidates = candidatesFor(shell, sorted);
    if (candidates.length > 0) claimHoles(xy, shell, candidates);
  }
  const polygons = new Map(rings.map(({ number }) => [number, [number]]));
  for (const { number, shell } of holes) {
    if (!shell) continue;
    polygons.get(shell.number)?.push(number);
    polygons.delete(number);
  }
  return [...polygons.values()];
}

export function polygonOfRings(rings: number[][][]): Geometry {
  const starts = [0];
  for (const { length } of rings) starts.push(starts[starts.length - 1] + length);
  const xy = rings.flatMap((ring) => ring.flatMap(([x, y]) => [x, y]));
  const coordinates = groupRings(xy, starts).map((numbers) => numbers.map((at) => rings[at]));
  return coordinates.length === 1
    ? { type: 'Polygon', coordinates: coordinates[0] }
    : { type: 'MultiPolygon', coordinates };
}

export function lineOfParts(parts: number[][][]): Geometry {
  return parts.length === 1
    ? { type: 'LineString', coordinates: parts[0] }
    : { type: 'MultiLineString', coordinates: parts };
}
