// GeoJSON (RFC 7946), as one document or one feature to a line.
import { MAX_COORDINATE } from '../../core/base/limits.js';
import { isPosition } from '../../search/globe/globe.js';
import { picksColumns } from '../axes.js';
import type { Feature, Geometry } from '../geojson-types.js';
import type { OpenFile } from '../open.js';
import { type Settings, spell } from '../options.js';
import { offGlobe } from '../screen.js';
import type { RawBatch, RawStream } from '../stream.js';
import { parseDecimal } from '../text/decimal.js';
import { isCollection, isObject, type JsonObject, jsonValues } from './json.js';
import { PropertyRows } from './property-rows.js';

export { PropertyRows };

interface FeatureBatch {
  /** One whose geometry is missing, empty or malformed has `null` for it. */
  features: Feature[];
  lines?: number[];
}

/** How many arrays surround the positions of each type. */
const DEPTHS = new Map<unknown, number>([
  ['Point', 0],
  ['MultiPoint', 1],
  ['LineString', 1],
  ['MultiLineString', 2],
  ['Polygon', 2],
  ['MultiPolygon', 3],
]);
/** WGS 84, and the geographic systems of EPSG, which it numbers from 4000. */
const DEGREE_SYSTEM = /CRS:?(84|83|27)|\b4[0-8]\d\d$/i;

const isCoordinate = (value: unknown): boolean =>
  typeof value === 'number' && Math.abs(value) <= MAX_COORDINATE.float64;

function visitNested(
  coordinates: unknown,
  depth: number,
  visit: (position: number[]) => void,
): boolean {
  if (!Array.isArray(coordinates)) return false;
  if (depth > 0) return coordinates.every((inner) => visitNested(inner, depth - 1, visit));
  // Converters from CSV often leave the numbers as text.
  for (let axis = 0; axis < coordinates.length; axis++) {
    const value: unknown = coordinates[axis];
    if (typeof value === 'string') coordinates[axis] = parseDecimal(value.trim());
    else if (typeof value === 'bigint') coordinates[axis] = Number(value);
  }
  if (!isCoordinate(coordinates[0]) || !isCoordinate(coordinates[1])) return false;
  visit(coordinates as number[]);
  return true;
}

/** Visits every position, and says whether the geometry is well formed. */
export function visitPositions(geometry: unknown, visit: (position: number[]) => void): boolean {
  if (!isObject(geometry)) return false;
  const { type, coordinates, geometries } = geometry;
  if (type === 'GeometryCollection')
    return Array.isArray(geometries) && geometries.every((member) => visitPositions(member, visit));
  const depth = DEPTHS.get(type);
  return depth !== undefined && visitNested(coordinates, depth, visit);
}

function systemOf({ crs }: JsonObject): string | undefined {
  const name =
    isObject(crs) && isObject(crs.properties) && (crs.properties.name ?? crs.properties.code);
  return typeof name === 'string' || typeof name === 'number' ? String(name) : undefined;
}

/** The features of a file. A bare geometry becomes a feature without properties. */
export async function* featureBatches(
  { source, format }: OpenFile,
  settings: Settings,
): AsyncGenerator<FeatureBatch, void> {
  if (picksColumns(settings) || settings.z !== undefined)
    throw source.error(
      `GeoJSON has no columns of coordinates to pick; if it is projected, use ${spell(settings, 'geographic', false)}`,
    );
  let count = 0;
  for await (const { values, lines } of jsonValues(source, format === 'ndjson', settings)) {
    const batch: FeatureBatch = { features: [], lines: lines && [] };
    values.forEach((value, at) => {
      const fail = (problem: string): Error =>
        source.error(`${lines ? `line ${lines[at]}` : `feature ${count + 1}`}: ${problem}`);
      const object = isObject(value) ? value : {};
      const system = systemOf(object);
      if (system !== undefined && !DEGREE_SYSTEM.test(system) && settings.geographic === undefined)
        throw source.error(
          `its coordinates are in ${system.slice(0, 80)}; use ${spell(settings, 'geographic', false)} if that is projected, or ${spell(settings, 'geographic', true)} if it is in degrees`,
        );
      if (isCollection(object)) return;
      const bare = DEPTHS.has(object.type) || object.type === 'GeometryCollection';
      if (!bare && object.type !== 'Feature' && !('geometry' in object) && value !== null)
        throw fail(
          object.type === 'Topology'
            ? 'this is TopoJSON; convert it to GeoJSON'
            : 'this is JSON, but not a GeoJSON feature or geometry',
        );
      const geometry = bare ? object : object.geometry;
      let positions = 0;
      let onGlobe = true;
      const wellFormed = visitPositions(geometry, (position) => {
        positions++;
        if (settings.geographic === false || isPosition(position[0], position[1])) return;
        if (!settings.skipOutOfRange)
          throw fail(offGlobe(position[0], position[1], false, settings));
        onGlobe = false;
      });
      batch.features.push({
        ...(bare ? {} : object),
        type: 'Feature',
        properties: !bare && isObject(object.properties) ? object.properties : null,
        geometry: wellFormed && onGlobe && positions > 0 ? (geometry as Geometry) : null,
      });
      if (lines) batch.lines?.push(lines[at]);
      count++;
    });
    if (batch.features.length > 0) yield batch;
  }
}

/** The position of a feature that is one point. */
export function positionOf({ geometry }: Feature): number[] | undefined {
  if (geometry?.type === 'Point') return geometry.coordinates;
  return geometry?.type === 'MultiPoint' && geometry.coordinates.length === 1
    ? geometry.coordinates[0]
    : undefined;
}

/** The points among the features; any other geometry counts as a row without coordinates. */
export function openGeoJson(file: OpenFile, settings: Settings): RawStream {
  if (settings.shape) throw file.source.error(`GeoJSON cannot hold ${settings.shape}`);
  const rows = new PropertyRows(file);
  async function* batches(): AsyncGenerator<RawBatch, void> {
    for await (const { features, lines } of featureBatches(file, settings)) {
      const values = new Float64Array(2 * features.length);
      features.forEach((feature, row) => {
        [values[2 * row], values[2 * row + 1]] = positionOf(feature) ?? [NaN, NaN];
      });
      yield { values, page: rows.pageOf(features), lines };
    }
  }
  const axes = { columns: [0, 1], dimensions: 2, geographic: settings.geographic ?? true };
  return {
    axes,
    columns: rows.columns,
    layout: { kind: 'json' },
    noun: 'feature',
    batches: batches(),
  };
}
