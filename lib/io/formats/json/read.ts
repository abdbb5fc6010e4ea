// What a JSON file holds: GeoJSON (RFC 7946), Esri's features, a topology, or plain records.
import { isPosition } from '../../../search/globe/globe.js';
import { namesAxes } from '../../axes.js';
import { isGeometryType, visitPositions } from '../../geometry/geojson.js';
import {
  isCollection,
  isObject,
  type JsonObject,
  type JsonValues,
  jsonValues,
} from '../../text/json.js';
import type { Feature, Geometry } from '../../geojson-types.js';
import { checkHeap } from '../../heap.js';
import { CHUNK_BYTES, MAX_HELD_BYTES } from '../../limits.js';
import { lookAhead } from '../../look-ahead.js';
import { checkOnlyLayer, guarded, type OpenFile, pickLayer } from '../../open-file.js';
import { type Settings, warn } from '../../options.js';
import { feature, featureReading, type RawFeatures } from '../../feature-batch.js';
import type { Reading } from '../../format.js';
import { esriFeature, esriSystem, isEsriFeature } from './esri-json.js';
import { recordsReading } from './records.js';

/** The `crs` member of GeoJSON before RFC 7946, or Esri's own. */
function systemOf(value: unknown): string | undefined {
  if (!isObject(value)) return undefined;
  const { crs } = value;
  const name =
    isObject(crs) && isObject(crs.properties)
      ? (crs.properties.name ?? crs.properties.code)
      : undefined;
  return typeof name === 'string' || typeof name === 'number' ? String(name) : esriSystem(value);
}

const isGeoJson = (value: JsonObject): boolean =>
  value.type === 'Feature' || isGeometryType(value.type) || 'geometry' in value;

/** A record may have a `type` that says "Point", or a `geometry` in WKT. */
function isRecord(value: JsonObject): boolean {
  if (value.type === 'Feature' || isCollection(value)) return false;
  if ('geometry' in value) return typeof value.geometry === 'string';
  return !isGeometryType(value.type) || !('coordinates' in value || 'geometries' in value);
}

async function* featuresOf(
  batches: AsyncIterable<JsonValues>,
  { source }: OpenFile,
  settings: Settings,
): AsyncGenerator<RawFeatures, void> {
  let count = 0;
  let outer: JsonObject = {};
  for await (const { values, lines } of batches) {
    const features: Feature[] = [];
    const kept: number[] | undefined = lines && [];
    const systems = new Set<string | undefined>();
    values.forEach((value, at) => {
      const object = isObject(value) ? value : {};
      systems.add(systemOf(object)).add(systemOf(object.geometry));
      if (isCollection(object)) return void (outer = object);
      if (isEsriFeature(object) || (outer.geometryType && !object.type))
        features.push(esriFeature(object, outer));
      else if (isGeometryType(object.type))
        features.push(feature(object as unknown as Geometry, null));
      else if (isGeoJson(object) || value === null) {
        const properties = isObject(object.properties) ? object.properties : null;
        features.push({ ...object, ...feature(object.geometry as Geometry, properties) });
      } else
        throw source.error(
          `${lines ? `line ${lines[at]}` : `feature ${count + 1}`}: this is JSON, but not a GeoJSON feature or geometry`,
        );
      if (lines) kept?.push(lines[at]);
      count++;
    });
    yield { features, lines: kept, systems: [...systems].filter((name) => name !== undefined) };
  }
  if (outer.exceededTransferLimit === true)
    warn(
      settings,
      `${source.name}: the service that wrote it left features out (exceededTransferLimit)`,
    );
}

function isOffGlobe({ geometry }: Feature): boolean {
  let off = false;
  visitPositions(geometry, ([x, y]) => (off ||= !isPosition(x, y)));
  return off;
}

/** A `crs` may follow the features. If they cannot be degrees, it is worth waiting for. */
async function* withSystemFirst(
  batches: AsyncIterable<RawFeatures>,
  { source }: OpenFile,
): AsyncGenerator<RawFeatures, void> {
  let waiting = false;
  const [held, all] = await lookAhead(batches, ({ features, systems = [], lines }) => {
    waiting ||= !lines && features.some(isOffGlobe);
    return systems.length > 0 || (waiting ? source.position > MAX_HELD_BYTES : features.length > 0);
  });
  yield { features: [], systems: held.splice(0).at(-1)?.systems };
  yield* all;
}

/** The lists of records inside an object, as web services send them: `{ data: { stations: [...] } }`. */
function listsIn(value: JsonObject, prefix = '', depth = 0): [string, unknown[]][] {
  return Object.entries(value).flatMap(([name, member]): [string, unknown[]][] => {
    if (Array.isArray(member)) return isObject(member[0]) ? [[prefix + name, member]] : [];
    return isObject(member) && depth < 2 ? listsIn(member, `${prefix}${name}.`, depth + 1) : [];
  });
}

async function* watchingHeap(
  { source, format }: OpenFile,
  settings: Settings,
): AsyncGenerator<JsonValues, void> {
  let lastValueAt = 0;
  for await (const batch of jsonValues(source, format === 'ndjson', settings)) {
    if (batch.values.length > 0) lastValueAt = source.position;
    // Inside a long string, each character takes the parser some 32 bytes.
    checkHeap(source, source.position - lastValueAt > 2 * CHUNK_BYTES ? 40 * CHUNK_BYTES : 0);
    yield batch;
  }
}

export async function open(file: OpenFile, settings: Settings): Promise<Reading> {
  const { source } = file;
  const isOuterObject = !(await source.peek(1024)).toString('latin1').trimStart().startsWith('[');
  const [held, batches] = await lookAhead(watchingHeap(file, settings), ({ values }) =>
    values.some((value) => value !== null),
  );
  const values = held.flatMap((batch) => batch.values);
  const first = values.find((value) => value !== null);

  if (isObject(first) && first.type === 'Topology') {
    const { topologyFeatures } = await import('./topojson.js');
    const system = systemOf(first);
    const topology = first;
    file.format = 'topojson';
    async function* all(): AsyncGenerator<RawFeatures, void> {
      let count = 0;
      for await (const { values } of batches) count += values.length;
      if (count > 1) throw source.error('there is more JSON after the topology');
      yield* topologyFeatures(topology, system ? [system] : [], file, settings);
    }
    return featureReading(source, all());
  }

  if (isObject(first) && isRecord(first)) {
    const wraps = isOuterObject && values.length === 1 && !namesAxes(Object.keys(first), settings);
    const lists = wraps ? listsIn(first) : [];
    if (lists.length === 0) {
      checkOnlyLayer(file, settings);
      return recordsReading(file, values, batches, settings);
    }
    let count = 0;
    for await (const batch of batches) count += batch.values.length;
    if (count > 1) throw source.error('this is JSON, but neither GeoJSON nor a list of records');
    const located = lists.filter(([, [record]]) =>
      namesAxes(Object.keys(record as JsonObject), settings),
    );
    const choices = file.layer === undefined && located.length > 0 ? located : lists;
    const [, list] =
      choices[
        pickLayer(
          file,
          choices.map(([name]) => name),
          settings,
        )
      ];
    return recordsReading(file, list, [{ values: list }], settings);
  }

  // GDAL calls the layer of a collection by its `name`.
  if (!(isObject(first) && first.name === file.layer)) checkOnlyLayer(file, settings);
  if (isObject(first) && (first.geometryType ?? first.spatialReference)) file.format = 'json';
  const features = guarded(source, 'JSON', featuresOf(batches, file, settings));
  const waits = settings.crs === undefined && settings.geographic !== false;
  return featureReading(source, waits ? withSystemFirst(features, file) : features);
}
