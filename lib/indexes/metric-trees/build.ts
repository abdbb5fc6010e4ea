import type { Backend } from '../../core/backend/backend.js';
import type { Fallback } from '../../core/backend/kernel.js';
import type { Coordinates } from '../../core/base/arrays.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import { measure } from '../../core/bytes/sections.js';
import type { CoordinateOptions, Rows } from '../../core/input/rows.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildOptions, type BuildSettings, runBuild } from '../../core/stored/build.js';
import { LEAF_SIZE } from '../../search/leaves/layout.js';
import { METRICS, type TreeMetric } from '../../search/metrics/options.js';
import { Directions } from '../../search/neighbors/directions.js';
import { flattenPoints, headerFor } from '../../search/neighbors/points.js';
import { Cartesian } from '../../search/neighbors/space.js';
import type { ValueOptions } from '../../search/neighbors/types.js';
import { clearLeaf, putPoint } from './contents.js';
import type { PivotKernel } from './kernel.js';
import { Layout, layoutOf, writeCapacity } from './layout.js';

/** Options of a `BallTree`, and of a `VpTree` over points. */
export interface MetricTreeOptions<V = undefined>
  extends BuildOptions, CoordinateOptions, ValueOptions<V> {
  /** Default: `euclidean`. */
  metric?: TreeMetric;
}

export function spaceOf(header: Header): Cartesian | Directions {
  return new (METRICS[header.metric ?? 0] === 'angular' ? Directions : Cartesian)(header);
}

/** Checks points, and gives them as a tree with this header stores them. */
export function readStored(
  data: unknown,
  name: string,
  header: Header,
  backend: Backend,
): Coordinates {
  const flat = flattenPoints(data, name, header, backend);
  const space = spaceOf({ ...header, dimensions: flat.width });
  if (space instanceof Directions) space.checkRows(flat, name);
  return space.toKernelPoints(flat.values);
}

function bytesFor(header: Header, leaves: number): number {
  return measure((sections) => new Layout(header, leaves, sections));
}

export function allocateTree(
  header: Header,
  leaves: number,
  backend: Backend,
  shared = false,
): Block {
  const block = Block.allocate(header, bytesFor(header, leaves), backend, shared);
  writeCapacity(block.bytes, leaves);
  return block;
}

export function buildTree(
  kind: 'BallTree' | 'VpTree',
  fallback: Fallback<PivotKernel>,
  data: Rows,
  options: MetricTreeOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const header = headerFor(kind, data, options);
  const { size: count, dimensions: width } = header;
  const leaves = Math.ceil(count / LEAF_SIZE);
  checkIndexBytes(bytesFor(header, leaves));
  const points = readStored(data, 'data', header, settings.backend);

  const block = allocateTree(header, leaves, settings.backend, settings.shared);
  const tree = layoutOf(block.bytes);
  if (leaves > 0) clearLeaf(tree, leaves - 1);
  for (let row = 0; row < count; row++) putPoint(tree, row, points, row * width);
  // A point costs about as much here as one for each axis does in a k-d tree.
  return runBuild(settings, count * width, (threads) =>
    tree.levels === 0
      ? block
      : after(
          settings.backend
            .kernel(fallback)
            .arrange(block.bytes, tree.levels - 1, 0, threads, settings.async),
          () => block,
        ),
  );
}
