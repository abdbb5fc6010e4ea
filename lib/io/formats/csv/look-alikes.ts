// Text that reads as columns of numbers, but whose first three are not x, y and z.
import { columnAdvice } from '../../axes.js';
import { warnOrThrow } from '../../warnings.js';
import type { Settings } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { parseLength } from '../../text/coordinates.js';
import { numbersIn, type SampleRow } from './sample.js';

const AS_MESH = 'convert it to PLY, with MeshLab or meshio';
const AS_GRID = 'convert it with gdal_translate -of XYZ';
const AS_TABLE = 'export its points as CSV or PLY';

const SIGNATURES: [RegExp, string, string][] = [
  [/^\s*n(cols|rows)\s+\d+\s+n(cols|rows)\s/i, 'an Esri ASCII grid', AS_GRID],
  [/^\s*DSAA\s/, 'a Surfer grid', AS_GRID],
  [/^\s*north:.*\s+south:/i, 'a GRASS ASCII grid', AS_GRID],
  [/^@.*,\s*GRID\s*,/m, 'a ZMap grid', AS_GRID],
  [/^(\s*#.*\n)*\s*(ST)?C?N?4?n?OFF(\s+\d|\d+ \d)/, 'an OFF mesh', AS_MESH],
  [/^# vtk DataFile/i, 'a VTK file', AS_MESH],
  [/^\s*\$MeshFormat/, 'a Gmsh mesh', AS_MESH],
  [/^\s*MeshVersionFormatted/m, 'a Medit mesh', AS_MESH],
  [/^\*NODE\s*(,|$)/im, 'an Abaqus or LS-DYNA deck', AS_MESH],
  [/^#(VRML|Inventor|X3D) V/, 'a VRML scene', AS_MESH],
  [/^GOCAD \w+/, 'a GOCAD object', AS_MESH],
  [/^\s*VARIABLES\s*=[^]*^\s*ZONE\b/im, 'a Tecplot file', AS_MESH],
  [/^%%MatrixMarket/, 'a Matrix Market file', AS_TABLE],
  [/^# Bundle file v/, 'a Bundler reconstruction', AS_TABLE],
  [/^NVM_V3/, 'a VisualSFM reconstruction', AS_TABLE],
  [/^ITEM: TIMESTEP/, 'a LAMMPS dump', AS_TABLE],
  [/^~V(ersion)?\b[^]*^\s*VERS\s*\./im, 'a well log (Log ASCII Standard)', AS_TABLE],
];

export function refuseOtherFormats(head: string, source: Source): void {
  const found = SIGNATURES.find(([signature]) => signature.test(head));
  if (found) throw source.error(`this is ${found[1]}, not a list of points; ${found[2]}`);
}

const isUnit = (values: number[]): boolean => Math.abs(Math.hypot(...values) - 1) < 1e-3;
const rises = (values: number[]): boolean =>
  values.every((value, at) => at === 0 || value > values[at - 1]);

/** Whether column 1 has whole numbers that never repeat, beside columns that look measured. */
export function numbersPoints(rows: SampleRow[]): boolean {
  const column = (at: number): string[] => rows.map(({ cells }) => cells[at] ?? '');
  const ids = column(0);
  if (rows.length < 2 || !ids.every((id) => /^\d+$/.test(id))) return false;
  const hasHeight = rows.every(({ numeric }) => numeric[3]);
  const counts = ids.every((id, at) => Number(id) === Number(ids[0]) + at);
  if (new Set(ids).size < 0.95 * ids.length || !(hasHeight || (counts && rows.length > 2)))
    return false;
  const measured = (cell: string): boolean => /[.,]\d/.test(cell) || (counts && /\d{4}/.test(cell));
  return [1, 2].every((at) => column(at).some(measured) && new Set(column(at)).size > 1);
}

export const NUMBERED =
  "column 1 seems to number the points, as in a surveyor's PNEZD or PENZD file";

function otherMeaning(rows: SampleRow[], above: SampleRow[], width: number): string | undefined {
  if (numbersPoints(rows)) return NUMBERED;
  const table = rows.map(({ cells }) => cells.slice(0, 12).map((cell) => parseLength(cell, '.')));
  const firsts = table.map(([first]) => first);
  const many = rows.length > 1;
  if (width === 8 && many && rises(firsts) && table.every((row) => isUnit(row.slice(4))))
    return 'the rows look like a TUM trajectory, with a time in column 1';
  if (
    (width === 12 || width === 16) &&
    table.every((row) => [0, 4, 8].every((at) => isUnit(row.slice(at, at + 3))))
  )
    return 'the rows look like KITTI poses, with the position in columns 4, 8 and 12';
  if (width > 3 && many && firsts[0] > 1e8 && rises(firsts)) return 'column 1 looks like a time';
  if (width > 20) return `rows of ${width} numbers look like a grid or a matrix`;
  const allNumbers = (row: SampleRow): boolean => numbersIn(row) === row.cells.length;
  const odd =
    above.find((row) => allNumbers(row) && row.cells.length > 1) ??
    rows.find(
      (row) =>
        allNumbers(row) &&
        row.cells.length > 2 &&
        row.cells.length < numbersIn(rows[0]) &&
        row.cells.length < width,
    );
  return (
    odd &&
    `line ${odd.line} has ${odd.cells.length} numbers and most have ${width}, as in a mesh or a scan with a header`
  );
}

/** For rows without names, which are about to be read by position. */
export function checkUnnamed(
  rows: SampleRow[],
  above: SampleRow[],
  width: number,
  source: Source,
  settings: Settings,
): void {
  const meaning = rows.length > 0 && !settings.shape && otherMeaning(rows, above, width);
  if (!meaning) return;
  const advice = `${columnAdvice(settings)}, each with a column number`;
  const described = rows.some(({ cells, numeric }) => numeric[3] && cells[4] && !numeric[4]);
  if (meaning === NUMBERED && described) throw source.error(`${meaning}; ${advice}`);
  warnOrThrow(
    source,
    settings,
    `${meaning}; ${advice}`,
    'the first columns are read as the coordinates',
  );
}
