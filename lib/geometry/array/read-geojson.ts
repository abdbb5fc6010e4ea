import { probe } from '../../core/backend/host.js';
import { isList } from '../../core/base/arrays.js';
import { checkChoice } from '../../core/base/checks.js';
import { rangeError, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { badCoordinate, wrongWidth } from '../../core/input/rows.js';
import { GeometryBuilder } from './builder.js';
import type { GeoJsonObject } from './geojson-types.js';
import {
  COLLECTION,
  HAS_M,
  HAS_Z,
  LINE,
  M_IN_POSITIONS,
  MAX_DEPTH,
  memberTypeOf,
  POINT,
  POLYGON,
  TYPE_NAMES,
} from './layout.js';

const GEOMETRY_TYPES = TYPE_NAMES.slice(1) as string[];
/** What the coordinates of each type are an array of. */
const ITEMS = ['', 'numbers', 'positions', 'rings', 'positions', 'lines', 'polygons'];

const SAMPLES = 2048;
/** One huge item in a sample must not claim all memory. */
const MOST_GUESSED = 2 ** 24;

/** What an index asks of GeoJSON, beyond that it is well formed. */
interface GeoJsonRules {
  /** The most collections inside one another. */
  readonly maxNesting: number;
  /** The most vertices, and geometries, in the builder. Arrays may be shared, so a small input can hold very many. */
  readonly maxVertices: number;
  /** Points and lines are passed over unread. */
  readonly polygonsOnly: boolean;
  tooLarge(what: string, limit: number): RangeError;
}

const ANY_GEOJSON: GeoJsonRules = {
  maxNesting: MAX_DEPTH,
  maxVertices: 2 ** 28,
  polygonsOnly: false,
  tooLarge: (what, limit) =>
    rangeError('ERR_TOO_LARGE', `a GeometryArray takes at most ${limit} ${what}`),
};

/** GeoJSON advises against any nesting of collections. */
export const INDEX_RULES = { maxNesting: 16, maxVertices: 2 ** 25, polygonsOnly: false };

function checkArrayOf(value: unknown, name: string, items: string): readonly unknown[] {
  if (!Array.isArray(value)) throw wrongType(name, `an array of ${items}`, value);
  return value;
}

/** The features or geometries of anything that a constructor takes. */
export function featuresOf(regions: unknown): readonly unknown[] {
  if (Array.isArray(regions)) return regions;
  const object = regions as GeoJsonObject | null | undefined;
  if (typeof object?.type !== 'string')
    throw wrongType('geojson', 'a GeoJSON object, or an array of features or geometries', regions);
  return object.type === 'FeatureCollection'
    ? checkArrayOf(object.features, 'geojson.features', 'features')
    : [object];
}

function isCoordinate(value: unknown): value is number {
  return typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE.float64;
}

/** Adds GeoJSON to a builder. A row that cannot be read throws, and adds nothing. */
export class GeoJsonReader {
  private label: string | number = 0;
  /** The number of points, lines and rings so far in this row. */
  private part = 0;

  constructor(
    readonly builder: GeometryBuilder,
    private readonly rules = ANY_GEOJSON,
  ) {}

  /** Adds a feature, a geometry or `null`. Errors call it by `label`: a name, or a feature's number. */
  read(item: unknown, label: string | number = this.builder.length): void {
    const object = item as GeoJsonObject | null;
    const geometry = object?.type === 'Feature' ? (object.geometry ?? null) : item;
    if (geometry === null) return this.builder.addNull();
    this.label = label;
    this.part = 0;
    try {
      this.readGeometry(geometry);
    } catch (error) {
      this.builder.abandonRow();
      throw error;
    }
  }

  /** Adds a row for each item. */
  readAll(items: readonly unknown[]): void {
    const { length } = items;
    if (length > 8 * SAMPLES) this.reserveFor(items);
    for (let at = 0; at < length; at++) this.read(items[at]);
  }

  /**
   * Makes room at once, judged by a sample. Arrays that doubled as they grew would set off several full
   * collections, each of which has to walk all of the GeoJSON.
   */
  private reserveFor(items: readonly unknown[]): void {
    const { builder, rules } = this;
    const sample = new GeoJsonReader(new GeometryBuilder(), rules);
    const step = Math.floor(items.length / SAMPLES);
    // A bad item is left to the reading in order, which names the first.
    for (let at = 0; at < items.length; at += step) probe(() => sample.read(items[at]));
    const { geometryCount, pathCount, vertexCount } = sample.builder;
    const likely = (count: number): number => Math.min(Math.ceil(1.1 * step * count), MOST_GUESSED);
    builder.reserveHolders(items.length, likely(geometryCount), likely(pathCount));
    builder.reserve(likely(vertexCount));
  }

  private get name(): string {
    return typeof this.label === 'string' ? this.label : `feature ${this.label}`;
  }

  private listOf(value: unknown, type: number): readonly unknown[] {
    return Array.isArray(value)
      ? value
      : checkArrayOf(value, `the coordinates of ${this.name}`, ITEMS[type]);
  }

  private readGeometry(item: unknown): void {
    if (typeof item !== 'object' || Array.isArray(item))
      throw wrongType(this.name, 'a GeoJSON feature or geometry', item);
    const { builder, rules } = this;
    const object = item as GeoJsonObject;
    const typeName = object.type;
    const type = GEOMETRY_TYPES.indexOf(typeName) + 1;
    if (type === 0) checkChoice(typeName, `the geometry type of ${this.name}`, GEOMETRY_TYPES);
    if (type !== COLLECTION) return this.readCoordinates(type, object.coordinates);
    if (builder.depth === rules.maxNesting)
      throw rules.tooLarge(`nested collections in ${this.name}`, rules.maxNesting);
    const members = checkArrayOf(object.geometries, `the geometries of ${this.name}`, 'geometries');
    builder.begin(COLLECTION);
    for (const member of members) if (member !== null) this.readGeometry(member);
    builder.end();
  }

  private readCoordinates(type: number, coordinates: unknown): void {
    const { builder, rules } = this;
    if (builder.geometryCount + builder.pathCount > 3 * rules.maxVertices)
      throw rules.tooLarge('points, lines and rings at once', rules.maxVertices);
    builder.begin(type);
    // The types of polygons, single and multiple, are the multiples of three.
    if (rules.polygonsOnly && type % POLYGON !== 0) return builder.end();
    if (type === POINT) {
      if (!isList(coordinates) || coordinates.length > 0) this.readPosition(coordinates, 0);
      this.part++;
    } else if (type === LINE) this.readPath(coordinates);
    else if (type === POLYGON)
      for (const ring of this.listOf(coordinates, type)) this.readPath(ring);
    else
      for (const member of this.listOf(coordinates, type))
        this.readCoordinates(memberTypeOf(type), member);
    builder.end();
  }

  private readPath(path: unknown): void {
    const { builder, rules } = this;
    const positions = this.listOf(path, LINE);
    const { length } = positions;
    if (builder.vertexCount + length > rules.maxVertices)
      throw rules.tooLarge('vertices at once', rules.maxVertices);
    for (let at = 0; at < length; at++) this.readPosition(positions[at], at);
    builder.endPath();
    this.part++;
  }

  private readPosition(given: unknown, at: number): void {
    const position = given as ArrayLike<unknown> | null | undefined;
    const x = position?.[0];
    const y = position?.[1];
    if (!isCoordinate(x) || !isCoordinate(y))
      throw this.badPosition(given, at, isCoordinate(x) ? y : x);
    if (position?.length === 2) return this.builder.vertex(x, y);
    const z = position?.[2];
    const m = position?.[3];
    if (typeof z !== 'number') return this.builder.vertex(x, y);
    const hasM = typeof m === 'number';
    this.builder.flag(hasM ? HAS_Z | HAS_M | M_IN_POSITIONS : HAS_Z);
    this.builder.vertex(x, y, z, hasM ? m : NaN);
  }

  private badPosition(position: unknown, at: number, value: unknown): Error {
    const name = `position ${at} in part ${this.part} of ${this.name}`;
    if (!isList(position)) return wrongType(name, 'an array of numbers', position);
    return position.length < 2
      ? wrongWidth(name, '2 or more', position.length)
      : badCoordinate(name, value, MAX_COORDINATE.float64);
  }
}

/** Adds one feature, geometry or `null`, which errors call `name`, or else by its row. */
export function addGeoJson(builder: GeometryBuilder, item: unknown, name?: string): void {
  new GeoJsonReader(builder).read(item, name);
}
