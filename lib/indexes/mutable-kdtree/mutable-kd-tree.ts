import { copiedIfAsync, isList } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { outOfRange } from '../../core/base/errors.js';
import { MAX_COORDINATE, MAX_DIMENSIONS } from '../../core/base/limits.js';
import { idsOf, input } from '../../core/buffers/scratch.js';
import { Block } from '../../core/bytes/block.js';
import type { Precision } from '../../core/bytes/header.js';
import { type BoxLike, writeBox, writePoint } from '../../core/input/query.js';
import { type Flat, type PointLike, type Rows, wrongWidth } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { MaybePromise } from '../../core/scheduling/jobs.js';
import type { BuildSettings, OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { SavedValueOptions } from '../../search/neighbors/changing-index.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { flattenPoints, kdHeaderFor, POINT_INDEX_OPTIONS } from '../../search/neighbors/points.js';
import { Cartesian } from '../../search/neighbors/space.js';
import type { FilterOptions } from '../../search/neighbors/types.js';
import type { KdTreeOptions } from '../kdtree/index.js';
import { buildArena, rowNumbers } from './arena.js';
import { type CapacityOptions, ChangingPoints, readCapacity } from './changing-points.js';
import { traversalBy } from './fallback/kernels.js';
import { Layout } from './layout.js';
import type { Items } from './leaves.js';
import { pointsOutside } from './selection.js';

/** Options of a {@link MutableKdTree}. */
export interface MutableKdTreeOptions<V = undefined> extends KdTreeOptions<V>, CapacityOptions {}

function build(
  data: Rows,
  options: MutableKdTreeOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const header = kdHeaderFor('MutableKdTree', data, options);
  const reserved = readCapacity(options?.capacity, header);
  const points = copiedIfAsync(
    settings.async,
    flattenPoints(data, 'data', header, settings.backend).values,
    data,
  );
  return buildArena(header, { points, ids: rowNumbers(header.size) }, reserved, settings);
}

const recipe: Recipe<Rows, MutableKdTreeOptions<unknown>> = {
  kind: 'MutableKdTree',
  buildOptions: [...POINT_INDEX_OPTIONS, 'capacity'],
  savedOptions: ['values'],
  build,
};

/**
 * A k-d tree whose points can be added, moved and removed, with every query of a {@link KdTree}.
 *
 * A change takes about O(log n). Sorted input and equal points cost O(log² n) on average, because
 * parts that fall out of balance are rebuilt; a single change may then take as long as a build.
 */
export class MutableKdTree<V = undefined> extends ChangingPoints<V> {
  private readonly limit: number;

  /**
   * Indexes a copy of the points, whose ids are their row numbers. With no points and no
   * `dimensions`, the first point added sets the dimension.
   */
  constructor(data?: Rows, options?: MutableKdTreeOptions<V>);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Rows | Parts = [], options?: MutableKdTreeOptions<V>) {
    const parts = partsFor(recipe, source, options);
    const { header } = parts.block;
    super(parts, new Cartesian(header));
    this.limit = MAX_COORDINATE[header.precision];
    if (header.precision !== 'int32') return;
    const pointsOf = this.itemsById((bytes) => {
      const tree = Layout.of(bytes);
      return {
        forEachItem: (visit) => tree.forEachPoint(visit),
        itemIn: (slot) => tree.pointIn(slot),
      };
    });
    this.searches = exactOverIntegers(this.searches, header, pointsOf, traversalBy);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: MutableKdTreeOptions<V> & AsyncOptions,
  ): Promise<MutableKdTree<V>> {
    return buildInBackground(MutableKdTree<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It copies the bytes, or if they are shared, at its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V>,
  ): MutableKdTree<V> {
    return openSaved(MutableKdTree<V>, recipe, bytes, options);
  }

  /** How coordinates are stored and distances computed. */
  get precision(): Precision {
    return this.block.header.precision;
  }

  /** The ids of the points in a closed box, in no promised order. */
  range(box: BoxLike): number[];
  /** The same, less the ids that `filter` rejects. */
  range(box: BoxLike, options?: FilterOptions<V>): number[];
  range(box: BoxLike, options?: FilterOptions<V>): number[] {
    writeBox(box, 'box', this.dimensions, this.precision);
    return this.filtered(idsOf(this.searches.range(this.block.bytes)), options);
  }

  /** Removes the points that `range` would not find in a closed box, and tells how many went. */
  removeOutside(box: BoxLike, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    writeBox(box, 'box', this.dimensions, this.precision);
    return this.removeSelected(pointsOutside(input.slice(0, 2 * this.dimensions)));
  }

  /** Each id with its point as stored, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, point: number[]]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.itemIn(slot));
  }

  clone(): MutableKdTree<V> {
    return new MutableKdTree<V>(this.copyParts());
  }

  /** @internal */
  protected itemIn(slot: number): number[] {
    return this.tree.pointIn(slot);
  }

  /** @internal */
  protected readItem(point: PointLike): void {
    const { dimensionless, precision } = this.block.header;
    let { dimensions } = this.block.header;
    if (dimensionless && isList(point)) {
      // The width follows the coordinates, for `insert`.
      input[MAX_DIMENSIONS] = dimensions = point.length;
      if (dimensions < 1 || dimensions > MAX_DIMENSIONS)
        throw wrongWidth('point', `1 to ${MAX_DIMENSIONS}`, dimensions);
    }
    writePoint(point, 'point', dimensions, this.limit);
    if (precision === 'float64') return;
    for (let axis = 0; axis < dimensions; axis++) {
      if (precision === 'float32') input[axis] = Math.fround(input[axis]);
      else if ((input[axis] | 0) !== input[axis])
        throw outOfRange('each coordinate of point', 'a 32-bit integer', input[axis]);
    }
  }

  /** @internal */
  protected readItems(points: Rows): Flat {
    return flattenPoints(points, 'points', this.block.header, this.block.backend);
  }

  /** @internal */
  protected itemsOf({ values }: Flat, ids: Uint32Array): Items {
    return { points: values, ids };
  }

  /** @internal */
  protected override insert(id: number): void {
    if (this.block.header.dimensionless) this.takeDimension(input[MAX_DIMENSIONS]);
    super.insert(id);
  }

  /** @internal */
  protected override insertAll(rows: Flat, ids: Uint32Array): void {
    if (this.block.header.dimensionless) this.takeDimension(rows.width);
    super.insertAll(rows, ids);
  }

  /** @internal */
  private takeDimension(dimensions: number): void {
    this.block = this.emptyBlock({ dimensions, dimensionless: false });
    this.space = new Cartesian(this.block.header);
  }
}
