// Writes points of the data back: as a cloud, or as rows in any format of results.
import { extname } from 'node:path';
import { FormatError, pickRows } from '../../index.js';
import { heightColumn } from '../../io/axes.js';
import { CLOUD_WRITERS, type CloudPart } from '../../io/cloud-writers.js';
import type { Crs } from '../../io/crs/index.js';
import { columnOf, numberIn } from '../columns.js';
import { type Console, UsageError } from '../console.js';
import type { Dataset } from '../dataset-types.js';
import type { Flags } from '../flags.js';
import type { Tiles } from '../tiles.js';
import { cellText, type Result } from './encoder.js';
import { outputFormat, withResults } from './results.js';
import { withSink } from './sink.js';

/** What to write. */
export interface Selection {
  /** Numbers of points among those of all tiles, ascending. */
  kept: Uint32Array;
  /** New columns, with a value for each kept point. */
  added: { name: string; values: Int32Array }[];
}

type Output = (data: Tiles, selection: Selection) => Promise<void>;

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

/** The heights that 2-D points came with, by row: those of features, or a column beside degrees. */
function heightsOf({ heights, table, geographic }: Dataset): ((row: number) => number) | undefined {
  if (heights) return (row) => heights[row];
  const column = geographic && table.layout.kind === 'records' ? heightColumn(table.columns) : -1;
  if (column < 0) return undefined;
  const read = columnOf(table, column);
  return (row) => numberIn(cellText(read(row)));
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

function writeRows(
  { tiles, whole }: Tiles,
  { kept, added }: Selection,
  flags: Flags,
  console: Console,
): Promise<void> {
  const { dimensions, table, rowNumbers, geographic, frame } = whole;
  const isGeoJson = outputFormat(flags, console) === 'geojson';
  const points = pickRows(whole.points, kept, dimensions);
  const heights = keptHeights(tiles, kept);
  // The rows of all but features have their coordinates among their columns.
  const hasFeatures = tiles.some(({ summary }) => summary.kind === 'features');
  const names = !hasFeatures ? [] : geographic ? ['longitude', 'latitude'] : ['x', 'y'];
  const last = [
    ...(heights && hasFeatures && !isGeoJson && !table.columns.includes('z')
      ? [{ name: 'z', values: heights }]
      : []),
    ...added,
  ];
  noteSystem(whole, isGeoJson, console);
  const result: Result = {
    query: 0,
    queryRow: 0,
    id: 0,
    answer: 0,
    measures: [
      ...names.map((_, axis) => points.filter((_, at) => at % dimensions === axis)),
      ...last.map(({ values }) => values),
    ],
    geometry() {
      const { answer } = result;
      const coordinates = [...points.subarray(answer * dimensions, (answer + 1) * dimensions)];
      if (heights && Number.isFinite(heights[answer])) coordinates.push(heights[answer]);
      return { type: 'Point', coordinates };
    },
  };
  const columns = { ids: false, measures: names, data: table, last: last.map(({ name }) => name) };
  return withResults(columns, frame, flags, console, async (writer) => {
    for (; result.answer < kept.length; result.answer++) {
      result.id = rowNumbers[kept[result.answer]];
      if (!writer.add(result)) continue;
      await writer.flush();
      console.progress('writing', result.answer, kept.length);
    }
  });
}

/** The tiles as a writer of clouds takes them. Features bring their heights as a third axis. */
function partsOf(
  tiles: Dataset[],
  kept: Uint32Array,
  console: Console,
): { parts: CloudPart[]; dimensions: number } {
  const heights = tiles.some((tile) => tile.heights) ? keptHeights(tiles, kept) : undefined;
  const raised = heights?.every(Number.isFinite) ? heights : undefined;
  if (heights && !raised) console.note('only some points have a height, so none is written');
  let at = 0;
  const parts = keptByTile(tiles, kept).map((own, tile): CloudPart => {
    const { name, points, dimensions, table, rowNumbers, origin } = tiles[tile];
    const picked = pickRows(points, own, dimensions);
    const withHeights = (third: Float64Array): Float64Array =>
      new Float64Array(3 * own.length).map((_, place) =>
        place % 3 === 2 ? third[at++] : picked[place - Math.floor(place / 3)],
      );
    const rows = own.map((point) => rowNumbers[point]);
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

/** Settles the format before any file is read. */
export function pointOutput(flags: Flags, console: Console): Output {
  const extension = flags.format ? '' : extname(flags.output ?? '').toLowerCase();
  if (extension === '.laz')
    throw new UsageError(
      'LAZ cannot be written; write .las, and compress that with laszip or PDAL',
    );
  const writeCloud = CLOUD_WRITERS.get(extension);
  if (!writeCloud) {
    outputFormat(flags, console, [...CLOUD_WRITERS.keys()]);
    return (data, selection) => writeRows(data, selection, flags, console);
  }
  return ({ tiles, whole }, { kept, added }) => {
    const { geographic } = whole;
    const copiesRecords = extension === '.las' && tiles.every(({ origin }) => origin?.las);
    const crs = copiesRecords ? systemOfRecords(tiles) : whole.frame;
    const replacesCrs = flags.crs !== undefined;
    const warn = (message: string): void => console.note(message);
    const cloud = { ...partsOf(tiles, kept, console), geographic, crs, replacesCrs, added, warn };
    const writing = withSink(flags.output, console, (write) => writeCloud(write, cloud));
    return console.during('writing', writing);
  };
}
