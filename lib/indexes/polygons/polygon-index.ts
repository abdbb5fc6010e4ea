import { refuseOptions } from '../../core/base/checks.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { listAllocator, type Lists } from '../../core/buffers/lists.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { Block } from '../../core/bytes/block.js';
import { measure } from '../../core/bytes/sections.js';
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
  type Plan,
  rowsOf,
} from '../../core/scheduling/batch.js';
import { after, type Later } from '../../core/scheduling/jobs.js';
import {
  asData,
  BUILD_OPTIONS,
  type BuildOptions,
  type BuildSettings,
  openBlock,
  type OpenOptions,
  readBuildOptions,
  runBuild,
  StoredIndex,
  validated,
} from '../../core/stored/stored-index.js';
import { warnOfAntimeridian } from './antimeridian.js';
import { allowedGrowth, rootGroups } from './fallback/build.js';
import { type Outlines, readOutlines, type Regions } from './geojson.js';
import { type PolygonKernel, polygonKernel } from './kernel.js';
import { type Counts, fieldsOf, Layout, NODE_WORDS, RING_WORDS } from './layout.js';
import { validatePolygons } from './validate.js';

const BATCH_OPTIONS = ['threads', 'out'];

/** About how many points take 100 µs. */
const GRAIN = 2000;

function assemble(outlines: Outlines, { offsets, ids }: Lists, settings: BuildSettings): Block {
  const { featureCount, vertices, rings, bounds } = outlines;
  const [nodes, records] = [ids.subarray(0, offsets[1]), ids.subarray(offsets[1])];
  const counts: Counts = [
    vertices.length / 2,
    rings.length / RING_WORDS,
    nodes.length / NODE_WORDS,
    records.length,
  ];
  const block = Block.allocate(
    { kind: 'PolygonIndex', size: featureCount, dimensions: 2, precision: 'float64' },
    measure((sections) => new Layout(counts, sections)),
    settings.backend,
    settings.shared,
  );
  const fields = fieldsOf(block.bytes);
  fields[0].set(bounds);
  fields[1].set(counts);
  const tree = Layout.of(block.bytes);
  tree.vertices.set(vertices);
  tree.rings.set(rings);
  tree.nodes.set(nodes);
  tree.records.set(records);
  return block;
}

function build(geojson: Regions, options: BuildOptions | undefined, async: boolean): Later<Block> {
  const settings = readBuildOptions(options, BUILD_OPTIONS, async);
  const outlines = readOutlines(geojson);
  const { vertices, rings, bounds } = outlines;
  const groups = rootGroups(rings, vertices.length / 2);
  const growth = allowedGrowth(groups);
  const kernel = polygonKernel(settings.backend);
  return runBuild(settings, groups.length, (threads) =>
    after(
      kernel.build(
        vertices,
        bounds,
        groups,
        growth,
        threads,
        listAllocator(2, false),
        settings.async,
      ),
      (lists) => assemble(outlines, lists, settings),
    ),
  );
}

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
  constructor(geojson: Regions, options?: BuildOptions) {
    super(geojson instanceof Block ? geojson : (build(geojson, options, false) as Block));
    this.kernel = polygonKernel(this.block.backend);
    warnOfAntimeridian(Layout.of(this.block.bytes), fieldsOf(this.block.bytes)[0]);
  }

  /** Copies the polygons at once, so that they may be reused, and builds off the main thread. */
  static async buildAsync(
    geojson: Regions,
    options?: BuildOptions & AsyncOptions,
  ): Promise<PolygonIndex> {
    return new PolygonIndex(asData(await build(geojson, options, true)));
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes(bytes: Uint8Array | ArrayBufferLike, options?: OpenOptions): PolygonIndex {
    return validated(new PolygonIndex(asData(openBlock(bytes, 'PolygonIndex', options))));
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
    return new PolygonIndex(asData(this.copyBlock()));
  }

  validate(): void {
    validatePolygons(this.block.bytes, this.block.header);
  }

  private plan(batch: Batch, points: Rows, out: unknown): Plan<Uint32Array> {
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
      finish: () => batch.deliver(features),
    };
  }
}
