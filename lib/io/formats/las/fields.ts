// What a LAS point holds: the fields of its format, and those that the Extra Bytes records describe.
import { type Field, type Scalar, SCALAR_BYTES } from '../../records.js';
import { type LasHeader, POINT_FORMATS, textAt, type VariableRecord } from './header.js';

export type NamedField = [name: string, field: Field];

const bits = (offset: number, first: number, count = 1): Field => ({
  type: 'uint8',
  offset,
  bits: [first, count],
});

const LEGACY_FIELDS: Record<string, Field> = {
  return_number: bits(14, 0, 3),
  number_of_returns: bits(14, 3, 3),
  classification: bits(15, 0, 5),
  scan_angle: { type: 'int8', offset: 16 },
  user_data: { type: 'uint8', offset: 17 },
  point_source_id: { type: 'uint16', offset: 18 },
};
const EXTENDED_FIELDS: Record<string, Field> = {
  return_number: bits(14, 0, 4),
  number_of_returns: bits(14, 4, 4),
  classification: { type: 'uint8', offset: 16 },
  scan_angle: { type: 'int16', offset: 18, scale: [0.006, 0] },
  user_data: { type: 'uint8', offset: 17 },
  point_source_id: { type: 'uint16', offset: 20 },
};
const LEGACY_FLAGS: Record<string, Field> = {
  synthetic: bits(15, 5),
  key_point: bits(15, 6),
  withheld: bits(15, 7),
  scan_direction_flag: bits(14, 6),
  edge_of_flight_line: bits(14, 7),
};
const EXTENDED_FLAGS: Record<string, Field> = {
  synthetic: bits(15, 0),
  key_point: bits(15, 1),
  withheld: bits(15, 2),
  overlap: bits(15, 3),
  scanner_channel: bits(15, 4, 2),
  scan_direction_flag: bits(15, 6),
  edge_of_flight_line: bits(15, 7),
};

/** The factor and the addend of x, y and z. */
export function scalesOf({ bytes }: LasHeader): [number, number][] {
  return [0, 8, 16].map((at) => [bytes.readDoubleLE(131 + at), bytes.readDoubleLE(155 + at)]);
}

export function coordinateFields(header: LasHeader): NamedField[] {
  return scalesOf(header).map((scale, axis) => [
    'xyz'[axis],
    { type: 'int32', offset: 4 * axis, scale },
  ]);
}

/** The fields of a point format, besides its coordinates and flags. */
export function standardFields(pointFormat: number): NamedField[] {
  const { time, colour, infrared } = POINT_FORMATS[pointFormat];
  const fields: NamedField[] = [['intensity', { type: 'uint16', offset: 12 }]];
  fields.push(...Object.entries(pointFormat < 6 ? LEGACY_FIELDS : EXTENDED_FIELDS));
  if (time) fields.push(['gps_time', { type: 'float64', offset: time }]);
  if (colour)
    ['red', 'green', 'blue'].forEach((name, at) =>
      fields.push([name, { type: 'uint16', offset: colour + 2 * at }]),
    );
  if (infrared) fields.push(['nir', { type: 'uint16', offset: infrared }]);
  return fields;
}

export function flagFields(pointFormat: number): NamedField[] {
  return Object.entries(pointFormat < 6 ? LEGACY_FLAGS : EXTENDED_FLAGS);
}

export const DESCRIPTOR_BYTES = 192;
export const NAME_BYTES = 32;
export const EXTRA_BYTES = { user: 'LASF_Spec', id: 4 };
const [HAS_NO_DATA, HAS_RANGE, HAS_FACTOR, HAS_ADDEND] = [1, 6, 8, 16];
/** By their codes, from 1. Code 0 is a run of plain bytes, and 11 to 30 are pairs and triples. */
const EXTRA_TYPES: Scalar[] = [
  'uint8',
  'int8',
  'uint16',
  'int16',
  'uint32',
  'int32',
  'uint64',
  'int64',
  'float32',
  'float64',
];

export const describesExtraBytes = ({ user, id }: VariableRecord): boolean =>
  user === EXTRA_BYTES.user && id === EXTRA_BYTES.id;
export const nameOf = (descriptor: Buffer): string => textAt(descriptor, 4, NAME_BYTES);
const typeOf = (descriptor: Buffer): Scalar => EXTRA_TYPES[(descriptor[2] - 1) % 10];
const valuesIn = (descriptor: Buffer): number => Math.min(3, Math.ceil(descriptor[2] / 10));

export function widthOf(descriptor: Buffer): number {
  if (descriptor[2] === 0) return descriptor[3];
  return valuesIn(descriptor) * SCALAR_BYTES[typeOf(descriptor)];
}

/** The descriptor of one value, or of a number of plain bytes. */
export function descriptorFor(name: string, content: Scalar | number): Buffer {
  const descriptor = Buffer.alloc(DESCRIPTOR_BYTES);
  if (typeof content === 'number') descriptor[3] = content;
  else descriptor[2] = EXTRA_TYPES.indexOf(content) + 1;
  descriptor.write(name, 4, NAME_BYTES);
  return descriptor;
}

/** A copy for other points, whose least and greatest values are not these. */
export function reusedDescriptor(descriptor: Buffer, name: string): Buffer {
  const copy = Buffer.from(descriptor).fill(0, 4, 4 + NAME_BYTES);
  copy.write(name, 4, NAME_BYTES);
  if (copy[2] !== 0) copy[3] &= ~HAS_RANGE;
  return copy;
}

/** The descriptors that fit in a point. Each record goes on from the one before, unless it repeats it. */
export function descriptorsOf({ records, extraBytes }: LasHeader): Buffer[] {
  const descriptors: Buffer[] = [];
  const seen = new Set<string>();
  let room = extraBytes;
  for (const { payload } of records.filter(describesExtraBytes)) {
    const names: string[] = [];
    for (let at = 0; at + DESCRIPTOR_BYTES <= payload.length; at += DESCRIPTOR_BYTES) {
      const descriptor = payload.subarray(at, at + DESCRIPTOR_BYTES);
      const name = `${descriptor[2]} ${nameOf(descriptor)}`;
      if (descriptor[2] !== 0 && seen.has(name)) continue;
      room -= widthOf(descriptor);
      if (room < 0) return descriptors;
      descriptors.push(descriptor);
      names.push(name);
    }
    for (const name of names) seen.add(name);
  }
  return descriptors;
}

function noData(descriptor: Buffer, type: Scalar, at: number): string {
  if (type.startsWith('uint')) return String(descriptor.readBigUInt64LE(at));
  if (type.startsWith('int')) return String(descriptor.readBigInt64LE(at));
  const value = descriptor.readDoubleLE(at);
  return String(type === 'float32' ? Math.fround(value) : value);
}

export function extraFields(header: LasHeader): NamedField[] {
  const fields: NamedField[] = [];
  let start = header.stride - header.extraBytes;
  for (const descriptor of descriptorsOf(header)) {
    const [options, length] = [descriptor[3], valuesIn(descriptor)];
    for (let place = 0; place < length; place++) {
      const type = typeOf(descriptor);
      const field: Field = { type, offset: start + place * SCALAR_BYTES[type] };
      const factor = options & HAS_FACTOR ? descriptor.readDoubleLE(112 + 8 * place) : 1;
      const addend = options & HAS_ADDEND ? descriptor.readDoubleLE(136 + 8 * place) : 0;
      if (options & (HAS_FACTOR | HAS_ADDEND) && Number.isFinite(factor + addend))
        field.scale = [factor, addend];
      if (options & HAS_NO_DATA) field.missing = noData(descriptor, type, 40 + 8 * place);
      fields.push([nameOf(descriptor) + (length > 1 ? `_${place}` : ''), field]);
    }
    start += widthOf(descriptor);
  }
  return fields;
}
