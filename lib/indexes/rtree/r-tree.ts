import { refuseOptions } from '../../core/base/checks.js';
import { IdMap } from '../../core/base/id-map.js';
import { Block } from '../../core/bytes/block.js';
import type { Precision } from '../../core/bytes/header.js';
import { perBlock } from '../../core/bytes/sections.js';
import type { Boxes } from '../../core/input/boxes.js';
import type { BoxLike } from '../../core/input/query.js';
import type { Flat } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { asData, openBlock, type OpenOptions, validated } from '../../core/stored/stored-index.js';
import type { SavedValueOptions } from '../../search/neighbors/changing-index.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { readValues } from '../../search/neighbors/queries.js';
import { BoxIndex } from './box-index.js';
import { build, RTREE_OPTIONS, type RTreeOptions } from './build.js';
import { traversalBy } from './kernel.js';
import { layoutOf } from './layout.js';

/** For a block that an async batch still reads, though the tree has moved on. */
const slotsOfSnapshot = perBlock((bytes) => {
  const slots = new IdMap();
  layoutOf(bytes).forEachItem((id, slot) => slots.set(id, slot));
  return slots;
});

/**
 * An R-tree of axis-aligned boxes in any dimension, which can be added, moved and removed.
 *
 * Bulk loading takes O(n log n), and a change O(log n). A query takes about O(log n) plus the number
 * of its results. Large boxes that overlap many others, and many dimensions, move it towards a scan.
 * Distances are from the query point to the nearest point of a box, so 0 inside.
 */
export class RTree<V = undefined> extends BoxIndex<BoxLike, V, Boxes> {
  /** Bulk loads a copy of the boxes. Ids are their row numbers. */
  constructor(data: Boxes = [], options?: RTreeOptions<V>) {
    super(
      data instanceof Block ? data : (build(data, 'data', options, RTREE_OPTIONS, false) as Block),
      options?.threads,
    );
    this.values = readValues(options?.values, this.size);
    this.searches = exactOverIntegers(
      this.kernel,
      this.block.header,
      (bytes) => {
        const tree = layoutOf(bytes);
        const old = bytes === this.block.bytes ? undefined : slotsOfSnapshot(bytes);
        return (id) => tree.boxOf(old === undefined ? this.roster.slotOf(id) : old.get(id));
      },
      traversalBy,
    );
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync<V = undefined>(
    data: Boxes,
    options?: RTreeOptions<V> & AsyncOptions,
  ): Promise<RTree<V>> {
    const kept = { values: readValues(options?.values), threads: options?.threads };
    return new RTree(asData(await build(data, 'data', options, RTREE_OPTIONS, true)), kept);
  }

  /** Opens the result of `toBytes`. It copies the bytes; shared ones only before its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V>,
  ): RTree<V> {
    const block = openBlock(bytes, 'RTree', options, ['backend', 'values']);
    return validated(new RTree<V>(asData(block))).restoreValues(options?.values);
  }

  /** How coordinates are stored and distances computed. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  /** The box of that id as stored, or `undefined` if there is none. */
  get(id: number): number[] | undefined {
    const slot = this.roster.slotOf(id);
    return slot < 0 ? undefined : this.tree.boxOf(slot);
  }

  /** Each id with its box as stored, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, box: number[]]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.tree.boxOf(slot));
  }

  clone(): RTree<V> {
    return this.withValues(new RTree<V>(asData(this.copyBlock()), { threads: this.threads }));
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
