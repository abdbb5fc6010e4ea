// The rows of a cloud's files as columns of numbers, which is all that cloud formats hold.
import { type Floats, isFloat32 } from '../../core/base/arrays.js';
import { heightColumn, listed } from '../axes.js';
import { gather, type RecordLayout } from '../records.js';
import { type Batch, distinctNames, namesOf, valueAt } from '../../table/index.js';
import { recordLayoutOf, recordsOf } from '../packed-rows.js';
import { parseDecimal } from '../text/decimal.js';
import {
  areWhole,
  ARRAY_TYPES,
  type Attribute,
  type Cloud,
  type CloudPart,
  holds,
  type Numbers,
  typeOf,
} from './cloud.js';

/** A cloud, column by column. */
export interface CloudColumns {
  /** x, y and perhaps z. */
  coordinates: Floats[];
  attributes: Attribute[];
  /** The names of the columns that are not numbers. */
  others: string[];
}

/** `undefined` for a column that is not all numbers. */
type Column = Numbers | undefined;

/** Text has no types, so whole numbers get one that other programs expect of them. */
function narrowed(values: Floats): Numbers {
  if (areWhole(values, -(2 ** 31), 2 ** 31 - 1)) return new Int32Array(values);
  return areWhole(values, 0, 2 ** 32 - 1) ? new Uint32Array(values) : values;
}

function recordColumns(table: Batch, layout: RecordLayout, rows: Uint32Array): Column[] {
  const records = recordsOf(table, rows, layout.stride);
  const fromText = layout.fields.every(({ type }) => type === 'float64');
  return layout.fields.map(({ type, scale, missing }, column) => {
    const values = gather(records, layout, [column]);
    if (fromText) return narrowed(values);
    if (type === 'int64' || type === 'uint64')
      return scale || holds(values, (value) => !(Math.abs(value) >= 2 ** 53)) ? values : undefined;
    return scale || missing || type === typeOf(values) ? values : new ARRAY_TYPES[type](values);
  });
}

/** A code such as `007`, or an id of too many digits, would not come back as it was. */
function numberIn(value: unknown): number | undefined {
  if (value === undefined || value === null || value === '') return NaN;
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  if (typeof value !== 'string' || /^(0\d|-?\d{16,}$)/.test(value)) return undefined;
  const number = parseDecimal(value);
  return Number.isNaN(number) && !/^nan$/i.test(value) ? undefined : number;
}

function otherColumns(table: Batch, rows: Uint32Array): Column[] {
  return table.columns(undefined, rows).map((column) => {
    const values = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) {
      const number = numberIn(valueAt(column, row));
      if (number === undefined) return undefined;
      values[row] = number;
    }
    return narrowed(values);
  });
}

/** The columns of a part that are not its coordinates. */
function columnsOf(part: CloudPart, dimensions: number): Map<string, Column> {
  const { table, rows, origin, points } = part;
  if (!table || !rows || table.schema.length === 0) return new Map();
  const [names, layout] = [namesOf(table.schema), recordLayoutOf(table)];
  const columns = layout ? recordColumns(table, layout, rows) : otherColumns(table, rows);
  const axes =
    origin?.axes ?? ['x', 'y', 'z'].slice(0, dimensions).map((name) => names.indexOf(name));
  // Features may have properties called x and y that are not their coordinates.
  const isAxis = (column: number, axis = axes.indexOf(column)): boolean =>
    axis >= 0 &&
    (layout !== undefined ||
      table.schema[column].type.name === 'text' ||
      (columns[column]?.every((value, at) => value === points[at * dimensions + axis]) ?? false));
  return new Map(
    names.flatMap((name, column) => (isAxis(column) ? [] : [[name, columns[column]]])),
  );
}

/** The pieces end to end, in their own type if they share one. */
function joined(pieces: Numbers[]): Numbers {
  if (pieces.length === 1) return pieces[0];
  const types = new Set(pieces.map(typeOf));
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const values = new ARRAY_TYPES[types.size === 1 ? [...types][0] : 'float64'](length);
  let at = 0;
  for (const piece of pieces) {
    values.set(piece, at);
    at += piece.length;
  }
  return values;
}

function axisOf({ points }: CloudPart, axis: number, dimensions: number): Floats {
  const values = new (isFloat32(points) ? Float32Array : Float64Array)(points.length / dimensions);
  for (let at = 0; at < values.length; at++) values[at] = points[at * dimensions + axis];
  return values;
}

export function coordinatesOf({ parts, dimensions }: Cloud): Floats[] {
  return Array.from(
    { length: dimensions },
    (_, axis) => joined(parts.map((part) => axisOf(part, axis, dimensions))) as Floats,
  );
}

/** A search on the globe has no use for heights, which are z again in the output. */
function restoreHeights({ coordinates, attributes }: CloudColumns, geographic: boolean): void {
  const column = heightColumn(attributes.map(({ name }) => name));
  if (coordinates.length !== 2 || column < 0) return;
  const { name, values } = attributes[column];
  const isHeight = geographic ? !/depth/i.test(name) : /^z$/i.test(name);
  if (!isHeight || !holds(values, Number.isFinite)) return;
  coordinates.push(isFloat32(values) ? values : new Float64Array(values));
  attributes.splice(column, 1);
}

/** What a column of the data is called beside the added ones, which keep their names. */
export function nameBeside(name: string, { added = [] }: Cloud): string {
  return added.some((attribute) => attribute.name === name) ? `data_${name}` : name;
}

/** The columns of all parts, without the added attributes. */
export function cloudColumns(cloud: Cloud): CloudColumns {
  const { parts, dimensions } = cloud;
  const coordinates = coordinatesOf(cloud);
  const columns: CloudColumns = { coordinates, attributes: [], others: [] };
  const tables = parts.map((part) => columnsOf(part, dimensions));
  const names = new Set(tables.flatMap((table) => [...table.keys()]));
  for (const name of names) {
    const pieces = tables.map((table, part) =>
      table.has(name)
        ? table.get(name)
        : new Float64Array(parts[part].points.length / dimensions).fill(NaN),
    );
    if (pieces.every((piece) => piece !== undefined))
      columns.attributes.push({ name: nameBeside(name, cloud), values: joined(pieces) });
    else columns.others.push(name);
  }
  const partial = [...names].filter((name) => !tables.every((table) => table.has(name)));
  if (partial.length > 0)
    cloud.warn(`not every file has ${listed(partial)}, so some points have no value there`);
  restoreHeights(columns, cloud.geographic ?? false);
  return columns;
}

export function warnOfText({ others }: CloudColumns, format: string, cloud: Cloud): void {
  if (others.length > 0)
    cloud.warn(
      `${format} leaves out ${listed(others)}, as it takes no text and no integers of over 15 digits; CSV keeps every column`,
    );
}

/** A caller that gives bare coordinates has chosen their number; one that gives a file may not have. */
export function warnOfNoHeights({ coordinates }: CloudColumns, cloud: Cloud): void {
  if (coordinates.length === 2 && cloud.parts.some(({ table }) => table))
    cloud.warn('the points have no z, which programs for 3-D clouds such as Open3D need');
}

/** The attributes under names that a format allows, none of them among `reserved`. */
export function renamed(
  attributes: Attribute[],
  reserved: string[],
  allowed: (name: string) => string,
): Attribute[] {
  const names = distinctNames([...reserved, ...attributes.map(({ name }) => allowed(name))]);
  return attributes.map(({ values }, at) => ({ name: names[reserved.length + at], values }));
}
