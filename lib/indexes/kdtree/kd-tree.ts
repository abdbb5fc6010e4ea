import { keptFor } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Precision, readHeader } from '../../core/bytes/header.js';
import { measure, perBlock, Sections } from '../../core/bytes/sections.js';
import { type BoxLike, writeBox } from '../../core/input/query.js';
import type { CoordinateOptions, Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type Later } from '../../core/scheduling/jobs.js';
import {
  asData,
  type BuildOptions,
  openBlock,
  type OpenOptions,
  readBuildOptions,
  runBuild,
  validated,
} from '../../core/stored/stored-index.js';
import { type Metric, validateMetric } from '../../search/metrics/options.js';
import { CoordinateIndex } from '../../search/neighbors/coordinate-index.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { flattenPoints, headerFor, POINT_INDEX_OPTIONS } from '../../search/neighbors/points.js';
import { readValues } from '../../search/neighbors/queries.js';
import { Cartesian } from '../../search/neighbors/space.js';
import type { FilterOptions, ValueOptions } from '../../search/neighbors/types.js';
import { type KdTreeKernel, kdTreeKernel, traversalBy } from './kernel.js';
import { Layout } from './layout.js';
import { entriesOf, pointReader, validateTree } from './validate.js';

/** Options of a {@link KdTree}. */
export interface KdTreeOptions<V = undefined>
  extends BuildOptions, CoordinateOptions, ValueOptions<V> {
  /** Default: `euclidean`. */
  metric?: Metric;
}

const pointsOf = perBlock((bytes) =>
  pointReader(new Layout(readHeader(bytes), new Sections(bytes))),
);

function build<V>(data: Rows, options: KdTreeOptions<V> | undefined, async: boolean): Later<Block> {
  const settings = readBuildOptions(options, POINT_INDEX_OPTIONS, async);
  const header = headerFor('KdTree', data, options);
  const byteLength = measure((sections) => new Layout(header, sections));
  checkIndexBytes(byteLength);
  const points = keptFor(async, flattenPoints(data, 'data', header, settings.backend).values, data);
  return runBuild(settings, header.size, (threads) => {
    const block = Block.allocate(header, byteLength, settings.backend, settings.shared);
    return after(
      kdTreeKernel(settings.backend).build(block.bytes, points, threads, settings.async),
      () => block,
    );
  });
}

/**
 * An immutable k-d tree: the fastest index for points in up to about ten dimensions.
 *
 * It builds in O(n log n) and finds a nearest point in about O(log n), whatever the order or
 * duplication of the input. With many dimensions, queries tend towards a scan of all points.
 */
export class KdTree<V = undefined> extends CoordinateIndex<V> {
  /** @internal */
  declare protected searches: KdTreeKernel;

  /** Indexes a copy of the points. Ids are their row numbers. */
  constructor(data: Rows, options?: KdTreeOptions<V>) {
    const block = data instanceof Block ? data : (build(data, options, false) as Block);
    const searches = exactOverIntegers(
      kdTreeKernel(block.backend),
      block.header,
      pointsOf,
      traversalBy,
    );
    super(block, searches, new Cartesian(block.header));
    this.values = readValues(options?.values, this.size);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync<V = undefined>(
    data: Rows,
    options?: KdTreeOptions<V> & AsyncOptions,
  ): Promise<KdTree<V>> {
    const values = readValues(options?.values);
    return new KdTree(asData(await build(data, options, true)), { values });
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): KdTree<V> {
    return validated(
      new KdTree(asData(openBlock(bytes, 'KdTree', options, ['backend', 'values'])), options),
    );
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

  /** Each id with its point as stored, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, point: number[]]> {
    refuseOptions(surplus);
    return entriesOf(this.layout());
  }

  clone(): KdTree<V> {
    return this.withValues(new KdTree<V>(asData(this.copyBlock())));
  }

  validate(): void {
    validateMetric(this.block.header);
    validateTree(this.layout(), this.precision);
  }

  private layout(): Layout {
    return new Layout(this.block.header, new Sections(this.block.bytes));
  }
}
