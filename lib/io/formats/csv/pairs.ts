// A column that holds both coordinates in each cell, such as "47.3, 8.5".
import { isPosition } from '../../../search/globe/globe.js';
import { type Axes, picked } from '../../axes.js';
import { type Settings, optionName } from '../../options.js';
import type { Source } from '../../bytes/source.js';
import { HEMISPHERES, isCoordinate, parseDegrees } from '../../text/coordinates.js';
import type { Table } from './sample.js';

const BRACKETS = /^[([]\s*|\s*[)\]]$/g;
/** From the most telling, as a comma may be a decimal mark and a blank may stand between minutes. */
const SEPARATORS = [/\s*[;/]\s*/, /\s*,\s+/, /(?<=[NSEW]),?\s*(?=[\d.])/, /,/, /\s+/];

/** The two coordinates of a cell, as they are written. */
export function splitPair(cell: string): string[] | undefined {
  if (cell.length > 200) return undefined;
  const text = cell.replace(BRACKETS, '');
  for (const separator of SEPARATORS) {
    const halves = text.split(separator);
    if (halves.length === 2 && halves.every(isCoordinate)) return halves;
  }
  return undefined;
}

export interface PairColumn {
  axes: Axes;
  /** Which half of a cell is x or longitude. */
  firstAxisAt: number;
}

/** Whether latitude comes first, where the column's name or its values say so. */
function latitudeFirst(name: string, pairs: string[][]): boolean | undefined {
  if (/lat.*(lon|lng)/i.test(name)) return true;
  if (/(lon|lng).*lat/i.test(name)) return false;
  const [asLongitude, asLatitude] = [0, 1].map((at) =>
    pairs.every((pair) =>
      isPosition(
        parseDegrees(pair[at], HEMISPHERES[0]),
        parseDegrees(pair[1 - at], HEMISPHERES[1]),
      ),
    ),
  );
  return asLongitude === asLatitude ? undefined : asLatitude;
}

/** To pick the column for one coordinate says that this one comes first. */
export function pairColumn(
  { header, rows }: Table,
  source: Source,
  settings: Settings,
): PairColumn | undefined {
  const { lonColumn, latColumn, x, y, shape } = settings;
  const choices = [lonColumn, latColumn, x, y].filter((choice) => choice !== undefined);
  if (shape || choices.length > 1) return undefined;
  const pairsIn = (column: number): string[][] =>
    rows.map(({ cells }) => splitPair(cells[column]) ?? []).filter((pair) => pair.length > 0);
  // Without fractions, "12, 14" and "1/2" are more likely something else.
  const holdsPairs = (column: number): boolean =>
    2 *
      pairsIn(column).filter(
        (pair) => choices.length > 0 || pair.every((half) => /[.,°]/.test(half)),
      ).length >
    rows.filter(({ cells }) => cells[column] !== '').length;
  const names = header.cells;
  const found = (choices.length > 0 ? picked(names, choices[0]) : [...names.keys()]).filter(
    holdsPairs,
  );
  if (found.length === 0) return undefined;
  const [column] = found;
  const geographic = settings.geographic ?? (x ?? y) === undefined;
  let swapped: boolean | undefined = (latColumn ?? y) !== undefined;
  if (choices.length === 0)
    swapped =
      found.length === 1 && geographic ? latitudeFirst(names[column], pairsIn(column)) : undefined;
  if (swapped !== undefined)
    return {
      axes: { columns: [column, column], dimensions: 2, geographic },
      firstAxisAt: Number(swapped),
    };
  const [lat, lon, plane] = (['latColumn', 'lonColumn', 'x'] as const).map((option) =>
    optionName(settings, option),
  );
  throw source.error(
    `the column ${JSON.stringify(names[column].slice(0, 40))} holds a pair of coordinates in each cell, in an order that is not stated; name it with ${lat} if latitude comes first, with ${lon} if longitude does, or with ${plane} for x and y`,
  );
}
