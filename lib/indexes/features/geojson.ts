import { isList } from '../../core/base/arrays.js';
import { checkChoice } from '../../core/base/checks.js';
import { rangeError, typeError, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { GeometryArray } from '../../geometry/array/index.js';
import { badPosition, isPosition } from '../../search/globe/globe.js';
import {
  checkArrayOf,
  checkCoordinate,
  featuresOf,
  type GeoJsonObject,
  GEOMETRY_TYPES,
  MAX_NESTING,
} from '../polygons/index.js';
import { type AntimeridianRule, checkRule, jumps, onTheMap, type Path } from './antimeridian.js';
import { HOLE, LINE, NUMBER_SHIFT, PART_WORDS, type Shapes, SHELL } from './layout.js';
import { markPoles } from './poles.js';

/** How coordinates are read. */
export interface Conventions {
  readonly geographic: boolean;
  readonly antimeridian: AntimeridianRule;
  /** A rectangle near the cut that is taller than this may well be meant to span the map. */
  readonly tallBand?: number;
}

export function checkOnGlobe<T>(option: T, name: string, geographic: boolean): T {
  if (option !== undefined && !geographic)
    throw typeError('ERR_UNSUPPORTED', `${name} has no meaning with geographic: false`);
  return option;
}

/** These conventions, with the `antimeridian` option of a call if it has one. */
export function conventionsFor(conventions: Conventions, antimeridian: unknown): Conventions {
  if (antimeridian === undefined) return conventions;
  checkOnGlobe(antimeridian, 'antimeridian', conventions.geographic);
  return { ...conventions, antimeridian: checkRule(antimeridian) };
}

const MAX_VERTICES = 2 ** 25;
const MAX_PARTS = 2 ** 24;
/** Reprojected data overshoots the edges of the map by a few units in the last place. */
const OVERSHOOT = 1e-9;

function tooLarge(what: string, limit: number): RangeError {
  return rangeError('ERR_TOO_LARGE', `a FeatureIndex takes at most ${limit} ${what}`);
}

function snapped(degrees: number, edge: number): number {
  const beyond = Math.abs(degrees) - edge;
  return beyond > 0 && beyond <= OVERSHOOT ? Math.sign(degrees) * edge : degrees;
}

/** Checks and copies geometry. Each feature's id is its place among those read. */
export class ShapeReader implements Shapes {
  readonly xs: number[] = [];
  readonly ys: number[] = [];
  readonly parts: number[] = [];
  featureCount = 0;

  private firstPart = 0;
  private givenName: string | undefined = undefined;
  private readonly path = { xs: [0.5], ys: [0.5], count: 0, closed: false };

  constructor(private readonly conventions: Conventions) {}

  /** Anything that a constructor takes. */
  readAll(geojson: unknown): this {
    if (geojson instanceof GeometryArray) {
      for (let row = 0; row < geojson.length; row++) this.read(geojson.get(row));
      return this;
    }
    const features = featuresOf(geojson);
    const { length } = features;
    if (length > MAX_PARTS) throw tooLarge('features at once', MAX_PARTS);
    for (let at = 0; at < length; at++) this.read(features[at]);
    return this;
  }

  /** One feature or geometry, which errors call `name`, or else by its number. */
  read(item: unknown, name?: string): this {
    const object = item as GeoJsonObject | null;
    this.givenName = name;
    this.firstPart = this.partCount;
    this.readGeometry(object?.type === 'Feature' ? (object.geometry ?? null) : item, 0);
    if (this.partCount === this.firstPart) this.readPart([], LINE);
    this.featureCount++;
    return this;
  }

  private get partCount(): number {
    return this.parts.length / PART_WORDS;
  }

  private get name(): string {
    return this.givenName ?? `feature ${this.featureCount}`;
  }

  private listOf(value: unknown, items: string): readonly unknown[] {
    return Array.isArray(value)
      ? value
      : checkArrayOf(value, `the coordinates of ${this.name}`, items);
  }

  private readGeometry(item: unknown, nesting: number): void {
    if (item === null) return;
    if (typeof item !== 'object' || Array.isArray(item))
      throw wrongType(this.name, 'a GeoJSON feature or geometry', item);
    const { type, coordinates, geometries } = item as GeoJsonObject;
    switch (type) {
      case 'Point':
        return this.readPoint(coordinates);
      case 'MultiPoint':
        for (const point of this.listOf(coordinates, 'positions')) this.readPoint(point);
        return;
      case 'LineString':
        return void this.readPart(coordinates, LINE);
      case 'MultiLineString':
        for (const line of this.listOf(coordinates, 'lines')) this.readPart(line, LINE);
        return;
      case 'Polygon':
        return this.readPolygon(coordinates);
      case 'MultiPolygon':
        for (const polygon of this.listOf(coordinates, 'polygons')) this.readPolygon(polygon);
        return;
    }
    checkChoice(type, `the geometry type of ${this.name}`, GEOMETRY_TYPES);
    if (nesting === MAX_NESTING) throw tooLarge(`nested collections in ${this.name}`, MAX_NESTING);
    for (const geometry of checkArrayOf(geometries, `the geometries of ${this.name}`, 'geometries'))
      this.readGeometry(geometry, nesting + 1);
  }

  private readPoint(position: unknown): void {
    this.readPart(isList(position) && position.length === 0 ? [] : [position], LINE);
  }

  private readPolygon(rings: unknown): void {
    const polar: number[] = [];
    let shell = -1;
    for (const ring of this.listOf(rings, 'rings')) {
      const part = this.partCount;
      const isEmpty = Array.isArray(ring) && ring.length === 0;
      if (shell < 0 && !isEmpty) shell = part;
      const role = isEmpty ? LINE : part === shell ? SHELL : HOLE;
      if (this.readPart(ring, role, role === HOLE ? part - shell : 0)) polar.push(part);
    }
    if (polar.length > 0) markPoles(this, shell, polar);
  }

  /** Tells whether it is a ring that goes round the poles. */
  private readPart(positions: unknown, role: number, afterShell = 0): boolean {
    const { xs, ys } = this;
    const first = xs.length;
    const path = this.readPath(this.listOf(positions, 'positions'), role !== LINE);
    let turns = 0;
    if (this.conventions.geographic) turns = this.unwrap(path);
    else {
      for (let at = 0; at < path.count; at++) {
        xs.push(path.xs[at]);
        ys.push(path.ys[at]);
      }
    }
    if (this.partCount === MAX_PARTS) throw tooLarge('points, lines and rings at once', MAX_PARTS);
    const tag = ((this.partCount - this.firstPart) << NUMBER_SHIFT) | role;
    this.parts.push(first, xs.length - first, 0, this.featureCount, tag, afterShell);
    return role !== LINE && turns % 2 !== 0;
  }

  private readPath(positions: readonly unknown[], closed: boolean): Path {
    const { path } = this;
    const { xs, ys } = path;
    const { geographic } = this.conventions;
    let { length } = positions;
    if (this.xs.length + length > MAX_VERTICES) throw tooLarge('vertices at once', MAX_VERTICES);
    for (let at = 0; at < length; at++) {
      const position = positions[at] as ArrayLike<unknown> | null | undefined;
      const x = position?.[0];
      const y = position?.[1];
      const isPlain =
        typeof x === 'number' &&
        typeof y === 'number' &&
        Math.abs(x) <= (geographic ? 180 : MAX_COORDINATE.float64) &&
        Math.abs(y) <= (geographic ? 90 : MAX_COORDINATE.float64);
      if (isPlain) {
        xs[at] = x;
        ys[at] = y;
      } else [xs[at], ys[at]] = this.readOddPosition(position, at);
    }
    if (closed && (xs[0] !== xs[length - 1] || ys[0] !== ys[length - 1])) {
      xs[length] = xs[0];
      ys[length++] = ys[0];
    }
    path.count = length;
    path.closed = closed;
    return path;
  }

  private readOddPosition(position: unknown, at: number): [number, number] {
    const name = (): string =>
      `position ${at} in part ${this.partCount - this.firstPart} of ${this.name}`;
    if (!isList(position)) throw wrongType(name(), 'an array of numbers', position);
    const x = checkCoordinate(position, 0, name);
    const y = checkCoordinate(position, 1, name);
    if (!this.conventions.geographic) return [x, y];
    const [longitude, latitude] = [snapped(x, 180), snapped(y, 90)];
    if (isPosition(longitude, latitude)) return [longitude, latitude];
    const error = badPosition(name(), x, y);
    error.message += '. Projected coordinates need geographic: false';
    throw error;
  }

  /** Stores a path as `Layout` describes, and gives how often it jumped round the globe. */
  private unwrap(path: Path): number {
    const { xs, ys } = this;
    let turns = 0;
    let shift = onTheMap(path.xs[0]) === path.xs[0] ? 0 : -360 * Math.sign(path.xs[0]);
    for (let at = 0; at < path.count; at++) {
      const x = path.xs[at];
      const run = at === 0 ? 0 : x - path.xs[at - 1];
      let jump = 0;
      if (Math.abs(run) > 180 && jumps(path, at - 1, this.conventions, this.name)) {
        turns += Math.round(run / 360);
        shift -= jump = 360 * Math.round(run / 360);
      }
      xs.push(x + shift);
      ys.push(path.ys[at]);
      while (x + shift >= 180 || x + shift < -180) {
        shift -= 360 * Math.sign(x + shift);
        xs.push(NaN, path.xs[at - 1] + (shift + jump), x + shift);
        ys.push(NaN, path.ys[at - 1], path.ys[at]);
      }
    }
    return turns;
  }
}
