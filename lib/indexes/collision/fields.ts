import { invariant } from '../../core/base/errors.js';
import { OWN_FIELDS_OFFSET, viewOf } from '../../core/bytes/header.js';

const BYTES = { Float64: 8, Float32: 4, Uint32: 4 };

/** The header's own fields, packed in this order. */
export type Schema = Record<string, keyof typeof BYTES>;
export type Fields<S extends Schema> = Record<keyof S, number>;

/** The fields that both colliders start with. */
export const RADIUS_FIELDS = {
  pointRadius: 'Float64',
  minRadius: 'Float64',
  maxRadius: 'Float64',
} as const;
export type RadiusFields = Fields<typeof RADIUS_FIELDS>;

export function readFields<S extends Schema>(bytes: Uint8Array, schema: S): Fields<S> {
  const view = viewOf(bytes);
  const fields: Record<string, number> = {};
  let at = OWN_FIELDS_OFFSET;
  for (const [name, type] of Object.entries(schema)) {
    fields[name] = view[`get${type}`](at, true);
    at += BYTES[type];
  }
  return fields as Fields<S>;
}

export function writeFields<S extends Schema>(
  bytes: Uint8Array,
  schema: S,
  fields: Fields<S>,
): void {
  const view = viewOf(bytes);
  let at = OWN_FIELDS_OFFSET;
  for (const [name, type] of Object.entries(schema)) {
    view[`set${type}`](at, fields[name], true);
    at += BYTES[type];
  }
}

export function validateRadii({ pointRadius, minRadius, maxRadius }: RadiusFields): void {
  invariant(pointRadius >= 0 && pointRadius < Infinity, 'its point radius is zero or more');
  invariant(minRadius >= 0 && minRadius <= maxRadius, 'its radius range ascends from zero or more');
}

/** Points and boxes both come in groups of this many. */
export const OCTET = 8;
