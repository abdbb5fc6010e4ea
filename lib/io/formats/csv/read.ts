// Delimited text: CSV, TSV and their like.
import { batchSize } from '../../../core/backend/batch-size.js';
import { Batch, type Schema } from '../../../table/index.js';
import { picksColumns } from '../../axes.js';
import { bytesOf, Source } from '../../bytes/source.js';
import type { Decode, Reading, Split } from '../../format.js';
import { geometriesOf } from '../../geometry/cells.js';
import { MAX_HEADER_BYTES } from '../../limits.js';
import { lookAhead } from '../../look-ahead.js';
import { type OpenFile, stemOf } from '../../open-file.js';
import type { Settings } from '../../options.js';
import { allRows } from '../../packed-rows.js';
import { asUtf8 } from '../../text/encoding.js';
import { MAYBE_COMMENT } from '../../text/kernel.js';
import { lineChunks } from '../../text/lines.js';
import { CoordinateReader, TOTAL_LABEL, Totals } from './coordinates.js';
import { detectDialect, type Dialect } from './dialect.js';
import {
  detectGeometryDialect,
  type GeometryDialect,
  hasGeometryColumn,
  isGeometry,
  peekLines,
} from './geometry-column.js';
import { refuseOtherFormats } from './look-alikes.js';
import { openPtx, ptxWidth } from './ptx.js';
import {
  cellColumns,
  RowFinder,
  startsComment,
  takeRows,
  textAt,
  textColumns,
  type TextRows,
} from './rows.js';
import { SAMPLED_BYTES, sampledChunks } from './sample.js';

/** What sets a kind of delimited text apart from CSV. */
export interface Variant extends Pick<Dialect, 'bareNumbers'> {
  /** Whether columns without names are x, y and z. */
  xyz?: boolean;
}

interface Recipe {
  name: string;
  dialect: Dialect | GeometryDialect;
}

interface TextSplit extends Split {
  rows: TextRows;
}

const SIGNATURE_BYTES = 4096;
/** From this size, a row of totals is looked for only if one seems to end the file. */
const LARGE_FILE_BYTES = 2 ** 24;
const TAIL_BYTES = 2 ** 16;

/** The place in a row of each column of the schema. */
const cellsOf = (dialect: Recipe['dialect']): number[] =>
  [...dialect.columns.keys()].filter(
    (cell) => !('geometry' in dialect) || cell !== dialect.geometry,
  );

const schemaOf = (dialect: Recipe['dialect']): Schema =>
  cellsOf(dialect).map((cell) => ({ name: dialect.columns[cell], type: { name: 'text' } }));

function batchMaker(
  { name, dialect }: Recipe,
  settings: Settings,
  schema = schemaOf(dialect),
): (rows: TextRows) => Batch {
  const cells = cellsOf(dialect);
  const source = new Source(name, []);
  const reader = 'axes' in dialect && new CoordinateReader(dialect, source, settings);
  return (rows) => {
    const location = reader
      ? { coordinates: reader.read(rows) }
      : geometriesOf(cellColumns(rows, [(dialect as GeometryDialect).geometry])[0]);
    const { lines } = rows;
    return new Batch(schema, lines.length, textColumns(rows, cells), { ...location, lines });
  };
}

export function decoder(recipe: unknown, settings: Settings): Decode {
  const batchOf = batchMaker(recipe as Recipe, settings);
  return (split) => batchOf((split as TextSplit).rows);
}

/** Below the header, "#west" starts a row if it has a location, and a comment if not. */
function dataRows(
  rows: TextRows,
  { dialect }: Recipe,
  batchOf: (rows: TextRows) => Batch,
): TextRows {
  const { lines, flags } = rows;
  const isComment = (row: number): boolean => {
    const one = takeRows(rows, Uint32Array.of(row));
    const [first, shape] = cellColumns(one, [0, 'geometry' in dialect ? dialect.geometry : 0]);
    if (!startsComment(textAt(first, 0))) return false;
    return 'geometry' in dialect
      ? !isGeometry(textAt(shape, 0))
      : batchOf(one).coordinates!.some(Number.isNaN);
  };
  let row = 0;
  while (row < flags.length && flags[row] < MAYBE_COMMENT) row++;
  if (row === flags.length && lines[0] > dialect.lastHeaderLine) return rows;
  const isData = (row: number): boolean =>
    lines[row] > dialect.lastHeaderLine && !(flags[row] & MAYBE_COMMENT && isComment(row));
  return takeRows(rows, allRows(lines.length).filter(isData));
}

/** Totals can be told only from all the rows above them, so a file that may have them is read in order. */
async function mayHaveTotals(file: OpenFile): Promise<boolean> {
  const { path, size = 0 } = file.source;
  if (path === undefined || size < batchSize(LARGE_FILE_BYTES)) return true;
  const { randomAccess } = await import('../../bytes/stored.js');
  const tail = bytesOf(randomAccess(path, file).read(Math.max(0, size - TAIL_BYTES), size));
  return new RegExp(String.raw`\b${TOTAL_LABEL}`, 'i').test(tail.toString('latin1'));
}

/** The system in a .prj file of the same name. That of a plane says nothing of columns that are named as degrees. */
async function systemBeside(
  { sibling, fileName }: OpenFile,
  dialect: Recipe['dialect'],
): Promise<string | undefined> {
  const file = await sibling?.(`${stemOf(fileName)}.prj`);
  const text = (await file?.peek(MAX_HEADER_BYTES))?.toString().trim();
  const inDegrees = 'axes' in dialect && dialect.axes.geographic;
  return text && (!inDegrees || /^GEO[GD]C/i.test(text)) ? text : undefined;
}

function splitOf(rows: TextRows, firstRow: number): TextSplit {
  const { starts, flags, lines } = rows;
  // Bytes that share their memory with much else are copied, since it would all be sent with them.
  const isOwn = rows.text.byteOffset === 0 && rows.text.length === rows.text.buffer.byteLength;
  const text = isOwn ? rows.text : new Uint8Array(rows.text);
  const transfer = [text, starts, flags, lines].map(({ buffer }) => buffer as ArrayBuffer);
  return { firstRow, length: lines.length, rows: { ...rows, text }, transfer };
}

export async function open(
  file: OpenFile,
  settings: Settings,
  variant: Variant = {},
): Promise<Reading> {
  const { source } = file;
  const { xyz = false, bareNumbers } = variant;
  const byGeometry = !xyz && (await hasGeometryColumn(source, settings));
  if (!byGeometry) {
    const start = (await source.peek(SIGNATURE_BYTES)).toString('latin1');
    const width = ptxWidth(start);
    if (width) return openPtx(source, width, settings);
    if (!picksColumns(settings)) refuseOtherFormats(start, source);
  }
  const sampled = byGeometry ? (await peekLines(source)).length : SAMPLED_BYTES;
  const [head, chunks] = await sampledChunks(asUtf8(lineChunks(source), source, settings), sampled);
  const dialect = byGeometry
    ? detectGeometryDialect(head, source, settings)
    : { ...detectDialect(head, xyz, source, settings), bareNumbers };
  const axes = 'axes' in dialect ? dialect.axes : undefined;
  const recipe = { name: source.name, dialect };
  const schema = schemaOf(dialect);
  const batchOf = batchMaker(recipe, settings, schema);
  const totals =
    axes && (await mayHaveTotals(file)) ? new Totals(axes.columns.length, source) : undefined;

  async function* found(): AsyncGenerator<TextRows, void> {
    const finder = new RowFinder(source, dialect.delimiter);
    for await (const chunk of chunks)
      for (const rows of finder.rowsIn(chunk)) yield dataRows(rows, recipe, batchOf);
    finder.finish();
  }
  let remaining: AsyncIterable<TextRows> = found();

  async function* splits(): AsyncGenerator<TextSplit, void> {
    let firstRow = 0;
    for await (const rows of remaining) {
      const split = splitOf(rows, firstRow);
      firstRow += split.length;
      if (split.length > 0) yield split;
    }
  }
  return {
    schema,
    axes,
    crs: await systemBeside(file, dialect),
    async sample() {
      const [first, all] = await lookAhead(remaining, ({ lines }) => lines.length > 0);
      remaining = all;
      return first.map(batchOf);
    },
    async *batches() {
      for await (const rows of remaining) {
        const batch = batchOf(rows);
        totals?.blank(batch.coordinates as Float64Array, rows);
        yield batch;
      }
    },
    splitting: totals ? undefined : { recipe, size: source.size ?? 0, splits },
  };
}
