// Where the rows of a table with types lie: by two or three of its columns, or by one of geometries.
import {
  type Batch,
  type Column,
  jsonColumn,
  namesOf,
  numbersOf,
  valueAt,
} from '../table/index.js';
import { type Axes, chooseAxes, namesAxes, picksColumns } from './axes.js';
import type { Source } from './bytes/source.js';
import { holdsGeometry } from './geometry/cells.js';
import { findName, listed } from './open-file.js';
import { optionName, type Settings } from './options.js';
import { HEMISPHERES, parseDegrees, parseLength, readsEitherWay } from './text/coordinates.js';
import { isObject } from './text/json.js';

/** The columns of coordinates. It survives `postMessage`. */
export interface CoordinateColumns {
  axes: Axes;
  /** For each axis, the member of its column's objects that holds it, as in `location.lat`. */
  members: (string | undefined)[];
}

const SAMPLED_ROWS = 200;
const MOST_MEMBERS = 100;

/** The first values of the columns that pass a test of their types. */
function sampled(sample: Batch, types: string[]): [number, Column][] {
  const places = [...sample.schema.keys()].filter((place) =>
    types.includes(sample.schema[place].type.name),
  );
  return sample.columns(places).map((column, at) => [places[at], column]);
}

/** The column of geometries, if the table has one and its coordinates are not meant. */
export function findGeometryColumn(
  source: Source,
  sample: Batch,
  settings: Settings,
): number | undefined {
  const names = namesOf(sample.schema);
  const { geometryColumn, prefersGeometry } = settings;
  const option = optionName(settings, 'geometryColumn');
  if (geometryColumn !== undefined) {
    const place = findName(names, geometryColumn);
    if (place >= 0) return place;
    throw source.error(
      `there is no column "${geometryColumn}" for ${option}; the columns are ${listed(names)}`,
    );
  }
  if (picksColumns(settings) || (!prefersGeometry && namesAxes(names, settings))) return undefined;
  const found = sampled(sample, ['binary', 'string', 'json'])
    .filter(([, column]) => holdsGeometry(column, SAMPLED_ROWS))
    .map(([place]) => place);
  if (found.length > 1)
    throw source.error(
      `${listed(found.map((place) => names[place]))} each hold geometries; choose one with ${option}`,
    );
  return found.at(0);
}

export function findCoordinateColumns(
  source: Source,
  sample: Batch,
  settings: Settings,
): CoordinateColumns {
  const names = namesOf(sample.schema);
  const paths: [number, string?][] = names.map((_, place) => [place]);
  for (const [place, column] of namesAxes(names, settings) ? [] : sampled(sample, ['json'])) {
    const inner = column.kind === 'json' ? column.values.find(isObject) : undefined;
    for (const member of Object.keys(inner ?? {}).slice(0, MOST_MEMBERS))
      paths.push([place, member]);
  }
  // A member answers to its own name, or to `location.lat` where that is what the caller picked.
  const picked: unknown[] = Object.values(settings);
  const candidates = paths.map(([place, member]) => {
    const whole = `${names[place]}.${member}`;
    return member === undefined ? names[place] : picked.includes(whole) ? whole : member;
  });
  const axes = chooseAxes(source, candidates, settings);
  return {
    axes: { ...axes, columns: axes.columns.map((column) => paths[column][0]) },
    members: axes.columns.map((column) => paths[column][1]),
  };
}

function coordinateIn(
  cell: unknown,
  letters: string | undefined,
  source: Source,
  settings: Settings,
): number {
  if (typeof cell === 'number' || typeof cell === 'bigint') return Number(cell);
  if (typeof cell !== 'string') return NaN;
  if (letters) return parseDegrees(cell, letters);
  if (settings.decimal === undefined && cell.includes(',') && readsEitherWay(cell))
    throw source.error(
      `${JSON.stringify(cell)} may have a decimal mark or a thousands separator; name the decimal mark with ${optionName(settings, 'decimal')}`,
    );
  return parseLength(cell, settings.decimal ?? '.');
}

export function coordinatesOf(
  batch: Batch,
  { axes, members }: CoordinateColumns,
  source: Source,
  settings: Settings,
): Float64Array {
  const width = axes.columns.length;
  const values = new Float64Array(width * batch.length);
  batch.columns(axes.columns).forEach((whole, axis) => {
    const member = members[axis];
    const column =
      member !== undefined && whole.kind === 'json'
        ? jsonColumn(whole.values.map((outer) => (isObject(outer) ? outer[member] : undefined)))
        : whole;
    const { name } = column.type;
    const letters = axes.geographic ? HEMISPHERES.at(axis) : undefined;
    const numbers =
      name === 'json' || name === 'string' || name === 'bool' ? undefined : numbersOf(column);
    for (let row = 0; row < batch.length; row++)
      values[width * row + axis] = numbers
        ? numbers[row]
        : coordinateIn(valueAt(column, row), letters, source, settings);
  });
  return values;
}
