import type { Backend } from '../../core/backend/backend.js';
import { copiedIfAsync } from '../../core/base/arrays.js';
import { refuseOptions } from '../../core/base/checks.js';
import { idsOf, input } from '../../core/buffers/scratch.js';
import { type BoxLike, writePosition } from '../../core/input/query.js';
import type { Flat, PointLike, Rows } from '../../core/input/rows.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, type MaybePromise } from '../../core/scheduling/jobs.js';
import { BUILD_OPTIONS, type BuildSettings, type OpenOptions } from '../../core/stored/build.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import { checkEarth, type Earth, type EarthOptions } from '../../search/globe/earth.js';
import { geodesicSpace, onEllipsoid } from '../../search/globe/ellipsoid.js';
import { badPosition, globe, isPosition, readPositions } from '../../search/globe/globe.js';
import { Region } from '../../search/globe/region.js';
import { writeUnitVector } from '../../search/globe/sphere.js';
import {
  globeHeader,
  validateGlobeHeader,
  validatePosition,
  vouchesForPositions,
} from '../../search/globe/validate.js';
import type { SavedValueOptions, StoredItems } from '../../search/neighbors/changing-index.js';
import type { FilterOptions } from '../../search/neighbors/types.js';
import type { GeoIndexOptions } from '../geo/index.js';
import { buildArena, rowNumbers } from './arena.js';
import { type CapacityOptions, ChangingPoints, readCapacity } from './changing-points.js';
import { Layout } from './layout.js';
import type { Items } from './leaves.js';
import { pointsWhere } from './selection.js';

/** Options of a {@link MutableGeoIndex}. */
export interface MutableGeoIndexOptions<V = undefined>
  extends GeoIndexOptions<V>, CapacityOptions {}

function itemsAt(positions: Flat['values'], ids: Uint32Array, backend: Backend): Items {
  return { points: globe.toKernelPoints(positions, backend), ids, positions };
}

function build(
  data: Rows,
  options: MutableGeoIndexOptions<unknown> | undefined,
  settings: BuildSettings,
): MaybePromise<Parts<Earth>> {
  const earth = checkEarth(options?.earth);
  const header = globeHeader('MutableGeoIndex', data, options);
  const reserved = readCapacity(options?.capacity, header);
  const positions = copiedIfAsync(settings.async, readPositions(data, 'data').values, data);
  const items = itemsAt(positions, rowNumbers(header.size), settings.backend);
  return after(buildArena(header, items, reserved, settings), (block) => new Parts(block, earth));
}

function positionsIn(bytes: Uint8Array): StoredItems {
  const tree = Layout.of(bytes);
  return {
    forEachItem: (visit) => tree.forEachPoint(visit),
    itemIn: (slot) => [tree.positions[2 * slot], tree.positions[2 * slot + 1]],
  };
}

const recipe: Recipe<Rows, MutableGeoIndexOptions<unknown>, Earth> = {
  kind: 'MutableGeoIndex',
  buildOptions: [...BUILD_OPTIONS, 'dimensions', 'precision', 'values', 'capacity', 'earth'],
  savedOptions: ['values', 'earth'],
  build,
};

/**
 * An index of `[longitude, latitude]` positions that can be added, moved and removed, with every
 * query of a {@link GeoIndex}. It costs what a three-dimensional {@link MutableKdTree} does.
 */
export class MutableGeoIndex<V = undefined> extends ChangingPoints<V> {
  private earth: Earth | undefined = undefined;

  /** Indexes a copy of the positions, whose ids are their row numbers. */
  constructor(data?: Rows, options?: MutableGeoIndexOptions<V>);
  /** @internal */
  constructor(parts: Parts<Earth>);
  constructor(source: Rows | Parts<Earth> = [], options?: MutableGeoIndexOptions<V>) {
    const parts = partsFor(recipe, source, options);
    super(parts, globe);
    this.measureOn(parts.items);
  }

  /** Builds off the main thread. The arguments may be reused as soon as the call returns. */
  static buildAsync<V = undefined>(
    data: Rows,
    options?: MutableGeoIndexOptions<V> & AsyncOptions,
  ): Promise<MutableGeoIndex<V>> {
    return buildInBackground(MutableGeoIndex<V>, recipe, data, options);
  }

  /** Opens the result of `toBytes`. It copies the bytes, or if they are shared, at its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V> & EarthOptions,
  ): MutableGeoIndex<V> {
    return openSaved(MutableGeoIndex<V>, recipe, bytes, options);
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
      const slot = this.registry.slotOf(id);
      return region.contains(positions[2 * slot], positions[2 * slot + 1]);
    });
    return this.filtered(ids, options);
  }

  /** Removes the positions that `range` would not find in the box, and tells how many went. */
  removeOutside(box: BoxLike, /** @internal */ surplus?: unknown): number {
    refuseOptions(surplus);
    const region = new Region(box);
    return this.removeSelected(
      pointsWhere(
        ({ positions }, slot) => !region.contains(positions[2 * slot], positions[2 * slot + 1]),
      ),
    );
  }

  /** Each id with its position as it was given, in order of id. */
  entries(/** @internal */ surplus?: unknown): IterableIterator<[id: number, position: number[]]> {
    refuseOptions(surplus);
    return this.entriesBy((slot) => this.itemIn(slot));
  }

  clone(): MutableGeoIndex<V> {
    return new MutableGeoIndex<V>(this.copyParts(this.earth));
  }

  /** Checks the whole structure, and throws a `FormatError` that names the first broken invariant. */
  override validate(): void {
    validateGlobeHeader(this.block.header);
    super.validate();
    const { tree } = this;
    if (vouchesForPositions(this.block.backend, tree, tree.positions, tree.lengths)) return;
    tree.forEachPoint((_, slot) => validatePosition(tree.positions, slot, tree, slot));
  }

  /** @internal */
  override restore(options: SavedValueOptions<V> & EarthOptions): void {
    super.restore(options);
    this.measureOn(checkEarth(options.earth));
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

  private measureOn(earth: Earth | undefined): void {
    if (earth === undefined) return;
    this.earth = earth;
    this.space = geodesicSpace;
    this.searches = onEllipsoid(this.searches, this.block.backend, this.itemsById(positionsIn));
  }
}
