import { allocate, isList } from '../../core/base/arrays.js';
import { checkCallback, checkFlag, checkOptions, refuseOptions } from '../../core/base/checks.js';
import {
  checkUnchanged,
  outOfRange,
  rangeError,
  typeError,
  wrongType,
} from '../../core/base/errors.js';
import type { IdLists } from '../../core/buffers/lists.js';
import { idsOf, input } from '../../core/buffers/scratch.js';
import type { Precision } from '../../core/bytes/header.js';
import { asRows, type Boxes, checkBoxes } from '../../core/input/boxes.js';
import { type BoxLike, writeBox } from '../../core/input/query.js';
import { type CoordinateOptions, flatten, type Rows } from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import type { BuildOptions, OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { Aabb, type Isometry, Ray, type RayIntersection } from '../../geometry/index.js';
import { growBox } from '../../search/hierarchy/area.js';
import { Hierarchy } from '../../search/hierarchy/hierarchy.js';
import {
  farOf,
  nearOf,
  RANGE_OPTIONS,
  RAY_BATCH_OPTIONS,
  readRows,
  writeRay,
} from '../../search/hierarchy/input.js';
import { type Nodes, nodesOf } from '../../search/hierarchy/layout.js';
import type { RayBatchOptions, RayLike, RayRange } from '../../search/hierarchy/types.js';
import { findHolders, validateNodes } from '../../search/hierarchy/validate.js';
import { MeshBvh } from '../mesh/index.js';
import { recipe } from './build.js';
import { firstHit, hitOnBox } from './cast.js';
import { bvhFallback } from './fallback/kernels.js';
import { HISTORY, historyOf } from './history.js';
import { readBoxes, restoreShapes, type Shapes, toRows } from './items.js';
import type { BvhKernel } from './kernel.js';
import { RayTraversal } from './ray-traversal.js';
import type { BvhCastOptions, BvhHit, BvhIntersectOptions, BvhItems, BvhShape } from './types.js';
import { Updater } from './updater.js';

/** Options of a {@link Bvh}. */
export interface BvhOptions extends BuildOptions, CoordinateOptions {}

/** Options for opening a saved {@link Bvh}. */
export interface BvhOpenOptions extends OpenOptions {
  /** The items by id, for `castRay`, if some were shapes. Each must fit the box that was saved. */
  shapes?: readonly (BoxLike | BvhShape)[];
}

const CAST_OPTIONS = [...RANGE_OPTIONS, 'solid', 'intersect'];
const BOX_BATCH_OPTIONS = ['threads', 'out'];

/**
 * A bounding volume hierarchy over boxes or shapes that may move, for rays and boxes.
 *
 * It builds in O(n log n), and a search costs about O(log n) for each box that it finds. It takes
 * any dimension, but splits on three axes at most.
 */
export class Bvh extends Hierarchy {
  /** @internal */
  private readonly kernel: BvhKernel;
  /** @internal */
  private readonly updater: Updater;
  /** @internal Missing if it was opened without them. */
  private shapes: Shapes | undefined;
  /** @internal Counts updates, which end any search in progress. */
  private revision = 0;

  /** Indexes a copy of the boxes, and keeps the shapes. Ids are their row numbers. */
  constructor(items: BvhItems, options?: BvhOptions);
  /** @internal */
  constructor(parts: Parts<Shapes>);
  constructor(source: BvhItems | Parts<Shapes>, options?: BvhOptions) {
    const parts = partsFor(recipe, source, options);
    super(parts);
    this.kernel = this.block.backend.kernel(bvhFallback);
    this.updater = new Updater(this.threads);
    this.shapes = parts.items ?? (historyOf(this.block.bytes)[HISTORY.hasShapes] ? undefined : []);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync(items: BvhItems, options?: BvhOptions & AsyncOptions): Promise<Bvh> {
    return buildInBackground(Bvh, recipe, items, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: BvhOpenOptions): Bvh {
    return openSaved(Bvh, recipe, bytes, options);
  }

  /** The ids of the boxes that a ray meets, in order of entry and then id. */
  traverse(ray: RayLike, options?: RayRange): number[] {
    checkOptions(options, RANGE_OPTIONS);
    const [near, far] = [nearOf(options), farOf(options)];
    this.writeRay(ray, this.precision);
    return idsOf(this.kernel.search(this.block.bytes, true, near, far));
  }

  /** The same ids, found only as they are asked for. */
  traverseIterator(ray: RayLike, options?: RayRange): IterableIterator<number> {
    checkOptions(options, RANGE_OPTIONS);
    const [near, far] = [nearOf(options), farOf(options)];
    const { tree } = this;
    const traversal = new RayTraversal(
      tree,
      this.copyRay(ray, this.precision),
      near,
      far,
      tree.single,
    );
    return this.iterate(traversal, this.revision);
  }

  /** The ids of the boxes that meet a closed box, in no promised order. */
  intersecting(box: BoxLike, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    writeBox(box, 'box', this.dimensions, this.precision);
    return idsOf(this.kernel.search(this.block.bytes, false, 0, 0));
  }

  /** The earliest hit that `intersect` reports. It is asked about boxes in order, while one could win. */
  castRay<Hit extends number | Pick<RayIntersection, 'timeOfImpact'>>(
    ray: RayLike,
    options: BvhIntersectOptions<Hit>,
  ): BvhHit<Hit> | undefined;
  /** The first hit of a ray; of several at one time, that of the lowest id. A box counts as solid. */
  castRay(ray: RayLike, options?: BvhCastOptions): BvhHit | undefined;
  castRay(
    ray: RayLike,
    options?: BvhCastOptions & Partial<BvhIntersectOptions<number | RayIntersection>>,
  ): { id: number } | undefined {
    checkOptions(options, CAST_OPTIONS);
    const range = { near: nearOf(options), far: farOf(options) };
    // Left out when true, which is the default, so that a shape can pass them on to a `MeshBvh`.
    const passed = checkFlag(options?.solid, 'solid', true) ? range : { ...range, solid: false };
    const intersect = checkCallback(options?.intersect, 'intersect');
    // Shapes get the ray as it is, so their boxes must too.
    const numbers = this.copyRay(ray, 'float64');
    const exact = ray instanceof Ray ? ray : new Ray(ray.origin, ray.direction);
    const { tree, shapes, revision } = this;
    if (intersect === undefined && shapes === undefined)
      throw typeError(
        'ERR_MISSING_OPTION',
        'this Bvh was opened without its shapes, so castRay needs the intersect option',
      );
    const traversal = new RayTraversal(tree, numbers, range.near, range.far, false);
    const ask = (id: number): RayIntersection | undefined => {
      const shape = shapes?.[id];
      if (shape === undefined) return hitOnBox(traversal.box(), numbers, range.near);
      if (shape instanceof MeshBvh) return shape.castRay(exact, range);
      if (typeof shape.castRay === 'function') return shape.castRay(exact, passed);
      throw typeError(
        'ERR_MISSING_OPTION',
        `shape ${id} has no castRay method, so castRay needs the intersect option`,
      );
    };
    return firstHit(traversal, range.near, range.far, (id) => {
      const hit = intersect === undefined ? ask(id) : intersect(id, exact);
      checkUnchanged(revision, this.revision);
      return hit;
    });
  }

  /** `traverse` for each ray, given as its origin and then its direction. */
  traverseBatch(rays: Rows, options?: RayBatchOptions<Partial<IdLists>>): IdLists {
    return this.batch(options, RAY_BATCH_OPTIONS, (batch) => this.plan(batch, rays, true, options));
  }

  /** `traverseBatch`, leaving the event loop free. */
  traverseBatchAsync(
    rays: Rows,
    options?: RayBatchOptions<Partial<IdLists>> & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, RAY_BATCH_OPTIONS, (batch) =>
      this.plan(batch, rays, true, options),
    );
  }

  /** `intersecting` for each box. */
  intersectingBatch(boxes: Boxes, options?: BatchOptions<Partial<IdLists>>): IdLists {
    return this.batch(options, BOX_BATCH_OPTIONS, (batch) =>
      this.plan(batch, boxes, false, options),
    );
  }

  /** `intersectingBatch`, leaving the event loop free. */
  intersectingBatchAsync(
    boxes: Boxes,
    options?: BatchOptions<Partial<IdLists>> & AsyncOptions,
  ): Promise<IdLists> {
    return this.batchAsync(options, BOX_BATCH_OPTIONS, (batch) =>
      this.plan(batch, boxes, false, options),
    );
  }

  /**
   * Replaces the items with these ids, in O(log n) each on average. It refits the tree, moves items
   * that have strayed, and now and then builds afresh, so that searches stay fast.
   */
  update(ids: ArrayLike<number>, items: BvhItems, /** @internal */ surplus?: unknown): void {
    refuseOptions(surplus);
    const known = this.readIds(ids);
    const rows = toRows(items, 'items', this.precision === 'float32');
    const { shapes } = rows;
    const { values, count } = readBoxes(rows, 'items', this.block.header.dimensions, this.block);
    if (count !== known.length)
      throw outOfRange('the number of items', `${known.length}, one for each id`, count);
    if (count === 0) return;
    this.makeWritable();
    this.adopt(this.updater.update(this.block, known, values));
    this.revision++;
    if (shapes) historyOf(this.block.bytes)[HISTORY.hasShapes] = 1;
    const kept = this.shapes;
    if (kept === undefined || (kept.length === 0 && shapes === undefined)) return;
    known.forEach((id, row) => (kept[id] = shapes?.[row]));
  }

  clone(): Bvh {
    return new Bvh(this.copyParts(this.shapes?.slice()));
  }

  validate(): void {
    const { tree } = this;
    if (!this.kernel.vouch(this.block.bytes)) validateNodes(tree);
  }

  /** @internal */
  override restore({ shapes }: BvhOpenOptions): void {
    if (shapes !== undefined) this.shapes = restoreShapes(shapes, this.tree);
  }

  /** @internal */
  protected get tree(): Nodes {
    return nodesOf(this.block.bytes);
  }

  /** @internal */
  protected describeLeaf(id: number): string {
    return `item ${id}`;
  }

  /** @internal */
  protected encloseAt(pose: Isometry, box: Float64Array): void {
    const { tree } = this;
    const item = new Float64Array(box.length);
    for (const slot of findHolders(tree).ofLeaves) {
      tree.readBox(slot, item);
      if (!tree.isVoid(slot)) growBox(box, Aabb.fromArray(item).transformBy(pose).toArray());
    }
  }

  /** Gives the number of axes, which any ray may choose for an index that has none. */
  private writeRay(ray: RayLike, precision: Precision): number {
    const dimensions = this.dimensions || (ray?.origin?.length ?? 0);
    writeRay(ray, dimensions, precision);
    return dimensions;
  }

  private copyRay(ray: RayLike, precision: Precision): number[] {
    const numbers: number[] = [];
    for (let i = 0, count = 2 * this.writeRay(ray, precision); i < count; i++)
      numbers.push(input[i]);
    return numbers;
  }

  private readIds(ids: ArrayLike<number>): number[] {
    if (!isList(ids)) throw wrongType('ids', 'an array of ids', ids);
    const { size } = this;
    const known: number[] = [];
    for (let row = 0; row < ids.length; row++) {
      const id: unknown = ids[row];
      if (typeof id !== 'number') throw wrongType(`ids[${row}]`, 'a number', id);
      if (id >>> 0 !== id || id >= size)
        throw rangeError(
          'ERR_UNKNOWN_ID',
          `ids[${row}] is ${id}, and ids are whole numbers below ${size}`,
        );
      known.push(id);
    }
    return known;
  }

  private *iterate(traversal: RayTraversal, revision: number): Generator<number> {
    for (;;) {
      checkUnchanged(revision, this.revision);
      const id = traversal.next();
      if (id < 0) return;
      yield id;
    }
  }

  private plan(
    batch: Batch,
    queries: Boxes,
    areRays: boolean,
    options: RayBatchOptions<Partial<IdLists>> | undefined,
  ): BatchPlan<IdLists> {
    const [near, far] = [nearOf(options), farOf(options)];
    const dimensions = this.dimensions || undefined;
    const flat = areRays
      ? readRows(queries as Rows, 'rays', dimensions, 2, this.block)
      : flatten(asRows(queries, 'boxes'), 'boxes', dimensions, 2);
    if (!areRays) checkBoxes(flat, 'boxes', queries);
    const width = 2 * this.block.header.dimensions;
    // An index without dimensions is empty, so any queries of its nominal width stand in.
    const rows = this.dimensions
      ? batch.input(flat.values)
      : allocate(Float64Array, flat.count * width);
    const shape = { count: flat.count, grain: 128, withDistances: false, out: options?.out };
    return batch.lists(shape, (slice, allocateLists) =>
      this.kernel.searchBatch(
        batch.bytes,
        areRays,
        near,
        far,
        rowsOf(rows, width, slice),
        slice.threads,
        allocateLists,
        slice.async,
      ),
    );
  }
}
