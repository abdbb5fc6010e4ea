import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { POINT_INDEX_OPTIONS } from '../../search/neighbors/points.js';
import type { ValueOptions } from '../../search/neighbors/types.js';
import { buildTree, type MetricTreeOptions } from './build.js';
import { ballTreeFallback } from './fallback/kernels.js';
import { PivotTree } from './pivot-tree.js';

const recipe: Recipe<Rows, MetricTreeOptions<unknown>> = {
  kind: 'BallTree',
  buildOptions: POINT_INDEX_OPTIONS,
  savedOptions: ['values'],
  build: (data, options, settings) =>
    buildTree('BallTree', ballTreeFallback, data, options, settings),
};

/**
 * An immutable tree of nested bounding spheres, for points in tens to hundreds of dimensions.
 *
 * It builds in O(n log n). Queries are quick where the data is clustered or lies near a surface of
 * few dimensions. Where it fills the whole space, they cost what a vectorised scan does.
 */
export class BallTree<V = undefined> extends PivotTree<V> {
  /** Indexes a copy of the points. Ids are their row numbers. */
  constructor(data: Rows, options?: MetricTreeOptions<V>);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Rows | Parts, options?: MetricTreeOptions<V>) {
    super(partsFor(recipe, source, options), ballTreeFallback);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: MetricTreeOptions<V> & AsyncOptions,
  ): Promise<BallTree<V>> {
    return buildInBackground(BallTree<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): BallTree<V> {
    return openSaved(BallTree<V>, recipe, bytes, options);
  }

  clone(): BallTree<V> {
    return new BallTree<V>(this.copyParts());
  }
}
