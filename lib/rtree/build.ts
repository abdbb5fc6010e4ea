import { copyOf } from '../core/arrays.js';
import type { AsyncOptions } from '../core/batch.js';
import type { Block } from '../core/block.js';
import { checkWhole } from '../core/checks.js';
import type { Header } from '../core/header.js';
import type { Later } from '../core/jobs.js';
import { NO_ID } from '../core/limits.js';
import { checkDimensions, choosePrecision, type CoordinateOptions, shapeOf } from '../core/rows.js';
import { BUILD_OPTIONS, type BuildOptions, readBuildOptions } from '../core/stored-index.js';
import { type Metric, readMetric } from '../metrics/options.js';
import type { ValueOptions } from '../neighbors/types.js';
import { checkCapacity, packBlock } from './blocks.js';
import { asRows, type Boxes, readBoxes } from './input.js';

/** Options of an {@link RTree}. */
export interface RTreeOptions<V = undefined>
  extends BuildOptions, CoordinateOptions, ValueOptions<V> {
  /** How the distance from a point to a box is measured. Default: `euclidean`. */
  metric?: Metric;
  /** Keeps room for about this many items, so that adding them need not copy the tree. */
  capacity?: number;
}

export const SHAPE_TREE_OPTIONS = [...BUILD_OPTIONS, 'dimensions', 'values', 'capacity'];
export const RTREE_OPTIONS = [...SHAPE_TREE_OPTIONS, 'precision', 'metric'];

export function build(
  data: Boxes,
  name: string,
  options: (RTreeOptions<unknown> & AsyncOptions) | undefined,
  known: readonly string[],
  async: boolean,
): Later<Block> {
  const settings = readBuildOptions(options, known, async);
  const dimensions = checkDimensions(options?.dimensions);
  const reserved = checkWhole(options?.capacity ?? 0, 'capacity', 0, NO_ID);
  const rows = asRows(data, name);
  const { count, width } = shapeOf(rows, name, dimensions, 2);
  const header: Header = {
    kind: 'RTree',
    size: count,
    dimensions: Math.max(width / 2, 1),
    dimensionless: width === 0,
    precision: choosePrecision(data, options?.precision, true),
    ...readMetric(options?.metric, 'RTree'),
  };
  checkCapacity(header, reserved);
  const { values } = readBoxes(rows, name, dimensions, settings.backend, header.precision);
  const boxes = async && values === data ? copyOf(values) : values;
  return packBlock(header, reserved, { boxes }, settings);
}
