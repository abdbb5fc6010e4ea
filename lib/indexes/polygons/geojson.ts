import { allocate, isList } from '../../core/base/arrays.js';
import { checkChoice } from '../../core/base/checks.js';
import { rangeError, wrongType } from '../../core/base/errors.js';
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { badCoordinate, wrongWidth } from '../../core/input/rows.js';
import type { GeoJsonObject } from '../../geometry/array/index.js';
import { RING_WORDS } from './layout.js';

/** The polygons of all features, as the layout stores them. */
export interface Outlines {
  readonly featureCount: number;
  readonly vertices: Float64Array;
  readonly rings: Uint32Array;
  readonly bounds: Float64Array;
}

const MAX_VERTICES = 2 ** 25;
const MAX_FEATURES = 2 ** 28;
/** GeoJSON advises against any nesting of collections; this also ends a cycle. */
export const MAX_NESTING = 16;

export const GEOMETRY_TYPES = [
  'Polygon',
  'MultiPolygon',
  'GeometryCollection',
  'Point',
  'MultiPoint',
  'LineString',
  'MultiLineString',
];

export function checkArrayOf(value: unknown, name: string, items: string): readonly unknown[] {
  if (!Array.isArray(value)) throw wrongType(name, `an array of ${items}`, value);
  return value;
}

function tooLarge(what: string, limit: number): RangeError {
  return rangeError('ERR_TOO_LARGE', `a PolygonIndex holds at most ${limit} ${what}`);
}

export function checkCoordinate(
  position: ArrayLike<unknown>,
  axis: number,
  name: () => string,
): number {
  const value = position[axis];
  if (typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE.float64) return value;
  throw position.length < 2
    ? wrongWidth(name(), '2 or more', position.length)
    : badCoordinate(name(), value, MAX_COORDINATE.float64);
}

/** Finds the rings first, so that their size is known before any vertex is copied. */
class Reader {
  private readonly found: (readonly unknown[])[] = [];
  /** For each ring, the number of its positions, of its polygon and of its feature. */
  private readonly numbers: number[] = [];
  private polygonCount = 0;
  /** With one to close each ring. */
  private mostVertices = 0;

  addFeature(item: unknown, feature: number): void {
    const object = item as GeoJsonObject | null;
    this.addGeometry(object?.type === 'Feature' ? (object.geometry ?? null) : item, feature, 0);
  }

  finish(featureCount: number): Outlines {
    const rings = Uint32Array.from(this.numbers);
    const vertices = allocate(Float64Array, 2 * this.mostVertices);
    let end = 0;
    this.found.forEach((positions, ring) => {
      const at = ring * RING_WORDS;
      end = copyRing(positions, rings[at], rings[at + 2], vertices, end);
      rings[at] = end / 2;
    });
    const filled = vertices.subarray(0, end);
    return { featureCount, vertices: filled, rings, bounds: boundsOfVertices(filled) };
  }

  private addGeometry(item: unknown, feature: number, nesting: number): void {
    if (item === null) return;
    const name = `feature ${feature}`;
    if (typeof item !== 'object' || Array.isArray(item))
      throw wrongType(name, 'a GeoJSON feature or geometry', item);
    const { type, coordinates, geometries } = item as GeoJsonObject;
    checkChoice(type, `the geometry type of ${name}`, GEOMETRY_TYPES);
    if (type === 'Polygon') this.addPolygon(coordinates, feature);
    if (type === 'MultiPolygon') {
      for (const polygon of checkArrayOf(coordinates, `the coordinates of ${name}`, 'polygons'))
        this.addPolygon(polygon, feature);
    }
    if (type === 'GeometryCollection') {
      if (nesting === MAX_NESTING) throw tooLarge(`nested collections in ${name}`, MAX_NESTING);
      for (const geometry of checkArrayOf(geometries, `the geometries of ${name}`, 'geometries'))
        this.addGeometry(geometry, feature, nesting + 1);
    }
  }

  private addPolygon(polygon: unknown, feature: number): void {
    for (const ring of checkArrayOf(polygon, `each polygon of feature ${feature}`, 'rings')) {
      const positions = checkArrayOf(ring, `each ring of feature ${feature}`, 'positions');
      if (positions.length === 0) continue;
      this.mostVertices += positions.length + 1;
      if (this.mostVertices > MAX_VERTICES) throw tooLarge('vertices', MAX_VERTICES);
      this.found.push(positions);
      this.numbers.push(positions.length, this.polygonCount, feature);
    }
    this.polygonCount++;
  }
}

/** Copies a ring to `start`, closes it, and gives the place after it. */
function copyRing(
  positions: readonly unknown[],
  length: number,
  feature: number,
  vertices: Float64Array,
  start: number,
): number {
  let at = 0;
  const name = (): string => `position ${at} in a ring of feature ${feature}`;
  for (; at < length; at++) {
    const position = positions[at];
    if (!isList(position)) throw wrongType(name(), 'an array of numbers', position);
    vertices[start + 2 * at] = checkCoordinate(position, 0, name);
    vertices[start + 2 * at + 1] = checkCoordinate(position, 1, name);
  }
  const end = start + 2 * length;
  if (length > 1 && isClosed(vertices, start, end)) return end;
  vertices[end] = vertices[start];
  vertices[end + 1] = vertices[start + 1];
  return end + 2;
}

export function isClosed(vertices: Float64Array, start: number, end: number): boolean {
  return vertices[start] === vertices[end - 2] && vertices[start + 1] === vertices[end - 1];
}

export function boundsOfVertices(vertices: Float64Array): Float64Array {
  const bounds = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
  for (let at = 0; at < vertices.length; at++) {
    const axis = at & 1;
    if (vertices[at] < bounds[axis]) bounds[axis] = vertices[at];
    if (vertices[at] > bounds[axis + 2]) bounds[axis + 2] = vertices[at];
  }
  return bounds;
}

export function featuresOf(regions: unknown): readonly unknown[] {
  if (Array.isArray(regions)) return regions;
  const object = regions as GeoJsonObject | null | undefined;
  if (typeof object?.type !== 'string')
    throw wrongType('geojson', 'a GeoJSON object, or an array of features or geometries', regions);
  return object.type === 'FeatureCollection'
    ? checkArrayOf(object.features, 'geojson.features', 'features')
    : [object];
}

/** Checks and copies the polygons. A feature that has none keeps its number. */
export function readOutlines(regions: unknown): Outlines {
  const features = featuresOf(regions);
  const { length } = features;
  if (length > MAX_FEATURES) throw tooLarge('features', MAX_FEATURES);
  const reader = new Reader();
  for (let feature = 0; feature < length; feature++) reader.addFeature(features[feature], feature);
  return reader.finish(length);
}
