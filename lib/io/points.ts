import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { checkWhole } from '../core/base/checks.js';
import { isPosition } from '../search/globe/globe.js';
import type { Crs } from './crs/crs.js';
import { placePoints, readerSettings } from './crs/placed-points.js';
import type { Placement } from './crs/placement.js';
import { Growable } from './growable.js';
import { type OpenFile, withFile } from './open.js';
import {
  type Input,
  POINT_OPTIONS,
  type PointOptions,
  type Settings,
  settingsFrom,
} from './options.js';
import { type RowPage, RowTable } from './rows.js';
import { isUsable, offGlobe, Skips } from './usable-rows.js';
import type { Origin, RawBatch, RawStream } from './stream.js';
import { withDigits } from '../table/exact-json.js';
import type { Contents } from './feature-batch.js';
import { contentsOf, textSettings } from './contents.js';

/** The points of a file, with the rows that they came from. */
export interface PointFile {
  /** Interleaved coordinates; a `Float32Array` only where the file stores binary float32. */
  points: Float32Array | Float64Array;
  /** Coordinates in each point. */
  dimensions: number;
  /** Whether the points are longitude and latitude in degrees. */
  geographic: boolean;
  /** The coordinate system that the file declares, or the `crs` option names. The points are in it unless they are `geographic`. */
  crs?: Crs;
  /** How many rows had no usable coordinates. */
  skipped: number;
  /** The first five of them, from 1: lines of text, or else places among the points or features. */
  skippedAt: number[];
  /** For each point, its data row from 0, skipped rows included. */
  rowNumbers: Uint32Array;
  /** The names of the columns or properties. */
  columns: string[];
  /** The columns of a point's row: strings for delimited text, and otherwise the file's own types. */
  fields(point: number): Record<string, unknown>;
}

/** @internal The usable rows among some consecutive ones. */
export interface PointBatch {
  values: Floats;
  /** For each usable row, its place in `page`. */
  rows: Uint32Array;
  /** The data row at which `page` starts. */
  firstRow: number;
  page: RowPage;
}

/** @internal */
export interface PointStream extends Omit<RawStream, 'batches'> {
  batches: AsyncIterable<PointBatch>;
  skips: Skips;
  /** The file's own system. Like `frame`, it is certain only when the batches have ended. */
  readonly crs?: Crs;
  /** The system of the coordinates in the batches. */
  readonly frame?: Crs;
}

/** @internal */
export interface LoadedPoints {
  points: Floats;
  dimensions: number;
  geographic: boolean;
  rowNumbers: Uint32Array;
  table: RowTable;
  origin?: Origin;
}

async function openRaw(
  file: OpenFile,
  contents: Contents | undefined,
  settings: Settings,
): Promise<RawStream> {
  const { source, format } = file;
  if (contents?.kind === 'table')
    return (await import('./typed-table.js')).openTable(file, contents, settings);
  switch (format) {
    case 'gltf':
      return (await import('./formats/gltf/read.js')).openGltf(file, settings);
    case 'ply':
      return (await import('./formats/ply/read.js')).openPly(source, settings);
    case 'las':
      return (await import('./formats/las/read.js')).openLas(source, settings);
    case 'obj':
      return (await import('./formats/obj/read.js')).openObj(source, settings);
    case 'stl':
      return (await import('./formats/stl/read.js')).openStl(source, settings);
    case 'pcd':
      return (await import('./formats/pcd/read.js')).openPcd(source, settings);
    case 'index':
      throw source.error('this is an index that `orthant build` wrote, not a data file');
    default: {
      const { openDelimited } = await import('./formats/csv/read.js');
      return openDelimited(source, format === 'xyz', textSettings(file, settings));
    }
  }
}

async function openPlaced(file: OpenFile, settings: Settings): Promise<[RawStream, Placement]> {
  const contents = await contentsOf(file, settings, true);
  if (contents?.kind !== 'features')
    return placePoints(
      file,
      await openRaw(file, contents, await readerSettings(file, settings)),
      settings,
    );
  const { pointsOfFeatures, streamFeatures } = await import('./feature-stream.js');
  const stream = await streamFeatures(file, contents.batches, settings);
  return [pointsOfFeatures(file, stream, settings), stream.placement];
}

/** @internal The columns that a row has, by name. */
export function fieldsOf(table: RowTable, row: number): Record<string, unknown> {
  const values = table.values(row);
  const entries = table.columns.map((name, column) => [name, values[column]] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** @internal Reads the header of any format, and returns the rows to come. */
export async function streamPoints(file: OpenFile, settings: Settings): Promise<PointStream> {
  const { source } = file;
  const [raw, placement] = await openPlaced(file, settings);
  const skips = new Skips(source, settings);
  const width = raw.axes.columns.length;

  function keepUsable({ values, page, lines }: RawBatch, firstRow: number): PointBatch {
    const rows = new Uint32Array(page.count);
    const noun = lines ? 'line' : (raw.noun ?? 'point');
    let kept = 0;
    for (let row = 0, at = 0; row < page.count; row++, at += width) {
      const usable = isUsable(values, at, width, settings);
      if (usable && (!raw.axes.geographic || isPosition(values[at], values[at + 1]))) {
        if (kept < row) values.copyWithin(kept * width, at, at + width);
        rows[kept++] = row;
        continue;
      }
      const place = lines?.[row] ?? firstRow + row + 1;
      if (usable && !settings.skipOutOfRange) {
        const problem = offGlobe(values[at], values[at + 1], raw.noun !== 'feature', settings);
        throw source.error(`${noun} ${place}: ${problem}`);
      }
      skips.add(noun, place);
    }
    return {
      values: values.subarray(0, kept * width),
      rows: rows.subarray(0, kept),
      firstRow,
      page,
    };
  }

  async function* batches(): AsyncGenerator<PointBatch, void> {
    let firstRow = 0;
    for await (const batch of raw.batches) {
      yield keepUsable(batch, firstRow);
      firstRow += batch.page.count;
    }
    await source.drain();
  }
  return {
    ...raw,
    skips,
    batches: batches(),
    get crs() {
      return placement.crs;
    },
    get frame() {
      return placement.frame;
    },
  };
}

/** @internal Holds all of a stream in memory. */
export async function loadPoints(stream: PointStream, keepFields: boolean): Promise<LoadedPoints> {
  const table = new RowTable(keepFields ? stream.columns : [], stream.layout);
  const rowNumbers = new Growable(Uint32Array);
  let points: Growable<Floats> | undefined;
  for await (const { values, rows, firstRow, page } of stream.batches) {
    points ??= new Growable<Floats>(isFloat32(values) ? Float32Array : Float64Array);
    points.append(values);
    for (let at = 0; at < rows.length; at++) rowNumbers.push(firstRow + rows[at]);
    if (keepFields) table.add(page);
  }
  const { dimensions, geographic } = stream.axes;
  return {
    points: points?.take() ?? new Float64Array(0),
    dimensions,
    geographic,
    rowNumbers: rowNumbers.take(),
    table,
    origin: stream.origin ?? { axes: stream.axes.columns },
  };
}

/**
 * Reads the points of a file in any supported format, gzipped or not; of a mesh, its vertices.
 * Vector data in a declared coordinate system is taken to longitude and latitude, unless `geographic`
 * is `false`; a cloud stays in its own units, unless it is `true`.
 * Throws a `FormatError` if the file is damaged, or is ambiguous and no option settles it.
 */
export async function readPoints(input: Input, options?: PointOptions): Promise<PointFile> {
  const settings = settingsFrom(options, POINT_OPTIONS);
  return withFile(input, settings, async (file) => {
    const stream = await streamPoints(file, settings);
    const loaded = await loadPoints(stream, settings.fields ?? true);
    const { points, dimensions, geographic, rowNumbers, table } = loaded;
    return {
      points,
      dimensions,
      geographic,
      ...(stream.crs && { crs: stream.crs }),
      rowNumbers,
      skipped: stream.skips.count,
      skippedAt: stream.skips.places,
      columns: [...table.columns],
      fields: (point) =>
        withDigits(
          fieldsOf(table, rowNumbers[checkWhole(point, 'point', 0, rowNumbers.length - 1)]),
        ),
    };
  });
}
