import { refuseOptions } from '../../core/base/checks.js';
import type { Precision } from '../../core/bytes/header.js';
import type { Boxes } from '../../core/input/boxes.js';
import type { BoxLike } from '../../core/input/query.js';
import type { Flat } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { SavedValueOptions } from '../../search/neighbors/changing-index.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { BoxIndex } from './box-index.js';
import { build, RTREE_OPTIONS, type RTreeOptions } from './build.js';
import { traversalBy } from './fallback/kernels.js';
import { layoutOf } from './layout.js';

const recipe: Recipe<Boxes, RTreeOptions<unknown>> = {
  kind: 'RTree',
  buildOptions: RTREE_OPTIONS,
  savedOptions: ['values'],
  build: (data, options, settings) => build(data, 'data', options, settings),
};

/**
 * An R-tree of axis-aligned boxes in any dimension, which can be added, moved and removed.
 *
 * Bulk loading takes O(n log n), and a change O(log n). A query takes about O(log n) plus the number
 * of its results. Large boxes that overlap many others, and many dimensions, move it towards a scan.
 * Distances are from the query point to the nearest point of a box, so 0 inside.
 */
export class RTree<V = undefined> extends BoxIndex<BoxLike, V, Boxes> {
  /** Bulk loads a copy of the boxes. Ids are their row numbers. */
  constructor(data?: Boxes, options?: RTreeOptions<V>);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Boxes | Parts = [], options?: RTreeOptions<V>) {
    super(partsFor(recipe, source, options));
    if (this.precision !== 'int32') return;
    const boxesOf = this.itemsById((bytes) => {
      const tree = layoutOf(bytes);
      return {
        forEachItem: (visit) => tree.forEachItem(visit),
        itemIn: (slot) => tree.boxOf(slot),
      };
    });
    this.searches = exactOverIntegers(this.kernel, this.block.header, boxesOf, traversalBy);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Boxes,
    options?: RTreeOptions<V> & AsyncOptions,
  ): Promise<RTree<V>> {
    return buildInBackground(RTree<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It copies the bytes; shared ones only before its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V>,
  ): RTree<V> {
    return openSaved(RTree<V>, recipe, bytes, options);
  }

  /** How coordinates are stored and distances computed. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  /** The box of that id as stored, or `undefined` if there is none. */
  get(id: number): number[] | undefined {
    const slot = this.registry.slotOf(id);
    return slot < 0 ? undefined : this.tree.boxOf(slot);
  }

  /** Each id with its box as stored, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, box: number[]]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.tree.boxOf(slot));
  }

  clone(): RTree<V> {
    return new RTree<V>(this.copyParts());
  }

  /** @internal */
  protected readItem(box: BoxLike): void {
    this.readBox(box, 'box');
  }

  /** @internal */
  protected readItems(boxes: Boxes): Flat {
    return this.readBoxes(boxes, 'boxes');
  }
}
