import { Block } from '../../core/bytes/block.js';
import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { asData, openBlock, type OpenOptions, validated } from '../../core/stored/stored-index.js';
import { readValues } from '../../search/neighbors/queries.js';
import type { ValueOptions } from '../../search/neighbors/types.js';
import { balls } from './fallback/balls.js';
import { pivotKernel } from './kernel.js';
import { buildTree, type MetricTreeOptions, PivotTree } from './pivot-tree.js';

const kernelOf = pivotKernel('balltree', balls);

/**
 * An immutable tree of nested bounding spheres, for points in tens to hundreds of dimensions.
 *
 * It builds in O(n log n). Queries are quick where the data is clustered or lies near a surface of
 * few dimensions. Where it fills the whole space, they cost what a vectorised scan does.
 */
export class BallTree<V = undefined> extends PivotTree<V> {
  /** Indexes a copy of the points. Ids are their row numbers. */
  constructor(data: Rows, options?: MetricTreeOptions<V>) {
    const block =
      data instanceof Block
        ? data
        : (buildTree('BallTree', kernelOf, data, options, false) as Block);
    super(block, kernelOf(block.backend));
    this.values = readValues(options?.values, this.size);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync<V = undefined>(
    data: Rows,
    options?: MetricTreeOptions<V> & AsyncOptions,
  ): Promise<BallTree<V>> {
    const values = readValues(options?.values);
    const block = await buildTree('BallTree', kernelOf, data, options, true);
    return new BallTree(asData(block), { values });
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): BallTree<V> {
    const block = openBlock(bytes, 'BallTree', options, ['backend', 'values']);
    return validated(new BallTree(asData(block), options));
  }

  clone(): BallTree<V> {
    return this.withValues(new BallTree<V>(asData(this.copyBlock())));
  }
}
