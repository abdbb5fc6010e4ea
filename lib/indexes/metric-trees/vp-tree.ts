import { selectBackend } from '../../core/backend/backend.js';
import { isList } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { outOfRange, typeError, wrongType } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { type Hits, hitsOf } from '../../core/buffers/scratch.js';
import { Block } from '../../core/bytes/block.js';
import type { Header } from '../../core/bytes/header.js';
import type { PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { type BuildSettings, type OpenOptions, rebuildSettings } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { hamming } from '../../search/metrics/built-in.js';
import { isCustom, METRICS } from '../../search/metrics/options.js';
import type { Proximity } from '../../search/metrics/proximity.js';
import { POINT_INDEX_OPTIONS } from '../../search/neighbors/points.js';
import { Cartesian } from '../../search/neighbors/space.js';
import type { Filter } from '../../search/neighbors/queries.js';
import type { Neighbor, ValueOptions } from '../../search/neighbors/types.js';
import { allocateTree, buildTree, type MetricTreeOptions, readStored, spaceOf } from './build.js';
import { vpTreeFallback } from './fallback/kernels.js';
import { withPoint } from './growth.js';
import { NODE_BYTES } from './item-nodes.js';
import { ItemTree } from './item-tree.js';
import { PivotTree } from './pivot-tree.js';

/** Options of a {@link VpTree} over any items. */
export interface ItemTreeOptions<T, V = undefined> extends OpenOptions, ValueOptions<V> {
  /** How far apart two items are. It runs in JavaScript, on the calling thread. */
  metric: Proximity<T> | (T extends string ? 'hamming' : never);
  /** If given, the data is points, flat or in rows. Each, like each query, is copied to an array. */
  dimensions?: number;
}

type EitherOptions<T, V = unknown> = MetricTreeOptions<V> | ItemTreeOptions<T, V>;

/** A tree of items keeps them on the heap, beside a block with no points. */
const NO_POINTS: Header = {
  kind: 'VpTree',
  size: 0,
  dimensions: 1,
  dimensionless: true,
  precision: 'float64',
};

function pointsOnly(what: string): TypeError {
  return typeError('ERR_UNSUPPORTED', `a VpTree with a custom metric cannot ${what}`);
}

/** Refuses batches, before their queries are read. */
class NoCoordinates extends Cartesian {
  override readQueries(): never {
    throw pointsOnly('run batches; ask one query at a time');
  }
}

function build<T>(
  data: unknown,
  options: EitherOptions<T> | undefined,
  settings: BuildSettings,
): MaybePromise<Block | Parts<ItemTree<T>>> {
  const metric = options?.metric;
  const overStrings =
    (metric === hamming || metric === 'hamming') && isList(data) && typeof data[0] === 'string';
  if (options === undefined || !(overStrings || isCustom(metric)))
    return buildTree(
      'VpTree',
      vpTreeFallback,
      data as Rows,
      options as MetricTreeOptions<unknown>,
      settings,
    );
  return after(
    ItemTree.build(data, (overStrings ? hamming : metric) as Proximity<T>, options, settings),
    (items) => new Parts(allocateTree(NO_POINTS, 0, selectBackend('js')), items, items.size),
  );
}

function recipe<T>(): Recipe<unknown, EitherOptions<T>, ItemTree<T>> {
  return { kind: 'VpTree', buildOptions: POINT_INDEX_OPTIONS, savedOptions: ['values'], build };
}

/**
 * A vantage-point tree, which needs nothing of its items but their distances. Points with a built-in
 * metric are searched in the kernels; any other items, with a `Proximity`, in JavaScript.
 *
 * It builds with O(n log n) distances. A query takes about O(log n) where the data has few
 * intrinsic dimensions, and tends towards a scan where all distances are much alike.
 */
export class VpTree<T = PointLike, V = undefined> extends PivotTree<V, T> {
  private items: ItemTree<T> | undefined = undefined;

  /** Indexes a copy of the points. Ids are their row numbers. */
  constructor(data: Rows, options?: MetricTreeOptions<V>);
  /** Indexes the items themselves, which must not change afterwards. Ids are their places. */
  constructor(items: ArrayLike<T> | Rows, options: ItemTreeOptions<T, V>);
  /** @internal */
  constructor(parts: Parts<ItemTree<T>>);
  constructor(source: unknown, options?: EitherOptions<T, V>) {
    const parts = partsFor(recipe<T>(), source, options);
    super(parts, vpTreeFallback);
    if (parts.items !== undefined) this.holdItems(parts.items);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: MetricTreeOptions<V> & AsyncOptions,
  ): Promise<VpTree<PointLike, V>>;
  /** Builds on the calling thread, with pauses for the event loop. */
  static buildAsync<T, V = undefined>(
    items: ArrayLike<T> | Rows,
    options: ItemTreeOptions<T, V> & AsyncOptions,
  ): Promise<VpTree<T, V>>;
  static buildAsync<T, V>(data: unknown, options?: EitherOptions<T, V>): Promise<VpTree<T, V>> {
    return buildInBackground(VpTree<T, V>, recipe<T>(), data, options);
  }

  /**
   * Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone;
   * the first `add` copies them.
   */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): VpTree<PointLike, V> {
    return openSaved(VpTree<PointLike, V>, recipe(), bytes, options);
  }

  override get size(): number {
    return this.items?.size ?? super.size;
  }

  /** The number of axes. With a custom metric it is the `dimensions` option, or else 0. */
  override get dimensions(): number {
    return this.items?.dimensions ?? super.dimensions;
  }

  /** The memory that the index holds, in bytes. With a custom metric, an estimate without the items. */
  override get byteLength(): number {
    return super.byteLength + NODE_BYTES * (this.items?.size ?? 0);
  }

  /** False where a custom distance does not claim to be a metric, so that a search may miss items. */
  override get exact(): boolean {
    return this.items?.metric.isMetric ?? true;
  }

  /**
   * Adds an item, and returns its id: the size before. The tree stays balanced in any order, for
   * O(log² n) distances on average.
   * @param id - If given, it must be that next id.
   * @param value - Returned with the item as `value`.
   */
  add(item: T, id = this.size, value?: V): number {
    if (checkWhole(id, 'id', 0, NO_ID - 1) !== this.size)
      throw outOfRange('id', `${this.size}, since a VpTree numbers its items in order`, id);
    // Only its first item tells a Hamming tree of strings from one of points.
    const { dimensionless, metric = 0 } = this.block.header;
    if (dimensionless && METRICS[metric] === 'hamming' && typeof item === 'string')
      this.holdItems(
        this.items ??
          (ItemTree.build(
            [],
            hamming as Proximity<T>,
            {},
            rebuildSettings(this.block, 0),
          ) as ItemTree<T>),
      );
    if (this.items === undefined) this.addPoint(item);
    else this.items.add(item);
    if (value !== undefined) ((this.values ??= []) as V[])[id] = value;
    this.revision++;
    return id;
  }

  /** The index as bytes for `fromBytes`. With a custom metric it throws: save the items instead. */
  override toBytes(): Uint8Array {
    if (this.items !== undefined) throw pointsOnly('be saved; save the items and build it again');
    return super.toBytes();
  }

  clone(): VpTree<T, V> {
    return new VpTree<T, V>(this.copyParts(this.items?.clone()));
  }

  /** Checks the whole structure, and throws a `FormatError` that names the first broken invariant. */
  override validate(): void {
    super.validate();
    this.items?.validate();
  }

  /** @internal */
  protected override findNearest(query: T, k: number, maxDistance: number, epsilon: number): Hits {
    if (this.items === undefined) return super.findNearest(query, k, maxDistance, epsilon);
    return k === 0 ? hitsOf(0) : this.items.search(query, k, maxDistance, epsilon, true);
  }

  /** @internal */
  protected override findWithin(query: T, radius: number, sorted: boolean): Hits {
    return (
      this.items?.search(query, 0, radius, 0, sorted) ?? super.findWithin(query, radius, sorted)
    );
  }

  /** @internal */
  protected override findCount(query: T, radius: number): number {
    return this.items?.search(query, 0, radius, 0, false).count ?? super.findCount(query, radius);
  }

  /** @internal */
  protected override keepQuery(query: T): T {
    return this.items === undefined ? super.keepQuery(query) : this.items.keep(query, 'query');
  }

  /** @internal */
  protected override findFiltered(
    query: T,
    k: number,
    maxDistance: number,
    filter: Filter<V>,
  ): Neighbor<V>[] | undefined {
    return this.items ? undefined : super.findFiltered(query, k, maxDistance, filter);
  }

  /** @internal */
  protected override valuesForClone(): V[] | undefined {
    return (this.values as V[] | undefined)?.slice();
  }

  private holdItems(items: ItemTree<T>): void {
    this.items = items;
    this.space = new NoCoordinates(NO_POINTS);
  }

  private addPoint(point: unknown): void {
    if (!isList(point)) throw wrongType('point', 'an array of numbers', point);
    const { header, backend } = this.block;
    const stored = readStored([point], 'point', header, backend);
    this.block = withPoint(this.block, stored, this.searches);
    if (header.dimensionless) this.space = spaceOf(this.block.header);
  }
}
