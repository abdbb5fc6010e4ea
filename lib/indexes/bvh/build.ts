import { type Coordinates, copiedIfAsync } from '../../core/base/arrays.js';
import { listAllocator } from '../../core/buffers/lists.js';
import { type Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import {
  checkDimensions,
  choosePrecision,
  type CoordinateOptions,
  shapeOf,
} from '../../core/input/rows.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import {
  BUILD_OPTIONS,
  type BuildOptions,
  type BuildSettings,
  runBuild,
} from '../../core/stored/build.js';
import type { Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { allocateTree } from '../../search/hierarchy/hierarchy.js';
import { Nodes, nodesOf, WIDTH } from '../../search/hierarchy/layout.js';
import { bvhFallback } from './fallback/kernels.js';
import { HISTORY, historyOf } from './history.js';
import { readBoxes, type Shapes, toRows } from './items.js';
import type { BvhItems } from './types.js';

/** The three axes, at most, along which the boxes lie furthest apart. */
function chooseAxes(boxes: Coordinates, dimensions: number): Uint32Array {
  const axes = Uint32Array.from({ length: dimensions }, (_, axis) => axis);
  if (dimensions <= 3) return axes;
  const gaps = new Float64Array(dimensions);
  for (let at = 2 * dimensions; at < boxes.length; at++)
    gaps[at % dimensions] += Math.abs(boxes[at] - boxes[at % (2 * dimensions)]);
  return axes.sort((a, b) => gaps[b] - gaps[a]).slice(0, 3);
}

/** An empty box needs a slot too, so it is arranged as a point at the origin. */
function withEmptyBoxesPlaced(boxes: Coordinates, width: number): Coordinates {
  let at = 0;
  while (at < boxes.length && boxes[at] !== Infinity) at += width;
  return at < boxes.length ? boxes.map((bound) => (Number.isFinite(bound) ? bound : 0)) : boxes;
}

/** Builds over boxes that have been checked. */
export function buildOver(
  boxes: Coordinates,
  header: Header,
  settings: BuildSettings,
): MaybePromise<Block> {
  const { backend, async } = settings;
  const { size, dimensions, precision } = header;
  const kernel = backend.kernel(bvhFallback);
  const placed = withEmptyBoxesPlaced(boxes, 2 * dimensions);
  const axes = chooseAxes(placed, dimensions);
  const single = precision === 'float32';
  return runBuild(settings, size, (threads) =>
    after(
      kernel.arrange(placed, dimensions, axes, single, threads, listAllocator(2, false), async),
      ({ ids: children }) => {
        const counts = { nodes: children.length / WIDTH, leaves: 0, vertices: 0, indices: 0 };
        const block = allocateTree(Nodes, header, counts, settings);
        nodesOf(block.bytes).children.set(children);
        return after(kernel.fit(block.bytes, boxes, threads, async), () => block);
      },
    ),
  );
}

function build(
  items: BvhItems,
  options: CoordinateOptions | undefined,
  settings: BuildSettings,
): MaybePromise<Parts<Shapes>> {
  const dimensions = checkDimensions(options?.dimensions);
  const precision = choosePrecision(items, options?.precision, false);
  const given = toRows(items, 'data', precision === 'float32');
  const { rows, shapes } = given;
  const { count, width } = shapeOf(rows, 'data', dimensions, 2);
  const header: Header = {
    kind: 'Bvh',
    size: count,
    dimensions: Math.max(width / 2, 1),
    dimensionless: width === 0,
    precision,
  };
  checkIndexBytes(count * (width * (precision === 'float32' ? 4 : 8) + 4));
  const { values } = readBoxes(given, 'data', dimensions, { header, backend: settings.backend });
  const built = buildOver(copiedIfAsync(settings.async, values, items), header, settings);
  return after(built, (block) => {
    historyOf(block.bytes)[HISTORY.hasShapes] = shapes ? 1 : 0;
    return new Parts(block, shapes);
  });
}

export const recipe: Recipe<BvhItems, BuildOptions & CoordinateOptions, Shapes> = {
  kind: 'Bvh',
  buildOptions: [...BUILD_OPTIONS, 'dimensions', 'precision'],
  savedOptions: ['shapes'],
  build,
};
