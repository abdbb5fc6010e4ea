import type { Aabb } from '../../geometry/index.js';
import type { Region } from './region.js';

/** Boxes of one size that hold all of a region which is still in question. */
export class Cells {
  /** The x, y and z of each. */
  centers: Float64Array;
  /** For each cell after `measure`, the point of the region that is nearest to its centre. */
  witnesses: Float64Array = new Float64Array(0);
  readonly half: number[];

  constructor({ center, size }: Aabb) {
    this.centers = Float64Array.from(center);
    this.half = size.map((length) => length / 2);
  }

  get count(): number {
    return this.centers.length / 3;
  }

  /** Of the ball around a cell. */
  get radius(): number {
    const [x, y, z] = this.half;
    return Math.sqrt(x * x + y * y + z * z);
  }

  /** Halves every cell across its longest side. */
  split(): void {
    const { centers, half } = this;
    const axis = half.indexOf(Math.max(...half));
    half[axis] /= 2;
    const halves = (this.centers = new Float64Array(2 * centers.length));
    halves.set(centers);
    halves.set(centers, centers.length);
    for (let at = axis; at < centers.length; at += 3) {
      halves[at] -= half[axis];
      halves[centers.length + at] += half[axis];
    }
  }

  /** Drops the cells that are clear of the region. */
  measure(region: Region): void {
    const reach = this.radius * (1 + 2 ** -20);
    const { heights, points } = nearestIn(region, this.centers, reach);
    this.witnesses = points;
    this.keep((cell) => heights[cell] <= reach);
  }

  keep(test: (cell: number) => boolean): void {
    const { centers, witnesses, count } = this;
    const hasWitnesses = witnesses.length === centers.length;
    let end = 0;
    for (let cell = 0; cell < count; cell++) {
      if (!test(cell)) continue;
      for (let at = 3 * cell; at < 3 * cell + 3; at++, end++) {
        centers[end] = centers[at];
        if (hasWitnesses) witnesses[end] = witnesses[at];
      }
    }
    this.centers = centers.subarray(0, end);
    this.witnesses = witnesses.subarray(0, hasWitnesses ? end : 0);
  }

  /** The corners of the cells, each once. */
  corners(): Float64Array {
    const { centers, half } = this;
    const seen = new Set<number>();
    const corners: number[] = [];
    const corner = [0, 0, 0];
    for (let at = 0; at < centers.length; at += 3) {
      for (let octant = 0; octant < 8; octant++) {
        let key = 0;
        for (let axis = 0; axis < 3; axis++) {
          corner[axis] = centers[at + axis] + ((octant >> axis) & 1 ? half[axis] : -half[axis]);
          key = key * 1021 + (Math.round((corner[axis] - centers[axis]) / half[axis]) || 0);
        }
        if (!seen.has(key)) corners.push(corner[0], corner[1], corner[2]);
        seen.add(key);
      }
    }
    return Float64Array.from(corners);
  }
}

/** The nearest point of a region to each of some, and their signed distances. */
export function nearestIn(
  region: Region,
  queries: Float64Array,
  limit?: number,
): { heights: Float64Array; points: Float64Array } {
  const { heights, slopes: points } = region.measure(queries, limit);
  for (let at = 0; at < points.length; at++)
    points[at] = queries[at] - Math.max(heights[(at / 3) | 0], 0) * points[at];
  return { heights, points };
}
