// The point records of a LAS file: copied from LAS sources that are alike, or made from columns.
import { recordsOf } from '../../packed-rows.js';
import type { Floats } from '../../../core/base/arrays.js';
import {
  descriptorFor,
  descriptorsOf,
  flagFields,
  NAME_BYTES,
  type NamedField,
  nameOf,
  reusedDescriptor,
  standardFields,
  widthOf,
} from './fields.js';
import { type LasHeader, POINT_FORMATS } from './header.js';
import { type Field, SCALAR_BYTES, scatter } from '../../records.js';
import {
  cloudColumns,
  coordinatesOf,
  nameBeside,
  renamed,
  warnOfText,
} from '../../clouds/attributes.js';
import {
  type Attribute,
  type Cloud,
  holds,
  type Numbers,
  POINTS_AT_ONCE,
  typeOf,
} from '../../clouds/cloud.js';
import { withDeepColours, withUnpackedColours } from '../../clouds/colours.js';

export interface LasPoints {
  pointFormat: number;
  stride: number;
  /** Of the extra bytes. */
  descriptors: Buffer[];
  /** x, y and z, which have yet to be written into the records. */
  coordinates: Floats[];
  chunks: Buffer[];
}

export function fill({ chunks, stride }: LasPoints, field: Field, values: Numbers): void {
  let first = 0;
  for (const records of chunks) {
    scatter(records, stride, field, values, first);
    first += records.length / stride;
  }
}

const bytesIn = (attributes: Attribute[]): number =>
  attributes.reduce((sum, { values }) => sum + values.BYTES_PER_ELEMENT, 0);

/** Describes and writes attributes that end each record. */
function fillExtraBytes(points: LasPoints, extras: Attribute[]): LasPoints {
  let offset = points.stride - bytesIn(extras);
  for (const { name, values } of extras) {
    const type = typeOf(values);
    points.descriptors.push(descriptorFor(name, type));
    fill(points, { type, offset }, values);
    offset += SCALAR_BYTES[type];
  }
  return points;
}

/** A descriptor for every extra byte, so that more can follow. */
function fullDescriptors(header: LasHeader, cloud: Cloud): Buffer[] {
  const descriptors = descriptorsOf(header).map((descriptor) =>
    reusedDescriptor(descriptor, nameBeside(nameOf(descriptor), cloud)),
  );
  let left = descriptors.reduce((rest, each) => rest - widthOf(each), header.extraBytes);
  for (; left > 0 && cloud.added?.length; left -= 0xff)
    descriptors.push(descriptorFor(`extra_bytes_${descriptors.length}`, Math.min(left, 0xff)));
  return descriptors;
}

/** What must agree for the records of two files to mean the same. */
function shapeOf(header: LasHeader): string {
  const descriptors = descriptorsOf(header).map((each) =>
    [each.subarray(2, 3), each.subarray(4, 64), each.subarray(112, 160)].map((bytes) =>
      bytes.toString('hex'),
    ),
  );
  return [header.pointFormat, header.stride, ...descriptors].join();
}

/** Keeps every byte of each point, if all parts are LAS of one shape. */
export function copiedPoints(cloud: Cloud): LasPoints | undefined {
  const { parts, added = [] } = cloud;
  const sources = parts.flatMap(({ origin, table, rows }) =>
    origin?.las && table && rows ? { header: origin.las, table, rows } : [],
  );
  if (
    sources.length < parts.length ||
    new Set(sources.map(({ header }) => shapeOf(header))).size !== 1
  )
    return undefined;
  const [{ header: first }] = sources;
  const stride = first.stride + bytesIn(added);
  const coordinates = coordinatesOf(cloud);
  const chunks = sources.flatMap(({ table, rows }) =>
    Array.from({ length: Math.ceil(rows.length / POINTS_AT_ONCE) }, (_, chunk) =>
      recordsOf(table, rows.subarray(chunk * POINTS_AT_ONCE, (chunk + 1) * POINTS_AT_ONCE), stride),
    ),
  );
  const descriptors = fullDescriptors(first, cloud);
  return fillExtraBytes(
    { pointFormat: first.pointFormat, stride, descriptors, coordinates, chunks },
    added,
  );
}

/** Whether a field can hold the values. It has 0 for those that are missing. */
function fits({ type, bits, scale }: Field, values: Numbers): boolean {
  if (type === 'float64') return true;
  const size = 2 ** (bits?.[1] ?? 8 * SCALAR_BYTES[type]);
  const least = type.startsWith('int') ? -size / 2 : 0;
  return holds(values, (value) => {
    const stored = scale ? Math.round(value / scale[0]) : value;
    return (
      Number.isNaN(value) || (Number.isInteger(stored) && stored >= least && stored < least + size)
    );
  });
}

const fieldsOf = (format: number): NamedField[] => [
  ...standardFields(format),
  ...flagFields(format),
];

/** The formats without waveforms, from the shortest. */
const PLAIN_FORMATS = [0, 2, 1, 3, 6, 7, 8];

/** The shortest format with a field for the most attributes, and the field of each of those. */
function chooseFormat(attributes: Attribute[], formats: number[]): [number, Map<Attribute, Field>] {
  const placings = formats.map((format): [number, Map<Attribute, Field>] => {
    const placed = fieldsOf(format).flatMap(([name, field]) => {
      const attribute = attributes.find((each) => each.name.toLowerCase() === name);
      return attribute && fits(field, attribute.values) ? [[attribute, field] as const] : [];
    });
    return [format, new Map(placed)];
  });
  return placings.reduce((best, next) => (next[1].size > best[1].size ? next : best));
}

export function madePoints(cloud: Cloud): LasPoints {
  const columns = cloudColumns(cloud);
  warnOfText(columns, 'LAS', cloud);
  const { coordinates } = columns;
  const count = coordinates[0].length;
  if (coordinates.length === 2) {
    cloud.warn('LAS has three coordinates, so z is 0');
    coordinates.push(new Float64Array(count));
  }
  const unpacked = withUnpackedColours(columns.attributes);
  const attributes = cloud.parts.some(({ origin }) => origin?.las)
    ? unpacked
    : withDeepColours(unpacked);
  const extended = cloud.parts.some(({ origin }) => (origin?.las?.pointFormat ?? 0) >= 6);
  const [pointFormat, placed] = chooseFormat(
    attributes,
    PLAIN_FORMATS.filter((format) => format >= 6 || !extended),
  );
  // A suffix that makes a name distinct must fit as well.
  const allowed = (name: string): string =>
    Buffer.byteLength(name) <= NAME_BYTES
      ? name
      : Buffer.from(name).toString('utf8', 0, NAME_BYTES - 8);
  const extras = renamed(
    [...attributes.filter((attribute) => !placed.has(attribute)), ...(cloud.added ?? [])],
    [...'xyzXYZ', 'scan_angle_rank', ...fieldsOf(pointFormat).map(([name]) => name)],
    allowed,
  );
  const stride = POINT_FORMATS[pointFormat].length + bytesIn(extras);
  const chunks = Array.from({ length: Math.ceil(count / POINTS_AT_ONCE) }, (_, chunk) =>
    Buffer.alloc(Math.min(POINTS_AT_ONCE, count - chunk * POINTS_AT_ONCE) * stride),
  );
  const points = { pointFormat, stride, descriptors: [], coordinates, chunks };
  for (const [{ values }, field] of placed) fill(points, field, values);
  // LAS has no return 0: a point that says nothing of returns is the first of one.
  for (const [name, field] of standardFields(pointFormat))
    if (name.includes('return') && ![...placed.values()].includes(field))
      fill(points, field, new Uint8Array(count).fill(1));
  return fillExtraBytes(points, extras);
}
