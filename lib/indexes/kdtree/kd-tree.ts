import { copiedIfAsync } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Precision, readHeader } from '../../core/bytes/header.js';
import { measure, perBlock, Sections } from '../../core/bytes/sections.js';
import { type BoxLike, writeBox } from '../../core/input/query.js';
import type { CoordinateOptions, Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import {
  type BuildOptions,
  type BuildSettings,
  type OpenOptions,
  runBuild,
} from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { entriesOf, pointReader } from '../../search/leaves/contents.js';
import { integerNormOf, MARGIN } from '../../search/metrics/integer-norm.js';
import { type Metric, validateMetric, type WeightedMetric } from '../../search/metrics/options.js';
import { validateAxisTable } from '../../search/metrics/weighted.js';
import { exactOverIntegers } from '../../search/neighbors/exact-integers.js';
import { flattenPoints, kdHeaderFor, POINT_INDEX_OPTIONS } from '../../search/neighbors/points.js';
import { Cartesian } from '../../search/neighbors/space.js';
import type { FilterOptions, ValueOptions } from '../../search/neighbors/types.js';
import type { Bracket } from './cloud/cloud.js';
import { normals } from './cloud/normals.js';
import type { NormalOptions } from './cloud/types.js';
import { kdTreeFallback, traversalBy } from './fallback/kernels.js';
import { Layout } from './layout.js';
import { StaticPoints } from './static-points.js';
import { validateTree } from './validate.js';

/** Options of a {@link KdTree}. */
export interface KdTreeOptions<V = undefined>
  extends BuildOptions, CoordinateOptions, ValueOptions<V> {
  /** Default: `euclidean`. */
  metric?: Metric | WeightedMetric;
}

const NORMAL_OPTIONS = ['k', 'viewpoint', 'threads', 'out'];

const pointsOf = perBlock((bytes) =>
  pointReader(new Layout(readHeader(bytes), new Sections(bytes))),
);

function build(
  data: Rows,
  options: KdTreeOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Block> {
  const header = kdHeaderFor('KdTree', data, options);
  const byteLength = measure((sections) => new Layout(header, sections));
  checkIndexBytes(byteLength);
  const points = copiedIfAsync(
    settings.async,
    flattenPoints(data, 'data', header, settings.backend).values,
    data,
  );
  return runBuild(settings, header.size, (threads) => {
    const block = Block.allocate(header, byteLength, settings.backend, settings.shared);
    if (header.axisTable)
      new Layout(header, new Sections(block.bytes)).axisTable.set(header.axisTable);
    return after(
      settings.backend.kernel(kdTreeFallback).build(block.bytes, points, threads, settings.async),
      () => block,
    );
  });
}

const recipe: Recipe<Rows, KdTreeOptions<unknown>> = {
  kind: 'KdTree',
  buildOptions: POINT_INDEX_OPTIONS,
  savedOptions: ['values'],
  build,
};

/**
 * An immutable k-d tree: the fastest index for points in up to about ten dimensions.
 *
 * It builds in O(n log n) and finds a nearest point in about O(log n), whatever the order or
 * duplication of the input. With many dimensions, queries tend towards a scan of all points.
 */
export class KdTree<V = undefined> extends StaticPoints<V> {
  /** Indexes a copy of the points. Ids are their row numbers. */
  constructor(data: Rows, options?: KdTreeOptions<V>);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Rows | Parts, options?: KdTreeOptions<V>) {
    const parts = partsFor(recipe, source, options);
    const { backend, header } = parts.block;
    const searches = exactOverIntegers(
      backend.kernel(kdTreeFallback),
      header,
      pointsOf,
      traversalBy,
    );
    super(parts, searches, new Cartesian(header));
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: KdTreeOptions<V> & AsyncOptions,
  ): Promise<KdTree<V>> {
    return buildInBackground(KdTree<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): KdTree<V> {
    return openSaved(KdTree<V>, recipe, bytes, options);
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

  /**
   * A unit normal for each point of a 3-D tree, as flat x, y and z by id: that of the plane that best
   * fits its `k` nearest points, facing the `viewpoint`. It is zero where those span no plane.
   */
  normals(options?: NormalOptions): Float64Array {
    return this.askCloud(options, NORMAL_OPTIONS, (cloud) =>
      normals(cloud, this.dimensions, options),
    );
  }

  /** `normals`, leaving the event loop free. */
  normalsAsync(options?: NormalOptions & AsyncOptions): Promise<Float64Array> {
    return this.askCloudAsync(options, NORMAL_OPTIONS, (cloud) =>
      normals(cloud, this.dimensions, options),
    );
  }

  /** Each id with its point as stored, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, point: number[]]> {
    refuseOptions(surplus);
    return entriesOf(this.layout());
  }

  clone(): KdTree<V> {
    return new KdTree<V>(this.copyParts());
  }

  validate(): void {
    validateMetric(this.block.header);
    const tree = this.layout();
    validateAxisTable(tree.axisTable, this.block.bytes);
    validateTree(tree, this.block);
  }

  /** @internal Distances between integers may have lost bits in the kernel. */
  protected override bracket(radius: number): Bracket {
    const margin = radius < (integerNormOf(this.block.header)?.safeBelow ?? Infinity) ? 0 : MARGIN;
    return [radius * (1 - margin), radius * (1 + margin)];
  }

  private layout(): Layout {
    return new Layout(this.block.header, new Sections(this.block.bytes));
  }
}
