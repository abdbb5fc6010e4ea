import type { Coordinates } from '../../core/base/arrays.js';
import type { Header, Precision } from '../../core/bytes/header.js';
import { quantile, roundingOf } from './cloud.js';
import { hashOfBrick } from './voxel-layout.js';

/** Points in a voxel: fewer, and tests of boxes outweigh scans; more, and the reverse. */
const FEWEST = 12;
const MOST = 400;
/** What suits radii that are not known. */
const USUAL = 100;

/** A few rows that stand for a cloud. */
export class Sample {
  /** The median on each axis. */
  readonly middle: number[];
  /** The longest side of the box around the middle of the cloud. */
  private readonly spread: number;
  private readonly columns: Float64Array[];
  private readonly size: number;

  constructor(points: Coordinates, { size, dimensions }: Header) {
    // So many that two share a voxel about as often as a voxel has points.
    const count = Math.min(size, Math.ceil(1.5 * Math.sqrt(size)) + 16);
    this.size = size;
    this.columns = [0, 1, 2].map(() => new Float64Array(count));
    for (let i = 0; i < count; i++) {
      // An even stride could fall in step with the rows of a depth image.
      const jitter = (Math.imul(i * i + 1, 0x9e3779b1) >>> 0) / 2 ** 32;
      const row = Math.floor(((i + jitter) * size) / count);
      for (let axis = 0; axis < dimensions; axis++)
        this.columns[axis][i] = points[row * dimensions + axis];
    }
    const sorted = this.columns.slice(0, dimensions).map((column) => column.slice().sort());
    this.middle = sorted.map((values) => quantile(values, 0.5));
    const spreadFrom = (share: number): number =>
      Math.max(...sorted.map((values) => quantile(values, 1 - share) - quantile(values, share)));
    this.spread = spreadFrom(0.1) || spreadFrom(0) || 1;
  }

  /**
   * A voxel as wide as the greatest reach keeps each sphere within two bricks on every axis. The
   * size moves from there only for a cloud so sparse or dense that it pays.
   */
  chooseVoxelSize(greatestReach: number): number {
    const { spread } = this;
    const finest = Math.max(spread * 2 ** -40, Number.MIN_VALUE);
    // Smaller voxels cannot part copies of a point, so those do not count.
    const copies = this.crowdAt(finest);
    const crowdAt = (width: number): number => this.crowdAt(width) - copies;
    const known = greatestReach > finest && greatestReach < spread;
    let width = known ? greatestReach * 1.001 : spread;
    if (known && crowdAt(width) > MOST) return width / 2;
    while (!known && width > finest && crowdAt(width) > USUAL) width /= 2;
    while (width < spread && crowdAt(width) < FEWEST) width *= 2;
    return width;
  }

  /** About how many others share the voxel of a typical point. */
  private crowdAt(width: number): number {
    const [xs, ys, zs] = this.columns;
    const count = xs.length;
    const hashes = new Int32Array(count);
    for (let i = 0; i < count; i++) {
      hashes[i] = hashOfBrick(
        Math.floor(xs[i] / width),
        Math.floor(ys[i] / width),
        Math.floor(zs[i] / width),
      );
    }
    hashes.sort();
    let pairs = 0;
    for (let i = 1, run = 0; i < count; i++)
      pairs += run = hashes[i] === hashes[i - 1] ? run + 1 : 0;
    return count > 1 ? (2 * pairs * this.size) / (count * (count - 1)) : 0;
  }
}

export function scaleFor(voxelSize: number, precision: Precision): number {
  const most = precision === 'float32' ? 1e30 : 1e300;
  return roundingOf(precision)(Math.min(most, Math.max(1 / most, 1 / voxelSize)));
}
