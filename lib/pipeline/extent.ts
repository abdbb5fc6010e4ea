import { isPosition } from '../search/globe/globe.js';

export function fitsGlobe({ min, max }: { min: number[] | null; max: number[] | null }): boolean {
  return !!min && !!max && isPosition(min[0], min[1]) && isPosition(max[0], max[1]);
}

/** The bounds of the points that it has seen. */
export class Extent {
  count = 0;
  readonly min: number[];
  readonly max: number[];

  constructor(private readonly dimensions: number) {
    this.min = new Array<number>(dimensions).fill(Infinity);
    this.max = new Array<number>(dimensions).fill(-Infinity);
  }

  add(points: ArrayLike<number>): this {
    const { dimensions, min, max } = this;
    for (let axis = 0; axis < dimensions; axis++) {
      for (let at = axis; at < points.length; at += dimensions) {
        if (points[at] < min[axis]) min[axis] = points[at];
        if (points[at] > max[axis]) max[axis] = points[at];
      }
    }
    this.count += points.length / dimensions;
    return this;
  }

  /** `min` and `max` are `null` if it has seen none. */
  get bounds(): { min: number[] | null; max: number[] | null; dimensions: number } {
    const { count, min, max, dimensions } = this;
    return count > 0 ? { min, max, dimensions } : { min: null, max: null, dimensions };
  }
}
