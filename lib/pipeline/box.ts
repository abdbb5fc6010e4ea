// `--bbox`: the rows whose geometry meets a box.
import type { GeometryArray } from '../geometry/array/index.js';
import { FeatureIndex } from '../index.js';
import { AsDrawn } from '../indexes/features/index.js';
import { type Crs, transformation, transformGeometries, WGS84 } from '../io/crs/index.js';
import type { Box } from '../io/options.js';
import type { AntimeridianRule } from './dataset.js';
import { Extent } from './extent.js';
import { passing } from './places.js';

/** It survives `postMessage`. */
export interface Window {
  /** West, south, east and north. In degrees, west is above east across the antimeridian. */
  box: Box;
  inDegrees: boolean;
  /** The system of the rows, if they must be taken to degrees for the test. */
  projected?: Crs;
}

/** How many steps each side of a box is followed in, to bound it in another system. */
const STEPS = 32;

/** A box in the file's own system that holds the window, for a reader to pass over the rest. */
export async function coveringBox({ box, projected }: Window): Promise<Box | undefined> {
  const [west, south, east, north] = box;
  if (!projected) return west <= east ? box : [-Infinity, south, Infinity, north];
  const width = east - west + (east < west ? 360 : 0);
  if (width > 60) return undefined;
  const grid = new Float64Array(2 * (STEPS + 1) ** 2).map((_, at) =>
    at % 2 === 0
      ? west + (width * ((at / 2) % (STEPS + 1))) / STEPS
      : south + ((north - south) * Math.floor(at / 2 / (STEPS + 1))) / STEPS,
  );
  (await transformation(WGS84, projected)).apply(grid, 2);
  if (!grid.every(Number.isFinite)) return undefined;
  const { min, max } = new Extent(2).add(grid);
  // A side bulges between two steps by far less than a step.
  const margin = Math.max(max[0] - min[0], max[1] - min[1]) / STEPS ** 2 + 1;
  return [min[0] - margin, min[1] - margin, max[0] + margin, max[1] + margin];
}

/** Gives, for some geometries as their file has them, the test of a row. */
export async function windowTest(
  window: Window,
): Promise<(written: GeometryArray) => (row: number) => boolean> {
  const [west, south, east, north] = window.box;
  const way = window.projected && (await transformation(window.projected, WGS84));
  const boxes: Box[] =
    west <= east
      ? [window.box]
      : [
          [west, south, 180, north],
          [-180, south, east, north],
        ];
  return (written) => {
    const shapes = way
      ? transformGeometries(written, way, { from: window.projected!, to: WGS84 })
      : written;
    const bounds = shapes.bounds();
    const meets = new Uint8Array(shapes.length);
    const doubtful = passing(shapes.length, (row) => {
      const [at, end] = [4 * row, 4 * row + 2];
      if (!(bounds[end + 1] >= south && bounds[at + 1] <= north)) return false;
      // Bounds say nothing of a shape that may cross the antimeridian.
      const mayCross = bounds[end] - bounds[at] > 180 || bounds[end] > 180 || bounds[at] < -180;
      if (window.inDegrees && mayCross) return true;
      const isInside = bounds[at + 1] >= south && bounds[end + 1] <= north;
      meets[row] = Number(
        isInside && boxes.some((box) => bounds[at] >= box[0] && bounds[end] <= box[2]),
      );
      return !meets[row] && boxes.some((box) => bounds[end] >= box[0] && bounds[at] <= box[2]);
    });
    if (doubtful.length > 0) {
      const antimeridian = window.inDegrees
        ? (new AsDrawn() as unknown as AntimeridianRule)
        : undefined;
      const options = { geographic: window.inDegrees, antimeridian, threads: 1 };
      const index = new FeatureIndex(shapes.take(doubtful), options);
      for (const box of boxes) for (const id of index.intersecting(box)) meets[doubtful[id]] = 1;
    }
    return (row) => meets[row] === 1;
  };
}
