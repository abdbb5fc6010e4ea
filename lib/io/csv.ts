import { readFile } from 'node:fs/promises';
import { inferSchema, initParser } from 'udsv';
import { FormatError } from '../core/errors.js';

/** The points of a file, with the rows that they came from. */
export interface PointFile {
  /** Interleaved coordinates. */
  points: Float64Array;
  /** Coordinates in each point. */
  dimensions: number;
  /** Whether the points are longitude and latitude in degrees. */
  geographic: boolean;
  /** How many rows had no usable coordinates. */
  skipped: number;
  /** For each point, its data row from 0, skipped rows included. */
  rowNumbers: number[];
  /** The names in the header. */
  columns: string[];
  /** Every data row, as written. */
  rows: string[][];
}

const DECIMAL = /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i;

/** The number in a cell, or NaN. Unlike `Number`, it does not take an empty cell for 0. */
export function parseDecimal(text: string): number {
  return DECIMAL.test(text) ? Number(text) : NaN;
}

function findAxes(columns: string[], path: string): { axes: number[]; geographic: boolean } {
  const find = (pattern: RegExp): number[] => {
    const matches = [...columns.keys()].filter((at) => pattern.test(columns[at].trim()));
    if (matches.length < 2) return matches;
    throw new FormatError(
      `${path}: columns ${matches.map((at) => columns[at]).join(' and ')} name the same axis`,
    );
  };
  const degrees = [/^(lon|lng|long|longitude)(_deg)?$/i, /^(lat|latitude)(_deg)?$/i].flatMap(find);
  if (degrees.length === 2) return { axes: degrees, geographic: true };
  const plane = [/^x$/i, /^y$/i].flatMap(find);
  if (plane.length === 2) return { axes: [...plane, ...find(/^z$/i)], geographic: false };
  throw new FormatError(`${path}: the header names neither longitude and latitude nor x and y`);
}

/** Reads a CSV file, finding longitude and latitude, or x, y and z, by header name. */
export async function readPoints(path: string): Promise<PointFile> {
  const text = new TextDecoder().decode(await readFile(path));
  const schema = inferSchema(text, { encl: '"' });
  const columns = schema.cols.map(({ name }) => name);
  const { axes, geographic } = findAxes(columns, path);
  const rows = initParser(schema).stringArrs<string[]>(text);
  const coordinates: number[] = [];
  const rowNumbers: number[] = [];
  rows.forEach((row, number) => {
    const point = axes.map((at) => parseDecimal(row[at] ?? ''));
    if (!point.every(Number.isFinite)) return;
    coordinates.push(...point);
    rowNumbers.push(number);
  });
  const skipped = rows.length - rowNumbers.length;
  return {
    points: Float64Array.from(coordinates),
    dimensions: axes.length,
    geographic,
    skipped,
    rowNumbers,
    columns,
    rows,
  };
}
