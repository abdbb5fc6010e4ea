// Writes points of the data back: as a cloud, or as rows in any format of results.
import { FormatError } from '../../core/base/errors.js';
import { firstVertexOf, GeometryArray, POINT } from '../../geometry/array/index.js';
import { heightColumn } from '../../io/axes.js';
import type { Cloud, CloudPart } from '../../io/clouds/cloud.js';
import { type Crs, WGS84 } from '../../io/crs/index.js';
import { recordLayoutOf } from '../../io/packed-rows.js';
import { floatColumn, integerColumn } from '../../pipeline/columns.js';
import { type Dataset, idsOf, writtenCrs, writtenGeometry } from '../../pipeline/dataset.js';
import { asFloat64, lookUp, pickAxes, takeValues } from '../../pipeline/places.js';
import { type Column, fixedColumn, namesOf, numbersOf, type Schema } from '../../table/index.js';
import type { Console } from '../console.js';
import type { Tiles } from '../tiles.js';
import type { Destination } from './destination.js';
import { type DataRows, systemsOf, writeDataRows } from './rows.js';
import { withSink } from './sink.js';

/** What to write. */
export interface Kept {
  /** Numbers of points among those of all tiles, ascending. */
  kept: Uint32Array;
  /** New columns, with a value for each kept point. */
  added: { name: string; values: Int32Array }[];
}

/** For each tile, the numbers of its own points that are kept. */
function keptByTile(tiles: Dataset[], kept: Uint32Array): Uint32Array[] {
  let [first, start] = [0, 0];
  return tiles.map(({ rowNumbers }) => {
    let end = start;
    while (end < kept.length && kept[end] < first + rowNumbers.length) end++;
    const own = kept.subarray(start, end).map((point) => point - first);
    [first, start] = [first + rowNumbers.length, end];
    return own;
  });
}

/** The points of a track have their height in a column already. */
const hasRaisedFeatures = ({ summary, written }: Dataset): boolean =>
  summary.kind === 'features' &&
  summary.format !== 'gpx' &&
  (written?.data.z?.some(Number.isFinite) ?? false);

/** The heights that 2-D points came with, by row: those of features, or a column beside degrees. */
function heightsOf(tile: Dataset): ((row: number) => number) | undefined {
  const { written, table, geographic } = tile;
  if (written && hasRaisedFeatures(tile))
    return (row) => written.data.z![firstVertexOf(written.data, row)];
  const column = geographic && recordLayoutOf(table) ? heightColumn(namesOf(table.schema)) : -1;
  if (column < 0) return undefined;
  const heights = numbersOf(table.column(column));
  return (row) => heights[row];
}

function keptHeights(tiles: Dataset[], kept: Uint32Array): Float64Array | undefined {
  const readers = tiles.map(heightsOf);
  if (!readers.some(Boolean)) return undefined;
  const heights = new Float64Array(kept.length);
  let at = 0;
  keptByTile(tiles, kept).forEach((own, tile) => {
    for (const point of own) heights[at++] = readers[tile]?.(tiles[tile].rowNumbers[point]) ?? NaN;
  });
  return heights;
}

/** Says so if the output will not tell what its coordinates are. */
function noteSystem(
  { name, summary, geographic, frame }: Dataset,
  isGeoJson: boolean,
  console: Console,
): void {
  // Features are written as they were searched, and the rows of other files as they were read.
  const system = summary.kind === 'features' ? frame?.name : summary.crs;
  if (isGeoJson && !frame && !geographic)
    console.note(
      `GeoJSON is taken for longitude and latitude unless it names a system, and ${name} declares none; name it with --crs, or read the output with --cartesian`,
    );
  if (!isGeoJson && system && system !== 'EPSG:4326')
    console.note(
      `a table cannot hold the coordinate system, ${system}; name it with --crs when reading`,
    );
}

/** Points with a height where they have one. */
function raisedPoints(xy: Float64Array, z: Float64Array | undefined): GeometryArray {
  const points = GeometryArray.fromPositions(xy, z);
  if (!z?.includes(NaN)) return points;
  const tags = points.data.tags.map((tag, row) => (Number.isNaN(z[row]) ? POINT : tag));
  return new GeometryArray({ ...points.data, tags });
}

/** GeoJSON shows the points as they were searched, and the other formats as their files have them. */
function shapeOf(
  whole: Dataset,
  rows: Uint32Array,
  searched: () => GeometryArray,
  destination: Destination,
): DataRows['shape'] {
  const { shape, isSpatial, format, crs } = destination;
  if (shape === 'none' || (!shape && !isSpatial)) return undefined;
  const frame = whole.frame ?? (whole.geographic ? WGS84 : undefined);
  const systems = systemsOf(destination, {
    name: whole.name,
    own: writtenCrs(whole),
    searched: frame,
    flag: '--crs',
  });
  if (!whole.written || (format.name === 'geojson' && !crs)) {
    const points = searched();
    return {
      from: whole.written ? frame : systems.from,
      to: systems.to,
      of: (begin, end) => points.slice(begin, end),
    };
  }
  const geometry = writtenGeometry(whole);
  return { ...systems, of: (begin, end) => geometry.take(rows.subarray(begin, end)) };
}

function writeRows(
  { tiles, whole }: Tiles,
  { kept, added }: Kept,
  destination: Destination,
  console: Console,
): Promise<void> {
  const { dimensions, table, rowNumbers, geographic } = whole;
  const { format, isSpatial } = destination;
  const rows = lookUp(rowNumbers, kept);
  const axes = (...which: number[]): Float64Array =>
    asFloat64(
      pickAxes({ values: takeValues(whole.points, dimensions, kept), width: dimensions }, which),
    );
  const heights = keptHeights(tiles, kept);
  const [leading, last] = [new Map<string, Column>(), new Map<string, Column>()];
  if (format.name === 'ndjson') leading.set('id', integerColumn(idsOf(whole, rows)));
  // The rows of all but features have their coordinates among their columns.
  if (tiles.some(({ summary }) => summary.kind === 'features') && !format.binary) {
    const names = geographic ? ['longitude', 'latitude'] : ['x', 'y'];
    names.forEach((name, axis) => leading.set(name, floatColumn(axes(axis))));
    if (heights && !isSpatial && !namesOf(table.schema).includes('z'))
      last.set('z', floatColumn(heights));
  }
  for (const { name, values } of added) last.set(name, fixedColumn({ name: 'int32' }, values));
  if (!format.binary && !destination.crs) noteSystem(whole, isSpatial, console);

  const schemaOf = (columns: Map<string, Column>): Schema =>
    Array.from(columns, ([name, { type }]) => ({ name, type }));
  const parts = { leading: schemaOf(leading), data: table.schema, last: schemaOf(last) };
  const searched = (): GeometryArray =>
    raisedPoints(axes(0, 1), dimensions === 3 ? axes(2) : heights);
  const shape = shapeOf(whole, rows, searched, destination);
  return writeDataRows(
    { parts, table, rows, own: new Map([...leading, ...last]), shape },
    destination,
    console,
  );
}

/** The tiles as a writer of clouds takes them. Features bring their heights as a third axis. */
function partsOf(
  tiles: Dataset[],
  kept: Uint32Array,
  console: Console,
): { parts: CloudPart[]; dimensions: number } {
  const heights = tiles.some(hasRaisedFeatures) ? keptHeights(tiles, kept) : undefined;
  const raised = heights?.every(Number.isFinite) ? heights : undefined;
  if (heights && !raised) console.note('only some points have a height, so none is written');
  let at = 0;
  const parts = keptByTile(tiles, kept).map((own, tile): CloudPart => {
    const { name, points, dimensions, table, rowNumbers, origin } = tiles[tile];
    const picked = takeValues(points, dimensions, own);
    const withHeights = (third: Float64Array): Float64Array =>
      new Float64Array(3 * own.length).map((_, place) =>
        place % 3 === 2 ? third[at++] : picked[place - Math.floor(place / 3)],
      );
    const rows = lookUp(rowNumbers, own);
    return { name, points: raised ? withHeights(raised) : picked, table, rows, origin };
  });
  return { parts, dimensions: raised ? 3 : tiles[0].dimensions };
}

/** The records of LAS are copied, so they are in their own system even if the search was not. */
function systemOfRecords(tiles: Dataset[]): Crs | undefined {
  const [first, ...others] = tiles.filter(({ crs }) => crs);
  const other = others.find(({ crs }) => crs?.name !== first.crs?.name);
  if (!other) return first?.crs;
  throw new FormatError(
    `${first.name} is in ${first.crs?.name} and ${other.name} in ${other.crs?.name}, but a LAS file has one system; write another format`,
  );
}

export function writeCloud(
  cloud: Omit<Cloud, 'warn'>,
  { path, cloud: encode }: Destination,
  console: Console,
): Promise<void> {
  const warn = (message: string): void => console.note(message);
  return console.during(
    'writing',
    withSink(path, console, (write) => encode!(write, { ...cloud, warn })),
  );
}

export function writePoints(
  data: Tiles,
  selection: Kept,
  destination: Destination,
  console: Console,
): Promise<void> {
  if (!destination.cloud) return writeRows(data, selection, destination, console);
  const { tiles, whole } = data;
  const { geographic, frame, replacesCrs } = whole;
  const copiesRecords =
    destination.format.name === 'las' && tiles.every(({ origin }) => origin?.las);
  const crs = copiesRecords ? systemOfRecords(tiles) : frame;
  const { kept, added } = selection;
  return writeCloud(
    { ...partsOf(tiles, kept, console), geographic, crs, replacesCrs, added },
    destination,
    console,
  );
}
