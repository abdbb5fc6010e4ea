import { copiedIfAsync } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { NO_ID } from '../../core/base/limits.js';
import type { Block } from '../../core/bytes/block.js';
import { asRows, type Boxes } from '../../core/input/boxes.js';
import type { CoordinateOptions } from '../../core/input/rows.js';
import type { MaybePromise } from '../../core/scheduling/jobs.js';
import { BUILD_OPTIONS, type BuildOptions, type BuildSettings } from '../../core/stored/build.js';
import type { Metric } from '../../search/metrics/options.js';
import { headerFor } from '../../search/neighbors/points.js';
import type { ValueOptions } from '../../search/neighbors/types.js';
import { checkCapacity, packBlock } from './blocks.js';
import { readBoxes } from './input.js';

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
  options: RTreeOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const reserved = checkWhole(options?.capacity ?? 0, 'capacity', 0, NO_ID);
  const rows = asRows(data, name);
  const header = headerFor('RTree', rows, options, name, 2);
  checkCapacity(header, reserved);
  const { values } = readBoxes(rows, name, options?.dimensions, settings.backend, header.precision);
  const boxes = copiedIfAsync(settings.async, values, data);
  return packBlock(header, reserved, { boxes }, settings);
}
