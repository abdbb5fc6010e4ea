import { isList } from '../../core/base/arrays.js';
import { checkFlag, refuseOptions } from '../../core/base/checks.js';
import { checkUnchanged } from '../../core/base/errors.js';
import { NO_ID } from '../../core/base/limits.js';
import { SlotMap } from '../../core/base/slot-map.js';
import type { Block } from '../../core/bytes/block.js';
import type { SnapshotRules } from '../../core/bytes/snapshots.js';
import { readValues } from '../../core/input/values.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after, runSteps } from '../../core/scheduling/jobs.js';
import { BUILD_OPTIONS, type OpenOptions, rebuildSettings } from '../../core/stored/build.js';
import type { IdRegistry } from '../../core/stored/id-registry.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type {
  GeoJsonObject,
  Geometry,
  GeometryArray,
  Regions,
} from '../../geometry/array/index.js';
import { checkEarth, type Earth, type EarthOptions } from '../../search/globe/earth.js';
import { type SavedValueOptions, valuesById } from '../../search/neighbors/changing-index.js';
import { FeatureQueries } from './feature-queries.js';
import {
  checkOnGlobe,
  conventionsFor,
  type Geometries,
  readAll,
  readGradually,
  readOne,
} from './geojson.js';
import { layoutOf } from './layout.js';
import { buildBlock, type Built, checkDraft } from './store/build.js';
import { featureSnapshots } from './store/changes.js';
import { Draft } from './store/draft.js';
import { originalOf } from './store/originals.js';
import { adopted, copyOf, FeatureStore, savedBytes } from './store/store.js';
import type { FeatureIndexOptions } from './types.js';
import { validateFeatures, validateFields } from './validate.js';

function isLazy(source: unknown): source is Iterable<unknown> {
  const isObject = typeof source === 'object' && source !== null;
  return isObject && !isList(source) && !('type' in source) && Symbol.iterator in source;
}

const recipe: Recipe<unknown, FeatureIndexOptions<unknown>, Earth> = {
  kind: 'FeatureIndex',
  buildOptions: [...BUILD_OPTIONS, 'values', 'geographic', 'antimeridian', 'earth'],
  savedOptions: ['values', 'earth'],
  build(source, options, settings) {
    const geographic = checkFlag(options?.geographic, 'geographic', true);
    const earth = checkOnGlobe(checkEarth(options?.earth), 'earth', geographic);
    const conventions = conventionsFor(
      { geographic, antimeridian: undefined },
      options?.antimeridian,
    );
    const { async } = settings;
    const read = async && isLazy(source) ? runSteps(readGradually(source), async) : readAll(source);
    const built = after(read, (rows) => buildBlock(rows, conventions, settings, true));
    return after(built, ({ block, firstParts }) => {
      const parts = new Parts(block, earth);
      if (block.snapshots !== undefined)
        parts.slots = new SlotMap(firstParts.subarray(0, -1), parts.size);
      return parts;
    });
  },
};

/**
 * An index of GeoJSON features of any geometry, which can be added, changed and removed. It finds
 * the nearest road, the regions around a position, and all that meets a shape or comes near it.
 *
 * Coordinates are degrees and distances metres, unless `geographic` is false. Edges are straight in
 * longitude and latitude. Containment and intersection are exact, and boundaries count.
 *
 * It builds in O(n + p log p) for n vertices in p points, lines and rings, and a query or a change
 * takes about O(log n). Many long lines whose boxes overlap move it towards a scan of those lines.
 * A change that fails leaves the index as it was. One that succeeds ends unfinished iterators, while
 * async batches finish on the contents that they started with.
 */
export class FeatureIndex<V = undefined> extends FeatureQueries<V> {
  private readonly store: FeatureStore;
  private readonly shared: boolean;

  /**
   * Indexes a copy of the geometry. Ids are the places of the features; one without a geometry keeps
   * its place, and is never found.
   */
  constructor(geojson?: Regions | GeometryArray, options?: FeatureIndexOptions<V>);
  /** @internal */
  constructor(parts: Parts<Earth>);
  constructor(
    source: Regions | GeometryArray | Parts<Earth> = [],
    options?: FeatureIndexOptions<V>,
  ) {
    const parts = partsFor(recipe, source, options);
    super(parts);
    this.shared = this.block.ownership === 'shared';
    this.block = adopted(this.block);
    this.store = new FeatureStore(
      this.block,
      parts.slots,
      this.threads,
      (block) => (this.block = block),
    );
  }

  /**
   * Builds off the main thread. GeoJSON is copied at once, so that it may be reused, which takes a
   * good part of the time. A `GeometryArray` needs no copy, and an iterator, such as
   * `features.values()`, is read a little at a time.
   */
  static buildAsync<V = undefined>(
    geojson: Regions | GeometryArray | Iterable<GeoJsonObject | null>,
    options?: FeatureIndexOptions<V> & AsyncOptions,
  ): Promise<FeatureIndex<V>> {
    return buildInBackground(FeatureIndex<V>, recipe, geojson, options);
  }

  /** Opens the result of `toBytes`. It copies the bytes; shared ones only before its first change. */
  static fromBytes<V = undefined>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: OpenOptions & SavedValueOptions<V> & EarthOptions,
  ): FeatureIndex<V> {
    return openSaved(FeatureIndex<V>, recipe, bytes, options);
  }

  /** The memory that the index uses, in bytes, with its table of ids. Unwritten room in a large one does not count. */
  override get byteLength(): number {
    return this.store.byteLength;
  }

  /** One above every id in use, which is the length of a `mask` that covers them all. */
  get idLimit(): number {
    return Math.min(this.registry.next, NO_ID);
  }

  /**
   * Adds a copy of one feature or geometry, and returns its id.
   * @param id - Any uint32 but `NO_ID` that is not in use. Default: one above all ids used so far.
   * @param value - Returned with the feature as `value`.
   */
  add(geojson: GeoJsonObject | null, id?: number, value?: V): number {
    const draft = this.draftOfOne(geojson, id);
    const chosen = this.registry.choose(id);
    this.store.put(draft, [chosen], false);
    this.registry.take(chosen, id !== undefined);
    this.attach(chosen, value);
    this.commit(1);
    return chosen;
  }

  /** Adds all of the features or none, and returns their ids. `ids` and `values` are as in `add`. */
  addAll(
    geojson: Regions | GeometryArray,
    ids?: ArrayLike<number>,
    values?: ArrayLike<V>,
  ): Uint32Array {
    const rows = readAll(geojson);
    const kept = readValues(values, rows.length);
    const chosen = this.registry.chooseAll(ids, rows.length);
    if (chosen.length === 0) return chosen;
    this.store.put(this.draftOf(rows), chosen, false);
    chosen.forEach((id, row) => {
      this.registry.take(id, ids !== undefined);
      this.attach(id, kept?.[row]);
    });
    this.commit(chosen.length);
    return chosen;
  }

  /** Replaces the geometry of that id, which must exist. It keeps its value unless another is given. */
  update(id: number, geojson: GeoJsonObject | null, value?: V): void {
    const draft = this.draftOfOne(geojson, id);
    this.registry.slotOfKnown(id);
    this.store.put(draft, [id], true);
    this.attach(id, value);
    this.commit(0);
  }

  /** Removes the feature of that id, and tells whether there was one. */
  remove(id: number): boolean {
    if (!this.has(id)) return false;
    this.store.remove(id);
    if (this.values !== undefined) Reflect.deleteProperty(this.values, id);
    this.commit(-1);
    return true;
  }

  /** Whether a feature has that id. */
  has(id: number): boolean {
    return this.registry.slotOf(id) >= 0;
  }

  /**
   * The geometry of that id as new GeoJSON, just as it was given: `null` if the feature has none, and
   * `undefined` if there is no such feature.
   */
  get(id: number): Geometry | null | undefined {
    const first = this.registry.slotOf(id);
    return first < 0 ? undefined : originalOf(this.store.layout, first);
  }

  /** Each id with its geometry as `get` gives it, in order of id. */
  entries(): IterableIterator<[id: number, geometry: Geometry | null]>;
  /** @internal */
  entries(surplus: unknown): unknown;
  entries(surplus?: unknown): IterableIterator<[number, Geometry | null]> {
    refuseOptions(surplus);
    return this.entriesOf(this.registry.ids(this.size), this.revision);
  }

  /** Removes every feature, and gives their memory back. Default ids start again from 0. */
  clear(): void {
    const built = buildBlock(readAll([]), this.conventions, rebuildSettings(this.block, 0), true);
    this.store.clear((built as Built).block);
    this.values &&= {};
    this.commit(0);
  }

  /** The index as it is now, for `fromBytes`. With `shared`, workers open that without a copy. */
  override toBytes(): Uint8Array {
    if (this.shared && this.block.ownership !== 'shared') this.store.moveTo(this.copyBlock());
    return savedBytes(this.block, this.onEllipsoid);
  }

  clone(): FeatureIndex<V> {
    const parts = this.copyParts(this.earth);
    parts.values = this.values && { ...this.values };
    const copy = new FeatureIndex<V>(parts);
    copy.store.prepareForChanges();
    return copy;
  }

  validate(): void {
    const { bytes, header } = this.block.snapshots?.wereTaken
      ? copyOf(this.block, false)
      : this.block;
    validateFields(layoutOf(bytes), header);
    const vouched = this.kernel.vouch(bytes) > 0;
    if (!vouched) validateFeatures(layoutOf(bytes));
    this.registry.validate(this.size, vouched);
  }

  /** @internal */
  firstPartOf(id: number): number {
    return this.registry.slotOfKnown(id);
  }

  /** @internal */
  override restore({ values, earth }: SavedValueOptions<V> & EarthOptions): void {
    this.measureOn(checkOnGlobe(checkEarth(earth), 'earth', this.geographic));
    if (values !== undefined) this.values = valuesById(values, this.registry.ids(this.size));
    this.store.prepareForChanges();
  }

  /** @internal */
  protected override copyBlock(): Block {
    return copyOf(this.block, this.shared);
  }

  /** @internal */
  protected override snapshotRules(): SnapshotRules {
    return featureSnapshots;
  }

  private get registry(): IdRegistry {
    return this.store.registry;
  }

  private *entriesOf(ids: Uint32Array, revision: number): Generator<[number, Geometry | null]> {
    for (const id of ids) {
      checkUnchanged(revision, this.revision);
      yield [id, this.get(id) ?? null];
    }
    checkUnchanged(revision, this.revision);
  }

  /** No code of the caller's may run between this and the storing of the draft. */
  private draftOf(rows: Geometries): Draft {
    const draft = new Draft(rows, this.conventions, this.block.backend, true);
    void checkDraft(draft, rebuildSettings(this.block, rows.length, this.threads));
    return draft;
  }

  private draftOfOne(geojson: unknown, id: unknown): Draft {
    return this.draftOf(
      readOne(geojson, typeof id === 'number' ? `feature ${id}` : 'the new feature'),
    );
  }

  private attach(id: number, value: V | undefined): void {
    if (value !== undefined) (this.values ??= {})[id] = value;
  }

  private commit(added: number): void {
    this.store.commit(added);
    this.revision++;
  }
}
