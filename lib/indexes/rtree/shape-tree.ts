import { isList } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { describe, FormatError, typeError, wrongType } from '../../core/base/errors.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { checkFitsSaved } from '../../core/input/boxes.js';
import type { BoxLike } from '../../core/input/query.js';
import type { Flat, PointLike } from '../../core/input/rows.js';
import type { AsyncOptions, Batch, BatchOptions, BatchPlan } from '../../core/scheduling/batch.js';
import { after } from '../../core/scheduling/jobs.js';
import type { BuildOptions, OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { SpatialObject } from '../../geometry/index.js';
import type { SavedValueOptions } from '../../search/neighbors/changing-index.js';
import type { ValueOptions } from '../../search/neighbors/types.js';
import { BoxIndex } from './box-index.js';
import { build, SHAPE_TREE_OPTIONS } from './build.js';
import { type Bounded, isPoint } from './input.js';
import { ShapeKernel } from './shape-search.js';

/** Options of a {@link ShapeTree}. */
export interface ShapeTreeOptions<V = undefined> extends BuildOptions, ValueOptions<V> {
  /** The number of axes. Default: that of the first shape. */
  dimensions?: number;
  /** Keeps room for about this many shapes, so that adding them need not copy the tree. */
  capacity?: number;
}

/** Options for opening a saved {@link ShapeTree}. */
export interface SavedShapeOptions<T, V = undefined> extends OpenOptions, SavedValueOptions<V> {
  /** The shapes by id, since only their boxes are saved. A `Map` suits sparse ids. */
  shapes: ArrayLike<T> | ReadonlyMap<number, T>;
}

function boxOf(shape: SpatialObject | undefined, name: string): BoxLike {
  if (typeof shape?.aabb !== 'function' || typeof shape.squaredDistanceToPoint !== 'function')
    throw wrongType(name, 'an object with aabb() and squaredDistanceToPoint()', shape);
  return shape.aabb();
}

function copyShapes<T>(shapes: readonly T[]): T[] {
  if (!Array.isArray(shapes)) throw wrongType('shapes', 'an array', shapes);
  return Array.from<T>(shapes);
}

function boxesOf(shapes: readonly SpatialObject[]): BoxLike[] {
  return shapes.map((shape, row) => boxOf(shape, `shapes row ${row}`));
}

function recipe<T extends SpatialObject>(): Recipe<
  readonly T[],
  ShapeTreeOptions<unknown>,
  Record<number, T>
> {
  return {
    kind: 'RTree',
    buildOptions: SHAPE_TREE_OPTIONS,
    savedOptions: ['values', 'shapes'],
    build(shapes, options, settings) {
      const kept = copyShapes(shapes);
      return after(
        build(boxesOf(kept), 'shapes', options, settings),
        (block) => new Parts(block, kept),
      );
    },
  };
}

/**
 * An R-tree of any objects that know their box and their distance from a point.
 *
 * Distance queries and `containing(point)` answer by true shape, and ask only the shapes whose box
 * is near enough; they run on the calling thread. All other queries go by box, as in {@link RTree}.
 * The tree keeps the objects themselves, so call `update` after changing one.
 */
export class ShapeTree<T extends SpatialObject = SpatialObject, V = undefined> extends BoxIndex<
  T,
  V,
  readonly T[]
> {
  /** @internal */
  declare protected searches: ShapeKernel<T>;

  /** Bulk loads the shapes. Ids are their places in the array. */
  constructor(shapes?: readonly T[], options?: ShapeTreeOptions<V>);
  /** @internal */
  constructor(parts: Parts<Record<number, T>>);
  constructor(source: readonly T[] | Parts<Record<number, T>> = [], options?: ShapeTreeOptions<V>) {
    const parts = partsFor(recipe<T>(), source, options);
    super(parts);
    this.searches = new ShapeKernel(parts.items ?? {});
  }

  /** Asks each shape for its box at once, and builds off the main thread. */
  static buildAsync<T extends SpatialObject, V = undefined>(
    shapes: readonly T[],
    options?: ShapeTreeOptions<V> & AsyncOptions,
  ): Promise<ShapeTree<T, V>> {
    return buildInBackground(ShapeTree<T, V>, recipe<T>(), shapes, options);
  }

  /** Opens the result of `toBytes`, given the same shapes again. Each must fit its saved box. */
  static fromBytes<T extends SpatialObject, V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options: SavedShapeOptions<T, V>,
  ): ShapeTree<T, V> {
    return openSaved(ShapeTree<T, V>, recipe<T>(), bytes, options);
  }

  /** The shape of that id, or `undefined` if there is none. */
  get(id: number): T | undefined {
    return this.has(id) ? this.searches.byId[id] : undefined;
  }

  /** Each id with its shape, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, shape: T]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.searches.byId[this.tree.idOf(slot)]);
  }

  /** The ids of the shapes that hold a point, or whose box holds a box or another shape's box. */
  override containing(
    pointOrBoxOrShape: PointLike | BoxLike | Bounded,
    /** @internal */ surplus?: unknown,
  ): number[] {
    refuseOptions(surplus);
    if (!isPoint(pointOrBoxOrShape, this.block.header)) return super.containing(pointOrBoxOrShape);
    this.space.writeQuery(pointOrBoxOrShape);
    return idsOf(this.searches.containing(this.block.bytes));
  }

  /** Adds a shape, and returns its id: the one given, or else one above all ids used so far. */
  override add(shape: T, id?: number, value?: V): number {
    const chosen = super.add(shape, id, value);
    this.writableShapes()[chosen] = shape;
    return chosen;
  }

  override addAll(
    shapes: readonly T[],
    ids?: ArrayLike<number>,
    values?: ArrayLike<V>,
  ): Uint32Array {
    const kept = copyShapes(shapes);
    const chosen = super.addAll(kept, ids, values);
    const byId = this.writableShapes();
    kept.forEach((shape, row) => (byId[chosen[row]] = shape));
    return chosen;
  }

  /** Replaces the shape of that id. Pass the same object to tell the tree that it has moved. */
  override update(id: number, shape: T, value?: V): void {
    super.update(id, shape, value);
    this.writableShapes()[id] = shape;
  }

  override remove(id: number): boolean {
    return super.remove(id) && Reflect.deleteProperty(this.writableShapes(), id);
  }

  override clear(): void {
    super.clear();
    if (this.searches.readers === 0) this.searches.changed();
    this.searches = new ShapeKernel({});
  }

  /** A copy of the tree, which holds the same objects. */
  clone(): ShapeTree<T, V> {
    return new ShapeTree<T, V>(this.copyParts({ ...this.searches.byId }));
  }

  /** @internal */
  protected readItem(shape: T): void {
    this.readBox(boxOf(shape, 'shape'), 'the box of shape');
  }

  /** @internal */
  protected readItems(shapes: readonly T[]): Flat {
    return this.readBoxes(boxesOf(shapes), 'shapes');
  }

  /** @internal Asking shapes is slower than scanning boxes. */
  protected override get grain(): number {
    return super.grain / 16;
  }

  /** @internal */
  protected override async batchAsync<Result>(
    options: (BatchOptions<unknown> & AsyncOptions) | undefined,
    known: readonly string[],
    plan: (batch: Batch) => BatchPlan<Result>,
  ): Promise<Result> {
    const { searches } = this;
    searches.readers++;
    try {
      return await super.batchAsync(options, known, plan);
    } finally {
      searches.readers--;
    }
  }

  /** @internal */
  private writableShapes(): Record<number, T> {
    const { readers, byId } = this.searches;
    if (readers > 0) this.searches = new ShapeKernel({ ...byId });
    this.searches.changed();
    return this.searches.byId;
  }

  /** @internal */
  override restore({ shapes: given, values }: Partial<SavedShapeOptions<T, V>>): void {
    const { precision } = this.block.header;
    if (precision !== 'float64')
      throw new FormatError(`these bytes hold an RTree in ${precision}, not a ShapeTree`);
    if (given === undefined)
      throw typeError(
        'ERR_MISSING_OPTION',
        'only boxes are saved, so fromBytes needs the shapes option',
      );
    if (!isList(given) && describe(given) !== 'Map')
      throw wrongType('shapes', 'an array or a Map', given);
    const byId: Record<number, T> = {};
    for (const id of this.registry.ids(this.size)) {
      const name = `the shape of id ${id}`;
      byId[id] = isList(given) ? given[id] : (given.get(id) as T);
      this.readBox(boxOf(byId[id], name), name);
      checkFitsSaved(this.tree.boxOf(this.registry.slotOf(id)), name, byId[id]);
    }
    this.searches = new ShapeKernel(byId);
    super.restore({ values });
  }
}
