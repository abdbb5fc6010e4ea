import type { Backend } from '../../core/backend/backend.js';
import { keptFor } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf, input } from '../../core/buffers/scratch.js';
import { Block } from '../../core/bytes/block.js';
import { type BoxLike, writePosition } from '../../core/input/query.js';
import type { Flat, PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import type { Later } from '../../core/scheduling/jobs.js';
import {
  asData,
  BUILD_OPTIONS,
  openBlock,
  type OpenOptions,
  readBuildOptions,
  validated,
} from '../../core/stored/stored-index.js';
import { badPosition, globe, isPosition, readPositions } from '../../search/globe/globe.js';
import { Region } from '../../search/globe/region.js';
import { writeUnitVector } from '../../search/globe/sphere.js';
import { globeHeader, validateGlobeHeader, validatePosition } from '../../search/globe/validate.js';
import type { SavedValueOptions } from '../../search/neighbors/changing-index.js';
import { readValues } from '../../search/neighbors/queries.js';
import type { FilterOptions } from '../../search/neighbors/types.js';
import type { GeoIndexOptions } from '../geo/geo-index.js';
import { buildArena } from './arena.js';
import {
  type CapacityOptions,
  ChangingPoints,
  readCapacity,
  rowNumbers,
} from './changing-points.js';
import type { Items } from './rebuild.js';

/** Options of a {@link MutableGeoIndex}. */
export interface MutableGeoIndexOptions<V = undefined>
  extends GeoIndexOptions<V>, CapacityOptions {}

const OPTIONS = [...BUILD_OPTIONS, 'dimensions', 'precision', 'values', 'capacity'];

function itemsAt(positions: Flat['values'], ids: Uint32Array, backend: Backend): Items {
  return { points: globe.toKernelPoints(positions, backend), ids, positions };
}

function build<V>(
  data: Rows,
  options: MutableGeoIndexOptions<V> | undefined,
  async: boolean,
): Later<Block> {
  const settings = readBuildOptions(options, OPTIONS, async);
  const header = globeHeader('MutableGeoIndex', data, options);
  const reserved = readCapacity(options?.capacity, header);
  const positions = keptFor(async, readPositions(data, 'data').values, data);
  return buildArena(
    header,
    itemsAt(positions, rowNumbers(header.size), settings.backend),
    reserved,
    settings,
  );
}

/**
 * An index of `[longitude, latitude]` positions that can be added, moved and removed, with every
 * query of a {@link GeoIndex}. It costs what a three-dimensional {@link MutableKdTree} does.
 */
export class MutableGeoIndex<V = undefined> extends ChangingPoints<V> {
  /** Indexes a copy of the positions, whose ids are their row numbers. */
  constructor(data: Rows = [], options?: MutableGeoIndexOptions<V>) {
    super(data instanceof Block ? data : (build(data, options, false) as Block), globe, options);
    this.values = readValues(options?.values, this.size);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static async buildAsync<V = undefined>(
    data: Rows,
    options?: MutableGeoIndexOptions<V> & AsyncOptions,
  ): Promise<MutableGeoIndex<V>> {
    const kept = { values: readValues(options?.values), threads: options?.threads };
    return new MutableGeoIndex(asData(await build(data, options, true)), kept);
  }

  /** Opens the result of `toBytes`. It copies the bytes, or if they are shared, at its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V>,
  ): MutableGeoIndex<V> {
    const block = openBlock(bytes, 'MutableGeoIndex', options, ['backend', 'values']);
    return validated(new MutableGeoIndex<V>(asData(block))).restoreValues(options?.values);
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
    const { positions } = this.tree;
    region.writeEnclosingBox();
    const ids = idsOf(this.searches.range(this.block.bytes)).filter((id) => {
      const slot = this.roster.slotOf(id);
      return region.contains(positions[2 * slot], positions[2 * slot + 1]);
    });
    return this.filtered(ids, options);
  }

  /** Each id with its position as it was given, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, position: number[]]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.itemIn(slot));
  }

  clone(): MutableGeoIndex<V> {
    return this.withValues(
      new MutableGeoIndex<V>(asData(this.copyBlock()), { threads: this.threads }),
    );
  }

  /** Checks the whole structure, and throws a `FormatError` that names the first broken invariant. */
  override validate(): void {
    validateGlobeHeader(this.block.header);
    super.validate();
    const { tree } = this;
    tree.forEachPoint((_, slot) => validatePosition(tree.positions, slot, tree, slot));
  }

  /** @internal */
  protected itemIn(slot: number): number[] {
    return [...this.tree.positions.subarray(2 * slot, 2 * slot + 2)];
  }

  /** @internal */
  protected readItem(position: PointLike): void {
    writePosition(position, 'point', Number.MAX_VALUE, 3);
    if (!isPosition(input[3], input[4])) throw badPosition('point', input[3], input[4]);
    writeUnitVector(input[3], input[4], input, 0);
  }

  /** @internal */
  protected readItems(positions: Rows): Flat {
    return readPositions(positions, 'points');
  }

  /** @internal */
  protected itemsOf({ values }: Flat, ids: Uint32Array): Items {
    return itemsAt(values, ids, this.block.backend);
  }
}
