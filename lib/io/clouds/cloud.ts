import { type Floats, typedArrayName } from '../../core/base/arrays.js';
import type { Scalar } from '../records.js';
import type { Batch } from '../../table/index.js';
import type { Origin } from '../origin.js';

export const ARRAY_TYPES = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};
export type NumberType = keyof typeof ARRAY_TYPES & Scalar;
export type Numbers =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Floats;

/** One number for each point; NaN where it has none. */
export interface Attribute {
  name: string;
  values: Numbers;
}

/** The points to write of one file. */
export interface CloudPart {
  name: string;
  points: Floats;
  table?: Batch;
  /** The row of each point in `table`. */
  rows?: Uint32Array;
  origin?: Origin;
}

/** What a writer is given. */
export interface Cloud {
  parts: CloudPart[];
  dimensions: number;
  geographic?: boolean;
  /** New attributes, such as a cluster label, for the points of all parts in order. */
  added?: Attribute[];
  crs?: { name: string; wkt?: string; kind?: string };
  /** Whether `crs` overrules what a LAS source declares. */
  replacesCrs?: boolean;
  warn: (message: string) => void;
}

/** How many points are encoded at a time. */
export const POINTS_AT_ONCE = 2 ** 15;

export function typeOf(values: Numbers): NumberType {
  return String(typedArrayName(values)).replace('Array', '').toLowerCase() as NumberType;
}

export function holds(values: Numbers, test: (value: number) => boolean): boolean {
  for (let at = 0; at < values.length; at++) if (!test(values[at])) return false;
  return true;
}

export function areWhole(values: Numbers, least: number, most: number): boolean {
  return holds(values, (value) => Number.isInteger(value) && value >= least && value <= most);
}

export function rangeOf(values: Numbers): [number, number] {
  let [least, most] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (values[at] < least) least = values[at];
    if (values[at] > most) most = values[at];
  }
  return values.length > 0 ? [least, most] : [0, 0];
}

/** The system of the points, as far as it is known. */
export function systemOf({ crs, parts, geographic }: Cloud): Cloud['crs'] {
  const declared = parts.find(({ origin }) => origin?.crs)?.origin?.crs;
  const wktName = declared && /^\w+\s*\[\s*"([^"]*)/.exec(declared)?.[1];
  if (crs) return crs;
  if (declared) return wktName ? { name: wktName, wkt: declared } : { name: declared };
  return geographic ? { name: 'EPSG:4326' } : undefined;
}
