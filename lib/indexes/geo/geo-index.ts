import { type Coordinates, copiedIfAsync } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { measure, perBlock, Sections } from '../../core/bytes/sections.js';
import type { BoxLike } from '../../core/input/query.js';
import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import {
  BUILD_OPTIONS,
  type BuildOptions,
  type BuildSettings,
  type OpenOptions,
  runBuild,
} from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { chordsAround, type PositionsOf } from '../../search/globe/candidates.js';
import { checkEarth, type Earth, type EarthOptions } from '../../search/globe/earth.js';
import { geodesicSpace, onEllipsoid } from '../../search/globe/ellipsoid.js';
import { globe, readPositions } from '../../search/globe/globe.js';
import { Region } from '../../search/globe/region.js';
import {
  globeHeader,
  validateGlobeHeader,
  validatePosition,
  vouchesForPositions,
} from '../../search/globe/validate.js';
import { slotsById } from '../../search/leaves/contents.js';
import type { FilterOptions, ValueOptions } from '../../search/neighbors/types.js';
import {
  type Bracket,
  kdTreeFallback,
  Layout,
  StaticPoints,
  validateTree,
} from '../kdtree/index.js';

/** Options of a {@link GeoIndex}. */
export interface GeoIndexOptions<V = undefined>
  extends BuildOptions, ValueOptions<V>, EarthOptions {
  /** Always 2, so flat data need not say. */
  dimensions?: number;
  /** Always `float64`: float32 would place points only to about half a metre. */
  precision?: 'float64';
}

/** A k-d tree of unit vectors, and then each position as it was given, by id. */
function layOut(header: Header, sections: Sections): { tree: Layout; positions: Float64Array } {
  return {
    tree: new Layout(header, sections),
    positions: sections.take(Float64Array, 2 * header.size),
  };
}

const layoutOf = perBlock((bytes) => layOut(readHeader(bytes), new Sections(bytes)));

const positionsOf: PositionsOf = perBlock((bytes) => {
  const { positions } = layoutOf(bytes);
  return (id) => [positions[2 * id], positions[2 * id + 1]];
});

function* entriesOf(positions: Float64Array): Generator<[number, number[]]> {
  for (let id = 0; 2 * id < positions.length; id++)
    yield [id, [positions[2 * id], positions[2 * id + 1]]];
}

function build(
  data: Rows,
  options: GeoIndexOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Parts<Earth>> {
  const earth = checkEarth(options?.earth);
  const header = globeHeader('GeoIndex', data, options);
  const byteLength = measure((sections) => layOut(header, sections));
  checkIndexBytes(byteLength);
  const { values } = readPositions(data, 'data');
  const positions = copiedIfAsync(settings.async, values, data);
  return runBuild(settings, header.size, (threads) => {
    const block = Block.allocate(header, byteLength, settings.backend, settings.shared);
    layoutOf(block.bytes).positions.set(positions);
    return after(
      settings.backend
        .kernel(kdTreeFallback)
        .build(
          block.bytes,
          globe.toKernelPoints(positions, settings.backend),
          threads,
          settings.async,
        ),
      () => new Parts(block, earth),
    );
  });
}

const recipe: Recipe<Rows, GeoIndexOptions<unknown>, Earth> = {
  kind: 'GeoIndex',
  buildOptions: [...BUILD_OPTIONS, 'dimensions', 'precision', 'values', 'earth'],
  savedOptions: ['values', 'earth'],
  build,
};

/**
 * An immutable index of `[longitude, latitude]` positions in degrees, with distances in metres
 * along a sphere of radius 6,371,008.8 m, unless `earth` is given. Poles and the antimeridian are no special cases.
 *
 * It costs what a three-dimensional {@link KdTree} does.
 */
export class GeoIndex<V = undefined> extends StaticPoints<V> {
  private earth: Earth | undefined = undefined;

  /** Indexes a copy of the positions. Ids are their row numbers. */
  constructor(data: Rows, options?: GeoIndexOptions<V>);
  /** @internal */
  constructor(parts: Parts<Earth>);
  constructor(source: Rows | Parts<Earth>, options?: GeoIndexOptions<V>) {
    const parts = partsFor(recipe, source, options);
    super(parts, parts.block.backend.kernel(kdTreeFallback), globe);
    this.measureOn(parts.items);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: GeoIndexOptions<V> & AsyncOptions,
  ): Promise<GeoIndex<V>> {
    return buildInBackground(GeoIndex<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V> & EarthOptions,
  ): GeoIndex<V> {
    return openSaved(GeoIndex<V>, recipe, bytes, options);
  }

  /** Always 2: longitude and latitude. */
  override get dimensions(): number {
    return 2;
  }

  /** The ids in `[west, south, east, north]`, in no promised order. West above east crosses the antimeridian. */
  range(box: BoxLike): number[];
  /** The same, less the ids that `filter` rejects. */
  range(box: BoxLike, options?: FilterOptions<V>): number[];
  range(box: BoxLike, options?: FilterOptions<V>): number[] {
    const region = new Region(box);
    const { positions } = layoutOf(this.block.bytes);
    region.writeEnclosingBox();
    const ids = idsOf(this.searches.range(this.block.bytes)).filter((id) =>
      region.contains(positions[2 * id], positions[2 * id + 1]),
    );
    return this.filtered(ids, options);
  }

  /** Each id with its position as it was given, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, position: number[]]> {
    refuseOptions(surplus);
    return entriesOf(layoutOf(this.block.bytes).positions);
  }

  clone(): GeoIndex<V> {
    return new GeoIndex<V>(this.copyParts(this.earth));
  }

  validate(): void {
    validateGlobeHeader(this.block.header);
    const { tree, positions } = layoutOf(this.block.bytes);
    validateTree(tree, this.block);
    if (vouchesForPositions(this.block.backend, tree, positions)) return;
    slotsById(tree).forEach((slot, id) => validatePosition(positions, id, tree, slot));
  }

  /** @internal */
  override restore(options: ValueOptions<V> & EarthOptions): void {
    super.restore(options);
    this.measureOn(checkEarth(options.earth));
  }

  /** @internal */
  protected override givenRows(): Coordinates {
    return layoutOf(this.block.bytes).positions;
  }

  /** @internal */
  protected override bracket(radius: number): Bracket {
    return this.earth === undefined ? super.bracket(radius) : chordsAround(radius);
  }

  private measureOn(earth: Earth | undefined): void {
    if (earth === undefined) return;
    this.earth = earth;
    this.space = geodesicSpace;
    this.searches = onEllipsoid(this.searches, this.block.backend, positionsOf);
  }
}
