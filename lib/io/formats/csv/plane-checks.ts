// Columns called x and y may be degrees, and heights may have a name other than z.
import { type Axes, heightColumn } from '../../axes.js';
import { isSettled, warnOfDegrees } from '../../warnings.js';
import { type Settings, optionName, warn } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { parseLength } from '../../text/coordinates.js';
import type { SampleRow } from './sample.js';

const spread = (values: number[]): number => Math.max(...values) - Math.min(...values);

/** Small coordinates are common in a plane too, but there they lie around the origin. */
function lookLikeDegrees(
  rows: SampleRow[],
  names: string[],
  { columns, dimensions }: Axes,
): boolean {
  const cellsOf = (axis: number): string[] => rows.map(({ cells }) => cells[columns[axis]]);
  const valuesOf = (axis: number): number[] =>
    cellsOf(axis).map((cell) => parseLength(cell, cell.includes(',') ? ',' : '.'));
  const [xs, ys] = [0, 1].map(valuesOf);
  if (!xs.every((x, at) => x >= -180 && x <= 360 && Math.abs(ys[at]) <= 90)) return false;
  const hasDecimals = (pattern: RegExp): boolean =>
    [0, 1].some((axis) => cellsOf(axis).some((cell) => pattern.test(cell)));
  if (!hasDecimals(/[.,]\d\d/)) return false;
  const distances = xs.map((x, at) => Math.max(Math.abs(x), Math.abs(ys[at])));
  const apart = Math.min(...distances) > 3;
  const worldwide = Math.min(...xs) < -60 && Math.max(...xs) > 90;
  // These are the names that QGIS and GDAL write, beside the attributes.
  const exported =
    names[columns[0]] === 'X' &&
    rows.some(({ cells, numeric }) => cells.some((cell, at) => cell !== '' && !numeric[at])) &&
    Math.max(...distances) > 3;
  if (dimensions === 2) return apart || worldwide || exported;
  // Heights in metres dwarf a spread in degrees.
  const heights = spread(valuesOf(2));
  const unlike =
    heights > 10 * Math.max(spread(xs), spread(ys)) || (heights === 0 && hasDecimals(/[.,]\d{4}/));
  return exported || ((apart || worldwide) && unlike);
}

/** Warns of what a reading as a plane loses, unless the caller or the other side of a search settles it. */
export function checkPlane(
  sampled: SampleRow[],
  names: string[],
  axes: Axes,
  source: Source,
  settings: Settings,
): void {
  const { x, y, shape, crs } = settings;
  const picked = x !== undefined && y !== undefined;
  if (axes.geographic || picked || isSettled(settings) || shape || crs !== undefined) return;
  const rows = sampled.filter(({ numeric }) => axes.columns.every((column) => numeric[column]));
  if (rows.length === 0) return;
  if (lookLikeDegrees(rows, names, axes)) warnOfDegrees(source, settings, 'look like');
  const height = axes.dimensions === 2 ? heightColumn(names) : -1;
  if (rows.some(({ numeric }) => numeric[height]))
    warn(
      settings,
      `${source.name}: the points are read as 2-D, without the column "${names[height].slice(0, 40)}"; name it with ${optionName(settings, 'z')} for 3-D, or give ${optionName(settings, 'x')} and ${optionName(settings, 'y')} for 2-D`,
    );
}
