import { holdsFeatures } from '../io/features.js';
import type { Geometry } from '../io/geojson-types.js';
import { Growable } from '../io/growable.js';
import { trianglesOf } from '../io/mesh.js';
import { type OpenFile, withFile } from '../io/open.js';
import { type Settings, warn } from '../io/options.js';
import { loadPoints, streamPoints } from '../io/points.js';
import { type RowPage, RowTable } from '../io/rows.js';
import { type Console, UsageError } from './console.js';
import type { Area, Dataset } from './dataset-types.js';
import { type Flags, givenReadingFlags, settingsFor } from './flags.js';
import { Extent, featureSummary, pointSummary } from './summary.js';

const NO_POINTS = 'no feature is a point; for polygons, use `orthant contains`';

/** Opens a path, or standard input for `-`. */
export function withInput<T>(
  path: string,
  settings: Settings,
  console: Console,
  use: (file: OpenFile) => Promise<T>,
): Promise<T> {
  return withFile(path === '-' ? console.streams.stdin : path, settings, use);
}

function polygonsOf(geometry: Geometry | null): number[][][][] {
  if (geometry?.type === 'GeometryCollection') return geometry.geometries.flatMap(polygonsOf);
  if (geometry?.type === 'Polygon') return [geometry.coordinates];
  return geometry?.type === 'MultiPolygon' ? geometry.coordinates : [];
}

async function loadFeatures(file: OpenFile, settings: Settings): Promise<Dataset> {
  const { positionOf } = await import('../io/formats/geojson.js');
  const points = new Growable(Float64Array);
  const rowNumbers = new Growable(Uint32Array);
  const areas: Area[] = [];
  const pages: RowPage[] = [];
  let polygons = 0;
  const summary = await featureSummary(file, settings, (features, page) => {
    pages.push(page);
    for (const feature of features) {
      const position = positionOf(feature);
      if (position) {
        points.append(position.slice(0, 2));
        rowNumbers.push(areas.length);
      }
      const coordinates = polygonsOf(feature.geometry);
      areas.push({ type: 'MultiPolygon', coordinates });
      if (coordinates.length > 0) polygons++;
    }
  });
  const { name } = file.source;
  const [used, what] = polygons > 0 ? [polygons, 'polygons'] : [rowNumbers.length, 'points'];
  if (used > 0 && used < summary.count) {
    const problem = `${summary.count - used} of the ${summary.count} features are not ${what}`;
    if (settings.strict) throw file.source.error(problem);
    warn(settings, `${name}: ${problem}, and are left out`);
  }
  return {
    name,
    summary,
    points: points.take(),
    dimensions: 2,
    geographic: summary.geographic,
    rowNumbers: rowNumbers.take(),
    table: pages.reduce(
      (table, page) => table.add(page),
      new RowTable(summary.columns, { kind: 'json' }),
    ),
    areas: polygons > 0 || areas.length === 0 ? areas : undefined,
  };
}

async function loadCloud(file: OpenFile, settings: Settings & Needs): Promise<Dataset> {
  const { source } = file;
  const stream = await streamPoints(file, settings);
  const loaded = await loadPoints(stream, settings.fields ?? true);
  const { skips } = stream;
  if (loaded.points.length === 0 && skips.count > 0) {
    if (await holdsFeatures(file, settings)) throw source.error(NO_POINTS);
    const names = stream.axes.columns.map((column) => stream.columns[column]).join(', ');
    throw source.error(
      `no row has usable coordinates in all of ${names} (the first is ${skips.noun} ${skips.places[0]})`,
    );
  }
  if (skips.report) warn(settings, skips.report);
  const triangles = settings.wantsFaces
    ? trianglesOf(stream, loaded.rowNumbers, source)
    : undefined;
  const extent = new Extent(loaded.dimensions).add(loaded.points);
  const summary = pointSummary(file, stream, extent, triangles?.length ?? 0);
  const isMesh = summary.kind === 'mesh' && loaded.dimensions === 3;
  return { ...loaded, name: source.name, summary, triangles: isMesh ? triangles : undefined };
}

export async function loadIndex({ source }: OpenFile, flags: Flags): Promise<Dataset> {
  const [idle] = givenReadingFlags('', flags);
  if (idle)
    throw new UsageError(
      `${source.name} is an index, so --${idle.flag.name} could apply only when it was built`,
    );
  return (await import('./index-file.js')).readIndexFile(source);
}

/** What a command needs of its data, beyond what the flags say. */
export interface Needs extends Pick<Settings, 'partner' | 'fields'> {
  wantsFaces?: boolean;
  wantsAreas?: boolean;
}

export function loadDataset(
  path: string,
  flags: Flags,
  console: Console,
  needs: Needs = {},
): Promise<Dataset> {
  const settings = { ...settingsFor(path, '', flags, console), ...needs };
  return withInput(path, settings, console, async (file) => {
    const { wantsAreas } = needs;
    if (file.format !== 'index')
      return (wantsAreas && (await holdsFeatures(file, settings)) ? loadFeatures : loadCloud)(
        file,
        settings,
      );
    const data = await loadIndex(file, flags);
    if (!wantsAreas && data.points.length === 0 && data.summary.count > 0)
      throw file.source.error(NO_POINTS);
    return data;
  });
}
