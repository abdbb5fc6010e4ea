// CSV, TSV and XYZ.
import { picksColumns } from '../../axes.js';
import { Growable } from '../../growable.js';
import { type Settings, optionName } from '../../options.js';
import { cellsOf } from '../../rows.js';
import type { Source } from '../../bytes/source.js';
import type { RawBatch, RawStream } from '../../stream.js';
import { HEMISPHERES, parseDegrees, parseLength, readsEitherWay } from '../../text/coordinates.js';
import { decimalAt, POINT } from '../../text/decimal.js';
import { detectDialect, type Dialect } from './dialect.js';
import { asUtf8 } from '../../text/encoding.js';
import { lineChunks } from '../../text/lines.js';
import { refuseOtherFormats } from './look-alikes.js';
import { splitPair } from './pairs.js';
import { SAMPLED_BYTES, sampledChunks } from './sample.js';
import { RowSplitter, type RowVisitor, startsComment } from './split.js';
import { openPtx, ptxWidth } from './ptx.js';

const SIGNATURE_BYTES = 4096;

const isTotalLabel = (cell: string): boolean =>
  /^(grand )?(totals?|totale|sum|summe|somme|gesamt)\b/i.test(cell);

/** Spots a spreadsheet's row of totals. The label alone is no proof: it may be a place's name. */
class Totals {
  private readonly sums: Float64Array;
  private rows = 0;

  constructor(width: number) {
    this.sums = new Float64Array(width);
  }

  /** Whether the values from `start` equal the sums of those before. */
  match(values: Float64Array, start: number): boolean {
    const { sums } = this;
    for (let axis = 0; axis < sums.length; axis++)
      if (!(Math.abs(values[start + axis] - sums[axis]) <= 1e-3 * Math.abs(sums[axis]) + 1e-9))
        return false;
    return this.rows >= 2;
  }

  add(values: Float64Array, start: number): void {
    const { sums } = this;
    for (let axis = 0; axis < sums.length; axis++) sums[axis] += values[start + axis] || 0;
    this.rows++;
  }
}

async function* batchesOf(
  chunks: AsyncIterable<Buffer>,
  { delimiter, columns, axes, lastHeaderLine, mark, firstAxisAt }: Dialect,
  source: Source,
  settings: Settings,
): AsyncGenerator<RawBatch, void> {
  const values = new Growable(Float64Array);
  const lines = new Growable(Float64Array);
  const totals = new Totals(axes.columns.length);
  const markByte = mark?.charCodeAt(0) ?? POINT;

  function written(cell: string, axis: number, line: number): number {
    if (axes.geographic && axis < 2) {
      const degrees = parseDegrees(cell, HEMISPHERES[axis]);
      if (!Number.isNaN(degrees) || Number.isNaN(parseDegrees(cell, HEMISPHERES[1 - axis])))
        return degrees;
      const options = `${optionName(settings, 'lonColumn')} and ${optionName(settings, 'latColumn')}`;
      throw source.error(
        `line ${line}: the ${axis ? 'latitude' : 'longitude'} is ${JSON.stringify(cell)}; if the two are swapped, set ${options}`,
      );
    }
    if (mark !== undefined || !readsEitherWay(cell)) return parseLength(cell, mark ?? '.');
    throw source.error(
      `line ${line}: ${JSON.stringify(cell)} may have a decimal mark or a thousands separator; name the decimal mark with ${optionName(settings, 'decimal')}`,
    );
  }

  const visit: RowVisitor = (bytes, starts, cells, line) => {
    if (line <= lastHeaderLine) return false;
    // Text beyond the last column means that an unquoted delimiter has shifted the cells.
    const shifted =
      cells > columns.length && starts[cells] - starts[columns.length] > cells - columns.length;
    const first = values.length;
    let usable = true;
    for (let axis = 0; axis < axes.columns.length; axis++) {
      const column = axes.columns[axis];
      let value = NaN;
      if (column < cells && !shifted) {
        const start = starts[column];
        const end = starts[column + 1] - 1;
        if (firstAxisAt === undefined) value = decimalAt(bytes, start, end, markByte);
        if (Number.isNaN(value) && end > start) {
          const cell = bytes.toString('utf8', start, end);
          const text = firstAxisAt === undefined ? cell : splitPair(cell)?.[axis ^ firstAxisAt];
          value = written(text ?? '', axis, line);
        }
      }
      usable &&= !Number.isNaN(value);
      values.push(value);
    }
    // Below the header, "#west" starts a row if it has coordinates, and a comment if not.
    if (!usable && startsComment(bytes, starts[0])) {
      values.length = first;
      return false;
    }
    if (
      totals.match(values.array, first) &&
      cellsOf(bytes, starts[0], starts[cells]).some(isTotalLabel)
    )
      values.array[first] = NaN;
    else totals.add(values.array, first);
    lines.push(line);
    return true;
  };

  const splitter = new RowSplitter(source, delimiter);
  for await (const chunk of chunks) {
    const page = splitter.split(chunk, visit);
    yield { values: values.take(), page, lines: lines.take() };
  }
  splitter.finish();
}

export async function openDelimited(
  source: Source,
  xyz: boolean,
  settings: Settings,
): Promise<RawStream> {
  const start = (await source.peek(SIGNATURE_BYTES)).toString('latin1');
  const width = ptxWidth(start);
  if (width) return openPtx(source, width, settings);
  if (!picksColumns(settings)) refuseOtherFormats(start, source);
  const [head, chunks] = await sampledChunks(
    asUtf8(lineChunks(source), source, settings),
    SAMPLED_BYTES,
  );
  const dialect = detectDialect(head, xyz, source, settings);
  const { axes, columns } = dialect;
  return {
    axes,
    columns,
    layout: { kind: 'cells' },
    batches: batchesOf(chunks, dialect, source, settings),
  };
}
