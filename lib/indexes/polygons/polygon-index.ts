import { refuseOptions } from '../../core/base/checks.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { writePosition } from '../../core/input/query.js';
import {
  checkCoordinates,
  flattenPositions,
  type PointLike,
  type Rows,
} from '../../core/input/rows.js';
import {
  type AsyncOptions,
  type Batch,
  type BatchOptions,
  type BatchPlan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import type { BuildOptions, OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor } from '../../core/stored/making.js';
import { Parts, StoredIndex } from '../../core/stored/stored-index.js';
import { warnOfAntimeridian } from './antimeridian.js';
import { recipe } from './build.js';
import { polygonFallback } from './fallback/kernels.js';
import type { Regions } from '../../geometry/array/index.js';
import type { PolygonKernel } from './kernel.js';
import { fieldsOf, Layout } from './layout.js';
import { validatePolygons } from './validate.js';

const BATCH_OPTIONS = ['threads', 'out'];

/** About how many points take 100 µs. */
const GRAIN = 2000;

/**
 * Finds the GeoJSON polygons that hold a point. It is planar, as GeoJSON specifies, and exact: a
 * boundary counts as inside, and no point falls between two polygons that share an edge.
 *
 * It builds in about O(n log n) for n vertices, and a query tests only the few edges near the
 * point. Many long slanted edges side by side, or edges that meet at one vertex, slow it there.
 */
export class PolygonIndex extends StoredIndex {
  private readonly kernel: PolygonKernel;

  /**
   * Indexes a copy of the polygons. Ids are the places of the features, and `size` is their number;
   * one with no polygon keeps its place and holds no point.
   */
  constructor(geojson: Regions, options?: BuildOptions);
  /** @internal */
  constructor(parts: Parts);
  constructor(source: Regions | Parts, options?: BuildOptions) {
    super(partsFor(recipe, source, options));
    const { backend, bytes } = this.block;
    this.kernel = backend.kernel(polygonFallback);
    warnOfAntimeridian(Layout.of(bytes), fieldsOf(bytes)[0]);
  }

  /** Copies the polygons at once, so that they may be reused, and builds off the main thread. */
  static buildAsync(
    geojson: Regions,
    options?: BuildOptions & AsyncOptions,
  ): Promise<PolygonIndex> {
    return buildInBackground(PolygonIndex, recipe, geojson, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): PolygonIndex {
    return openSaved(PolygonIndex, recipe, bytes, options);
  }

  /** The numbers of the features that hold `[x, y]`, ascending. */
  containing(point: PointLike, /** @internal */ surplus?: unknown): number[] {
    refuseOptions(surplus);
    writePosition(point, 'point', MAX_COORDINATE.float64);
    return idsOf(this.kernel.containing(this.block.bytes));
  }

  /** For each point, the lowest number of a feature that holds it, or `NO_ID`. */
  locateBatch(points: Rows, options?: BatchOptions<Uint32Array>): Uint32Array {
    return this.batch(options, BATCH_OPTIONS, (batch) => this.plan(batch, points, options?.out));
  }

  /** `locateBatch`, leaving the event loop free. */
  locateBatchAsync(
    points: Rows,
    options?: BatchOptions<Uint32Array> & AsyncOptions,
  ): Promise<Uint32Array> {
    return this.batchAsync(options, BATCH_OPTIONS, (batch) =>
      this.plan(batch, points, options?.out),
    );
  }

  clone(): PolygonIndex {
    return new PolygonIndex(this.copyParts());
  }

  validate(): void {
    const { bytes, header } = this.block;
    if (!this.kernel.vouch(bytes)) validatePolygons(bytes, header);
  }

  private plan(batch: Batch, points: Rows, out: unknown): BatchPlan<Uint32Array> {
    const flat = flattenPositions(points, 'points');
    checkCoordinates(flat, 'points', 'float64', this.block.backend);
    const asked = batch.input(flat.values);
    const features = batch.output(Uint32Array, flat.count, out, 'out');
    return {
      count: flat.count,
      grain: GRAIN,
      run: (slice) =>
        this.kernel.locateBatch(
          batch.bytes,
          rowsOf(asked, 2, slice),
          rowsOf(features, 1, slice),
          slice.threads,
          slice.async,
        ),
      finish: () => batch.result(features),
    };
  }
}
