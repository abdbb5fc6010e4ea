// From the features of any reader to features that are well formed and in the right system.
import { isPosition } from '../search/globe/globe.js';
import { type Placement, place, planeOf } from './crs/placement.js';
import { positionOf, visitPositions } from './geometry/geojson.js';
import { PropertyRows } from './property-rows.js';
import type { Feature, Geometry } from './geojson-types.js';
import { checkHeap } from './heap.js';
import { lookAhead } from './look-ahead.js';
import { type OpenFile, Unreadable } from './open-file.js';
import { type Settings, optionName, warn } from './options.js';
import { offGlobe } from './usable-rows.js';
import type { RawBatch, RawStream } from './stream.js';
import type { RawFeatures } from './feature-batch.js';

export interface FeatureStream {
  placement: Placement;
  /** Whether the first position has a height. */
  hasHeights: boolean;
  /** A feature whose geometry is missing, empty or malformed has `null` for it. */
  batches: AsyncIterable<Pick<RawFeatures, 'features' | 'lines'>>;
}

/** Formats in which a missing system is unknown, and not longitude and latitude by custom. */
const DECLARING_FORMATS = ['shapefile', 'geopackage', 'flatgeobuf', 'parquet'];

/** An empty member, which WKB and WKT allow, takes nothing from the others. */
function withoutEmptyMembers(geometry: Geometry | null): void {
  if (geometry?.type !== 'GeometryCollection' || !Array.isArray(geometry.geometries)) return;
  geometry.geometries.forEach(withoutEmptyMembers);
  geometry.geometries = geometry.geometries.filter(
    (member) => member?.type !== 'Point' || member.coordinates?.length !== 0,
  );
}

/** The positions of a feature, which loses its geometry if that is not well formed. */
function positionsOf(feature: Feature): number[][] {
  const positions: number[][] = [];
  withoutEmptyMembers(feature.geometry);
  if (
    visitPositions(feature.geometry, (position) => positions.push(position)) &&
    positions.length > 0
  )
    return positions;
  feature.geometry = null;
  return [];
}

/** What describes the old coordinates. */
function dropStale(object: object | null): void {
  for (const member of ['bbox', 'crs'])
    if (object && member in object) Reflect.deleteProperty(object, member);
}

/** The ends of the longest edge among some lines and rings. */
function longestEdge(coordinates: unknown[], longest: { length: number; ends: number[] }): void {
  if (!Array.isArray(coordinates[0])) return;
  if (Array.isArray(coordinates[0][0]))
    return coordinates.forEach((inner) => longestEdge(inner as unknown[], longest));
  const line = coordinates as number[][];
  for (let at = 1; at < line.length; at++) {
    const length = (line[at][0] - line[at - 1][0]) ** 2 + (line[at][1] - line[at - 1][1]) ** 2;
    if (length > longest.length)
      Object.assign(longest, {
        length,
        ends: [...line[at - 1].slice(0, 2), ...line[at].slice(0, 2)],
      });
  }
}

function move(features: Feature[], positions: number[][][], placement: Placement): void {
  const longest = { length: 0, ends: [] };
  for (const { geometry } of features)
    if (geometry && 'coordinates' in geometry && geometry.type !== 'MultiPoint')
      longestEdge(geometry.coordinates, longest);
  if (longest.length > 0) placement.checkEdge(longest.ends);

  const all = positions.flat();
  const values = new Float64Array(2 * all.length);
  all.forEach((position, at) => ([values[2 * at], values[2 * at + 1]] = position));
  placement.move(values, 2);
  all.forEach(
    (position, at) => ([position[0], position[1]] = [values[2 * at], values[2 * at + 1]]),
  );
  features.forEach((feature, at) => {
    if (positions[at].some(([x]) => Number.isNaN(x)))
      [feature.geometry, positions[at]] = [null, []];
    dropStale(feature);
    dropStale(feature.geometry);
  });
}

async function* explained(
  raw: AsyncIterable<RawFeatures>,
  { source }: OpenFile,
): AsyncGenerator<RawFeatures, void> {
  try {
    yield* raw;
  } catch (error) {
    throw error instanceof Unreadable ? source.error(error.message) : error;
  }
}

export async function streamFeatures(
  file: OpenFile,
  raw: AsyncIterable<RawFeatures>,
  settings: Settings,
): Promise<FeatureStream> {
  const { source } = file;
  const [held, all] = await lookAhead(explained(raw, file), ({ features }) => features.length > 0);
  const declared = held.flatMap(({ systems = [] }) => systems)[0] as string | undefined;
  const sample = held.splice(0).at(-1)?.features.slice(0, 100).flatMap(positionsOf) ?? [];
  const placement = await place(source, settings, {
    declared,
    degrees: settings.geographic !== false || planeOf(settings) !== undefined,
    cloud: false,
    sample: sample.slice(0, 1000),
  });
  const assumed = !placement.crs && placement.geographic && settings.geographic === undefined;
  if (
    assumed &&
    DECLARING_FORMATS.includes(file.format) &&
    sample.length > 0 &&
    sample.every(([x, y]) => isPosition(x, y))
  )
    warn(
      settings,
      `${source.name}: it declares no coordinate system, so is read as longitude and latitude; if it is not, use ${optionName(settings, 'crs')} or ${optionName(settings, 'geographic', false)}`,
    );

  async function* batches(): AsyncGenerator<RawFeatures, void> {
    let count = 0;
    for await (const { features, lines, systems = [] } of all) {
      for (const system of systems) await placement.declare(system);
      const positions = features.map(positionsOf);
      if (placement.moves) move(features, positions, placement);
      if (placement.geographic)
        features.forEach((feature, at) => {
          const off = positions[at].find((position) => !isPosition(position[0], position[1]));
          if (!off) return;
          const where = lines ? `line ${lines[at]}` : `feature ${count + at + 1}`;
          if (!settings.skipOutOfRange)
            throw source.error(`${where}: ${offGlobe(off[0], off[1], false, settings)}`);
          feature.geometry = null;
        });
      count += features.length;
      checkHeap(source);
      if (features.length > 0) yield { features, lines };
    }
    await source.drain();
    placement.finish();
  }
  return { placement, hasHeights: sample[0]?.length > 2, batches: batches() };
}

/** The points among the features; any other geometry counts as a row without coordinates. */
export function pointsOfFeatures(
  file: OpenFile,
  stream: FeatureStream,
  { shape, partner }: Settings,
): RawStream {
  if (shape)
    throw file.source.error(
      `${file.format.endsWith('json') ? 'GeoJSON' : 'a file of geometries'} cannot hold ${shape}`,
    );
  const { geographic } = stream.placement;
  const dimensions = !geographic && stream.hasHeights && partner?.dimensions === 3 ? 3 : 2;
  if (dimensions === 3) stream.placement.checkHeights();
  const rows = new PropertyRows(file);
  async function* batches(): AsyncGenerator<RawBatch, void> {
    for await (const { features, lines } of stream.batches) {
      const values = new Float64Array(dimensions * features.length);
      features.forEach((feature, row) => {
        const position = positionOf(feature);
        for (let axis = 0; axis < dimensions; axis++)
          values[dimensions * row + axis] = position?.[axis] ?? NaN;
      });
      yield { values, page: rows.pageOf(features), lines };
    }
  }
  const axes = { columns: [0, 1, 2].slice(0, dimensions), dimensions, geographic };
  return {
    axes,
    columns: rows.columns,
    layout: { kind: 'json' },
    noun: 'feature',
    batches: batches(),
  };
}
