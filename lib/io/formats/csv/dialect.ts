// Works out, from the start of delimited text, its delimiter, its header and its coordinates.
import { FormatError } from '../../../core/base/errors.js';
import { isPosition } from '../../../search/globe/globe.js';
import { type Axes, chooseAxes, columnAdvice, namesAxes, picksColumns } from '../../axes.js';
import { type Settings, optionName } from '../../options.js';
import { distinctNames } from '../../../table/index.js';
import type { Source } from '../../bytes/source.js';
import { type DecimalMark, markShownBy, parseLength } from '../../text/coordinates.js';
import { checkUnnamed, NUMBERED, numbersPoints } from './look-alikes.js';
import { pairColumn } from './pairs.js';
import { checkPlane } from './plane-checks.js';
import {
  COMMENT,
  commonWidth,
  isComment,
  numbersIn,
  plainTable,
  type Sample,
  type SampleRow,
  samplesOf,
} from './sample.js';

export interface Dialect {
  delimiter: string;
  columns: string[];
  axes: Axes;
  /** Lines up to this one are not data. */
  lastHeaderLine: number;
  /** Unknown if the start of the text shows neither mark, or both. */
  mark: DecimalMark | undefined;
  /** Where one column holds both coordinates: which half of a cell is x or longitude. */
  firstAxisAt?: number;
  /** Whether a cell without quotes that spells a number is one, with a point for its mark. */
  bareNumbers?: boolean;
}

const MISSING = /^(-?nan|n\/?a|null|)$/i;

const dataWidth = (rows: SampleRow[]): number =>
  commonWidth(rows.filter((row) => numbersIn(row) >= 2));
/** A row of data, if perhaps an unusable one. */
const looksLikeData = (row: SampleRow): boolean =>
  numbersIn(row) >= 2 || row.cells.every((cell, at) => row.numeric[at] || MISSING.test(cell));

/** A header may be written as a comment, like CloudCompare's `//X,Y,Z`. */
function uncommented(row: SampleRow, delimiter: string): string[] {
  const [first, ...rest] = row.cells;
  const name = first.replace(COMMENT, '');
  if (name !== '') return [name, ...rest];
  return delimiter === ' ' ? rest : row.cells;
}

interface Header {
  sample: Sample;
  names?: string[];
  line: number;
}

/** The last row above the data that names the coordinates; a title may happen to as well. */
function namedHeader(sample: Sample, settings: Settings): Header | undefined {
  let found: Header | undefined;
  let commented = false;
  for (const row of sample.rows) {
    const names = uncommented(row, sample.delimiter);
    const comment = isComment(row);
    if (namesAxes(names, settings)) {
      if (!found || commented || !comment) found = { sample, names, line: row.line };
      commented = comment;
    } else if (found && !comment) {
      // A comment is a header only if data of its width comes next.
      if (!commented) return found;
      if (looksLikeData(row))
        return row.cells.length <= (found.names?.length ?? 0) ? found : undefined;
      if (row.cells.length !== found.names?.length) found = undefined;
    }
  }
  return found;
}

/** The first row of the width that most rows of numbers have, and the row of text above it. */
function unnamedHeader(sample: Sample, settings: Settings): Header {
  const rows = sample.rows.filter((row) => !isComment(row));
  const width = dataWidth(rows);
  let first = rows.findIndex((row) => looksLikeData(row) && row.cells.length >= width);
  if (first < 0) first = rows.length;
  // A header may have numbers for names, such as years, but not wherever the data has them.
  const [top, next] = [rows[first], rows[first + 1]] as (SampleRow | undefined)[];
  const worded = top?.cells.filter(
    (cell, at) => next?.numeric[at] && /^(?!nan|na$|null)\p{L}/iu.test(cell),
  );
  if ((worded?.length ?? 0) >= 2 || (settings.header === true && first === 0)) first++;
  // A row with no words where the data has numbers is data that lacks them, not a header.
  const lacksNumbers = ({ cells, numeric }: SampleRow): boolean =>
    cells.length === width &&
    cells.every((cell, at) => !top?.numeric[at] || numeric[at] || MISSING.test(cell));
  if (settings.header === undefined && top === rows[first])
    while (first > 0 && lacksNumbers(rows[first - 1])) first--;
  const above = rows[first - 1] as SampleRow | undefined;
  const isHeader =
    settings.header ?? (above && above.cells.length === (width || above.cells.length));
  if (settings.header === false) return { sample, line: 0 };
  return { sample, line: above?.line ?? 0, names: isHeader ? above?.cells : undefined };
}

/** Numbers count for a delimiter, and a number left stuck to another counts against it. */
function fitness({ rows }: Sample): number {
  const stuck = (row: SampleRow): number =>
    row.cells.filter(
      (cell, at) => !row.numeric[at] && /^[-+.,\d]+[\t;| ]+[-+.,\d]+$/.test(cell.slice(0, 100)),
    ).length;
  return rows.reduce((sum, row) => sum + numbersIn(row) - 2 * stuck(row), 0);
}

function findHeader(samples: Sample[], settings: Settings): Header {
  const named = (settings.header === false ? [] : samples).flatMap(
    (sample) => namedHeader(sample, settings) ?? [],
  );
  const fitting = ({ sample, names, line }: Header): number =>
    sample.rows.filter(
      (row) => row.line > line && row.cells.length === names?.length && numbersIn(row) >= 2,
    ).length;
  const best = samples.reduce((leader, sample) =>
    fitness(sample) > fitness(leader) ? sample : leader,
  );
  // Words of a title can pass for a header where blanks are taken for the delimiter.
  const credible = named.filter(
    (header) =>
      header.sample.delimiter !== ' ' ||
      header.sample === best ||
      fitting(header) > 0 ||
      fitness(best) === 0,
  );
  if (credible.length > 0)
    return credible.reduce((leader, header) =>
      fitting(header) > fitting(leader) ? header : leader,
    );
  const header = unnamedHeader(best, settings);
  return { ...header, line: Math.max(header.line, best.after) };
}

/** Where columns without names can mean only one thing. */
function positionalAxes(
  rows: SampleRow[],
  width: number,
  xyz: boolean,
  source: Source,
  settings: Settings,
): Axes {
  const { partner, shape } = settings;
  const geographic = settings.geographic ?? false;
  const extras = (dimensions: number): number =>
    shape === 'rays' ? dimensions : Number(shape === 'spheres');
  const leading = (dimensions: number): Axes => ({
    columns: Array.from({ length: dimensions + extras(dimensions) }, (_, column) => column),
    dimensions,
    geographic,
  });
  if (rows.length === 0)
    return {
      ...leading(partner?.dimensions ?? (xyz ? 3 : 2)),
      geographic: partner?.geographic ?? geographic,
    };
  const refuse = (cause: string): Error =>
    source.error(
      `the columns have no names, and ${cause}; ${columnAdvice(settings)}, each with a column number`,
    );
  const numeric = (column: number): boolean => rows.some((row) => row.numeric[column]);
  const fits = (axes: Axes): boolean => axes.columns.every(numeric);
  if (geographic || partner?.geographic)
    throw refuse('either longitude or latitude may come first');

  const axes = leading(partner?.dimensions ?? Math.min(3, width));
  const spare = [...Array(width).keys()].slice(axes.columns.length).some(numeric);
  if (axes.dimensions < 2 || !fits(axes) || (spare && !(xyz && axes.dimensions === 3))) {
    if (shape === 'spheres')
      throw source.error(
        'without a header, a sphere is its centre and then its radius; or give --radius',
      );
    if (shape === 'rays') throw source.error('without a header, a ray is x, y, z, dx, dy and dz');
    throw refuse(numbersPoints(rows) ? NUMBERED : 'it is unclear which are coordinates');
  }
  const settled =
    settings.geographic === false || partner !== undefined || (xyz && axes.dimensions === 3);
  const mayBeDegrees = rows.every(({ cells }) => {
    const [first, second] = [0, 1].map((column) => parseLength(cells[column] ?? '', '.') || 0);
    return isPosition(first, second) || isPosition(second, first);
  });
  if (!settled && mayBeDegrees) throw refuse('their values may be degrees');
  return axes;
}

function decimalMark(
  rows: SampleRow[],
  { columns }: Axes,
  delimiter: string,
): DecimalMark | undefined {
  const cells = rows.flatMap((row) => columns.map((column) => row.cells[column] ?? ''));
  const shown = new Set(cells.flatMap((cell) => markShownBy(cell) ?? []));
  if (shown.size > 0) return shown.size === 1 ? [...shown][0] : undefined;
  // Semicolons are what spreadsheets write where the comma is taken.
  return delimiter === ';' && cells.some((cell) => cell.includes(',')) ? ',' : undefined;
}

function dialectBelow(
  { sample, names, line }: Header,
  xyz: boolean,
  source: Source,
  settings: Settings,
): Dialect {
  const { delimiter } = sample;
  const rows = sample.rows.filter((row) => row.line > line && !isComment(row));
  const width = dataWidth(rows) || (rows[0]?.cells.length ?? 0);
  const given = names ?? new Array<string>(width).fill('');
  // A delimiter at the end of every line makes no column.
  while (given.at(-1) === '' && rows.every(({ cells }) => !cells[given.length - 1])) given.pop();
  if (!names && rows.length === 0 && sample.rows.some((row) => !isComment(row)))
    throw source.error(
      `no coordinates were found; if this is a table, set ${optionName(settings, 'delimiter')}`,
    );
  const byName = names !== undefined || (picksColumns(settings) && rows.length > 0);
  const axes = byName
    ? chooseAxes(source, given, settings)
    : positionalAxes(rows, given.length, xyz || delimiter === ' ', source, settings);
  const above = sample.rows.filter((row) => row.line <= line);
  if (!byName) checkUnnamed(rows, above, given.length, source, settings);
  checkPlane(rows, given, axes, source, settings);
  const mark = settings.decimal ?? decimalMark(rows, axes, delimiter);
  return { delimiter, columns: distinctNames(given), axes, lastHeaderLine: line, mark };
}

export function detectDialect(
  text: Buffer,
  xyz: boolean,
  source: Source,
  settings: Settings,
): Dialect {
  const samples = samplesOf(text, source, settings);
  const header = findHeader(samples, settings);
  try {
    return dialectBelow(header, xyz, source, settings);
  } catch (error) {
    // Without columns of numbers to go by, the row that was taken for the header may be any.
    const named = header.names && namesAxes(header.names, settings);
    const table = !named && settings.header !== false && plainTable(samples);
    if (!(error instanceof FormatError) || !table) throw error;
    const { cells, line } = table.header;
    const pair = pairColumn(table, source, settings);
    if (pair)
      return {
        ...pair,
        delimiter: table.delimiter,
        columns: distinctNames(cells),
        lastHeaderLine: line,
        mark: settings.decimal,
      };
    if (header.names || line < header.line) chooseAxes(source, cells, settings);
    throw error;
  }
}
