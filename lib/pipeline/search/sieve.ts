// Where features are small and far apart, most points are near none. One look at a grid tells, where
// the index would take a walk down its tree. The grid only rules points out; the index decides the rest.
import type { GeometryArray } from '../../geometry/array/index.js';
import { Extent } from '../extent.js';

/** A bit for each cell makes half a megabyte, which stays in the cache. */
const SIDE = 2048;
/** Beyond this share of the cells, too few points would be ruled out. */
const MOST_MARKED = 0.25;
/** Less than a degree of latitude anywhere, and than one of longitude on the equator. */
const METRES_PER_DEGREE = 110_000;

/** The bounds of each shape, widened to hold all that is within reach. One that may pass the antimeridian spans the map. */
function widenedBounds(shapes: GeometryArray, reach: number, geographic: boolean): Float64Array {
  const all = shapes.bounds();
  const height = geographic ? reach / METRES_PER_DEGREE : reach;
  let length = 0;
  for (let at = 0; at < all.length; at += 4) {
    if (all[at] > all[at + 2]) continue;
    const south = all[at + 1] - height;
    const north = all[at + 3] + height;
    const latitude = Math.min(90, Math.max(-south, north));
    const width = geographic ? height / Math.cos((latitude * Math.PI) / 180) : reach;
    const west = all[at] - width;
    const east = all[at + 2] + width;
    const wraps = geographic && (west <= -180 || east >= 180 || east - west >= 180);
    // A ring round a pole holds more than its bounds.
    all[length++] = wraps ? -180 : west;
    all[length++] = wraps && east - west >= 180 ? -90 : south;
    all[length++] = wraps ? 180 : east;
    all[length++] = wraps && east - west >= 180 ? 90 : north;
  }
  return all.subarray(0, length);
}

export class Sieve {
  private readonly marks = new Uint8Array(SIDE ** 2 / 8);

  private constructor(
    private readonly origin: number[],
    private readonly scale: number[],
    private readonly geographic: boolean,
  ) {}

  /** Nothing, if the shapes cover too much. */
  static of(shapes: GeometryArray, reach: number, geographic: boolean): Sieve | undefined {
    const bounds = widenedBounds(shapes, reach, geographic);
    const { min, max } = new Extent(2).add(bounds);
    const scale = [0, 1].map((axis) => (SIDE - 4) / (max[axis] - min[axis]));
    // A cell must be far wider than the rounding of a coordinate.
    if (!scale.every((each, axis) => each > 0 && each * Math.max(-min[axis], max[axis]) < 1e12))
      return undefined;
    const sieve = new Sieve(min, scale, geographic);
    let marked = 0;
    for (let at = 0; at < bounds.length; at += 4) {
      // The slack covers what rounding may have taken from the bounds.
      const [left, right] = [
        sieve.place(bounds[at], 0) - 0.01,
        sieve.place(bounds[at + 2], 0) + 0.01,
      ];
      const [low, high] = [
        sieve.place(bounds[at + 1], 1) - 0.01,
        sieve.place(bounds[at + 3], 1) + 0.01,
      ];
      for (let y = low | 0; y <= high; y++)
        for (let x = left | 0; x <= right; x++, marked++)
          sieve.marks[(y * SIDE + x) >> 3] |= 1 << (x & 7);
      if (marked > MOST_MARKED * SIDE ** 2) return undefined;
    }
    return sieve;
  }

  /** The numbers of the positions that may be within reach of a shape. */
  candidates(xy: ArrayLike<number>): Uint32Array {
    const { marks } = this;
    // Locals, because a module's constant and a field are loaded again for every point.
    const [[west, south], [xScale, yScale], side] = [this.origin, this.scale, SIDE];
    const farthest = this.geographic ? 180 : Infinity;
    const found = new Uint32Array(xy.length / 2);
    let count = 0;
    for (let query = 0; query < found.length; query++) {
      const x = 2 + (xy[2 * query] - west) * xScale;
      const y = 2 + (xy[2 * query + 1] - south) * yScale;
      const cell = x >= 0 && x < side && y >= 0 && y < side ? (y | 0) * side + (x | 0) : 0;
      found[count] = query;
      count += Math.abs(xy[2 * query]) > farthest ? 1 : (marks[cell >> 3] >> (cell & 7)) & 1;
    }
    return found.subarray(0, count);
  }

  /** The first cells stay unmarked, and stand for all that is outside. */
  private place(value: number, axis: number): number {
    return 2 + (value - this.origin[axis]) * this.scale[axis];
  }
}
