import { keptFor } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf } from '../../core/buffers/scratch.js';
import { Block, checkIndexBytes } from '../../core/bytes/block.js';
import { type Header, readHeader } from '../../core/bytes/header.js';
import { measure, perBlock, Sections } from '../../core/bytes/sections.js';
import type { BoxLike } from '../../core/input/query.js';
import type { Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type Later } from '../../core/scheduling/jobs.js';
import {
  asData,
  BUILD_OPTIONS,
  type BuildOptions,
  openBlock,
  type OpenOptions,
  readBuildOptions,
  runBuild,
  validated,
} from '../../core/stored/stored-index.js';
import { globe, readPositions } from '../../search/globe/globe.js';
import { Region } from '../../search/globe/region.js';
import { globeHeader, validateGlobeHeader, validatePosition } from '../../search/globe/validate.js';
import { CoordinateIndex } from '../../search/neighbors/coordinate-index.js';
import { readValues } from '../../search/neighbors/queries.js';
import type { FilterOptions, ValueOptions } from '../../search/neighbors/types.js';
import { type KdTreeKernel, kdTreeKernel } from '../kdtree/kernel.js';
import { Layout } from '../kdtree/layout.js';
import { slotsById, validateTree } from '../kdtree/validate.js';

/** Options of a {@link GeoIndex}. */
export interface GeoIndexOptions<V = undefined> extends BuildOptions, ValueOptions<V> {
  /** Always 2, so flat data need not say. */
  dimensions?: number;
  /** Always `float64`: float32 would place points only to about half a metre. */
  precision?: 'float64';
}

const OPTIONS = [...BUILD_OPTIONS, 'dimensions', 'precision', 'values'];

/** A k-d tree of unit vectors, and then each position as it was given, by id. */
function layOut(header: Header, sections: Sections): { tree: Layout; positions: Float64Array } {
  return {
    tree: new Layout(header, sections),
    positions: sections.take(Float64Array, 2 * header.size),
  };
}

const layoutOf = perBlock((bytes) => layOut(readHeader(bytes), new Sections(bytes)));

function* entriesOf(positions: Float64Array): Generator<[number, number[]]> {
  for (let id = 0; 2 * id < positions.length; id++)
    yield [id, [positions[2 * id], positions[2 * id + 1]]];
}

function build<V>(
  data: Rows,
  options: GeoIndexOptions<V> | undefined,
  async: boolean,
): Later<Block> {
  const settings = readBuildOptions(options, OPTIONS, async);
  const header = globeHeader('GeoIndex', data, options);
  const byteLength = measure((sections) => layOut(header, sections));
  checkIndexBytes(byteLength);
  const { values } = readPositions(data, 'data');
  const positions = keptFor(async, values, data);
  return runBuild(settings, header.size, (threads) => {
    const block = Block.allocate(header, byteLength, settings.backend, settings.shared);
    layoutOf(block.bytes).positions.set(positions);
    return after(
      kdTreeKernel(settings.backend).build(
        block.bytes,
        globe.toKernelPoints(positions, settings.backend),
        threads,
        settings.async,
      ),
      () => block,
    );
  });
}

/**
 * An immutable index of `[longitude, latitude]` positions in degrees, with distances in metres
 * along a sphere of radius 6,371,008.8 m. Poles and the antimeridian are no special cases.
 *
 * It costs what a three-dimensional {@link KdTree} does.
 */
export class GeoIndex<V = undefined> extends CoordinateIndex<V> {
  /** @internal */
  declare protected searches: KdTreeKernel;

  /** Indexes a copy of the positions. Ids are their row numbers. */
  constructor(data: Rows, options?: GeoIndexOptions<V>) {
    const block = data instanceof Block ? data : (build(data, options, false) as Block);
    super(block, kdTreeKernel(block.backend), globe);
    this.values = readValues(options?.values, this.size);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync<V = undefined>(
    data: Rows,
    options?: GeoIndexOptions<V> & AsyncOptions,
  ): Promise<GeoIndex<V>> {
    const values = readValues(options?.values);
    return new GeoIndex(asData(await build(data, options, true)), { values });
  }

  /** Opens the result of `toBytes`. It adopts aligned bytes without a copy, so leave them alone. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & ValueOptions<V>,
  ): GeoIndex<V> {
    return validated(
      new GeoIndex(asData(openBlock(bytes, 'GeoIndex', options, ['backend', 'values'])), options),
    );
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
    return this.withValues(new GeoIndex<V>(asData(this.copyBlock())));
  }

  validate(): void {
    validateGlobeHeader(this.block.header);
    const { tree, positions } = layoutOf(this.block.bytes);
    validateTree(tree, 'float64');
    slotsById(tree).forEach((slot, id) => validatePosition(positions, id, tree, slot));
  }
}
