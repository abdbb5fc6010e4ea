import { checkFlag } from '../../core/base/checks.js';
import { NO_ID } from '../../core/base/limits.js';
import type { Block } from '../../core/bytes/block.js';
import { OWN_FIELDS_OFFSET } from '../../core/bytes/header.js';
import { readValues } from '../../core/input/values.js';
import type { AsyncOptions } from '../../core/scheduling/batch.js';
import { after } from '../../core/scheduling/jobs.js';
import { BUILD_OPTIONS, type OpenOptions, rebuildSettings } from '../../core/stored/build.js';
import { IdRegistry } from '../../core/stored/id-registry.js';
import { buildInBackground, openSaved, partsFor, type Recipe } from '../../core/stored/making.js';
import { Parts } from '../../core/stored/stored-index.js';
import type { GeometryArray } from '../../geometry/array/index.js';
import { checkEarth, type Earth, type EarthOptions } from '../../search/globe/earth.js';
import { type SavedValueOptions, valuesById } from '../../search/neighbors/changing-index.js';
import type { GeoJsonObject, Regions } from '../polygons/index.js';
import { FeatureQueries } from './feature-queries.js';
import { checkOnGlobe, conventionsFor, ShapeReader } from './geojson.js';
import { ID, type Layout, layoutOf, PART_WORDS, type Shapes } from './layout.js';
import { assemble, erase, hasRoomFor, insert, survivors, wouldBeSparse } from './store.js';
import type { FeatureIndexOptions } from './types.js';
import { validateFeatures, validateFields } from './validate.js';

const recipe: Recipe<Regions | GeometryArray, FeatureIndexOptions<unknown>, Earth> = {
  kind: 'FeatureIndex',
  buildOptions: [...BUILD_OPTIONS, 'values', 'geographic', 'antimeridian', 'earth'],
  savedOptions: ['values', 'earth'],
  build(geojson, options, settings) {
    const geographic = checkFlag(options?.geographic, 'geographic', true);
    const earth = checkOnGlobe(checkEarth(options?.earth), 'earth', geographic);
    const conventions = conventionsFor(
      { geographic, antimeridian: undefined },
      options?.antimeridian,
    );
    const shapes = new ShapeReader(conventions).readAll(geojson);
    return after(assemble([shapes], conventions, false, settings), (block) => {
      block.setSize(shapes.featureCount);
      return new Parts(block, earth);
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
  /** The slot of a feature is its first part. */
  private readonly registry: IdRegistry;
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
    super(partsFor(recipe, source, options));
    this.shared = this.block.ownership === 'shared';
    if (this.block.ownership === 'borrowed') this.block = this.block.copy();
    const next = Math.max(this.size, this.block.headerView.getFloat64(OWN_FIELDS_OFFSET, true));
    this.registry = new IdRegistry(next, (visit) => this.layout.forEachFeature(visit));
  }

  /** Copies the geometry at once, so that it may be reused, and sorts it off the main thread. */
  static buildAsync<V = undefined>(
    geojson: Regions | GeometryArray,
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

  /** The memory that the index holds, in bytes, with its table of ids. */
  override get byteLength(): number {
    return super.byteLength + this.registry.byteLength;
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
    const shapes = this.readOne(geojson, id);
    const chosen = this.registry.choose(id);
    this.store(shapes, [chosen]);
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
    const shapes = new ShapeReader(this.conventions).readAll(geojson);
    const kept = readValues(values, shapes.featureCount);
    const chosen = this.registry.chooseAll(ids, shapes.featureCount);
    if (chosen.length === 0) return chosen;
    this.store(shapes, chosen);
    chosen.forEach((id, row) => {
      this.registry.take(id, ids !== undefined);
      this.attach(id, kept?.[row]);
    });
    this.commit(chosen.length);
    return chosen;
  }

  /** Replaces the geometry of that id, which must exist. It keeps its value unless another is given. */
  update(id: number, geojson: GeoJsonObject | null, value?: V): void {
    this.store(this.readOne(geojson, id), [id], this.registry.slotOfKnown(id));
    this.attach(id, value);
    this.commit(0);
  }

  /** Removes the feature of that id, and tells whether there was one. */
  remove(id: number): boolean {
    const first = this.registry.slotOf(id);
    if (first < 0) return false;
    if (wouldBeSparse(this.layout, first)) this.rebuild([survivors(this.layout, id)]);
    else erase(this.writable(), first, 0, this.block.backend);
    this.registry.release(id);
    if (this.values !== undefined) Reflect.deleteProperty(this.values, id);
    this.commit(-1);
    return true;
  }

  /** Whether a feature has that id. */
  has(id: number): boolean {
    return this.registry.slotOf(id) >= 0;
  }

  /** Removes every feature, and gives their memory back. Default ids start again from 0. */
  clear(): void {
    this.rebuild([]);
    this.registry.next = 0;
    this.values &&= {};
    this.commit(-this.size);
  }

  /** The index as it is now, for `fromBytes`. With `shared`, workers open that without a copy. */
  override toBytes(): Uint8Array {
    if (this.shared && this.block.ownership !== 'shared') this.block = this.copyBlock();
    return super.toBytes();
  }

  clone(): FeatureIndex<V> {
    const parts = this.copyParts(this.earth);
    parts.values = this.values && { ...this.values };
    return new FeatureIndex<V>(parts);
  }

  validate(): void {
    validateFields(this.layout, this.block.header);
    const vouched = this.kernel.vouch(this.block.bytes) > 0;
    if (!vouched) validateFeatures(this.layout);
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
  }

  /** @internal */
  protected override copyBlock(): Block {
    return this.block.copy(this.shared);
  }

  private get layout(): Layout {
    return layoutOf(this.block.bytes);
  }

  private writable(): Layout {
    this.block = this.block.writable();
    return this.layout;
  }

  private readOne(geojson: unknown, id: unknown): ShapeReader {
    const name = typeof id === 'number' ? `feature ${id}` : 'the new feature';
    return new ShapeReader(this.conventions).read(geojson, name);
  }

  /** Stores shapes under these ids, in place of the feature that starts at part `replaced`. */
  private store(shapes: ShapeReader, ids: ArrayLike<number>, replaced?: number): void {
    const { parts } = shapes;
    const { backend } = this.block;
    for (let at = ID; at < parts.length; at += PART_WORDS) parts[at] = ids[parts[at]];
    const isUpdate = replaced !== undefined;
    if (
      !hasRoomFor(this.layout, shapes, backend) ||
      (isUpdate && wouldBeSparse(this.layout, replaced))
    )
      return this.rebuild([survivors(this.layout, isUpdate ? ids[0] : undefined), shapes]);
    const layout = this.writable();
    if (isUpdate) erase(layout, replaced, parts.length / PART_WORDS, backend);
    let part = insert(layout, shapes, backend);
    for (let row = 0; row < ids.length; row++, part = layout.featureEnd(part))
      this.registry.place(ids[row], part);
  }

  private rebuild(sources: Shapes[]): void {
    const { size } = this;
    const settings = rebuildSettings(this.block, size, this.threads);
    this.block = assemble(sources, this.conventions, sources.length > 0, settings) as Block;
    this.block.setSize(size);
    this.registry.forgetSlots();
  }

  private attach(id: number, value: V | undefined): void {
    if (value !== undefined) (this.values ??= {})[id] = value;
  }

  private commit(added: number): void {
    this.block.setSize(this.size + added);
    this.block.headerView.setFloat64(OWN_FIELDS_OFFSET, this.registry.next, true);
    this.revision++;
  }
}
