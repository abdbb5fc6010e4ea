// PLY and PCD: a header of text, then one record for each point.
import { type Floats, isFloat32 } from '../../../core/base/arrays.js';
import type { Write } from '../../bytes/atomic-file.js';
import { OLD_NAMES } from './header.js';
import { packedLayout, scatter } from '../../records.js';
import {
  type CloudColumns,
  cloudColumns,
  renamed,
  warnOfNoHeights,
  warnOfText,
} from '../../clouds/attributes.js';
import {
  type Attribute,
  type Cloud,
  holds,
  POINTS_AT_ONCE,
  systemOf,
  typeOf,
} from '../../clouds/cloud.js';
import { withByteColours, withPackedColours, withUnpackedColours } from '../../clouds/colours.js';

const AXES = ['x', 'y', 'z'];
const NORMALS = { PLY: ['nx', 'ny', 'nz'], PCD: ['normal_x', 'normal_y', 'normal_z'] };
/** Open3D reads no longer line of a header. */
const LONGEST_COMMENT = 1000;

type Format = keyof typeof NORMALS;

/** The coordinates and the attributes, under the names that the format's readers know. */
function fieldsOf(
  { coordinates, attributes }: CloudColumns,
  format: Format,
  { added = [] }: Cloud,
): Attribute[] {
  const foreign = NORMALS[format === 'PLY' ? 'PCD' : 'PLY'];
  const allowed = (name: string): string =>
    NORMALS[format][foreign.indexOf(name)] ?? name.replace(/[\s\p{C}]+/gu, '_').slice(0, 60);
  return [
    ...coordinates.map((values, axis) => ({ name: AXES[axis], values })),
    ...renamed([...attributes, ...added], [...AXES, '_'], allowed),
  ];
}

function crsComments(cloud: Cloud, format: Format, opening: string): string[] {
  const crs = systemOf(cloud);
  if (!crs) return [];
  const { name, wkt } = crs;
  const line = (name.startsWith('EPSG:') ? name : (wkt ?? name)).replace(/\s+/g, ' ');
  const fits = Buffer.byteLength(line) <= LONGEST_COMMENT;
  const outcome = fits ? 'is only in a comment, which other programs ignore' : 'is left out';
  cloud.warn(
    `${format} has no place for a coordinate system (CRS), so ${name} ${outcome}; LAS keeps it`,
  );
  return fits ? [`${opening} crs ${line}`] : [];
}

async function writeRecords(write: Write, header: string[], fields: Attribute[]): Promise<void> {
  await write(`${header.join('\n')}\n`);
  const count = fields[0].values.length;
  const layout = packedLayout(fields.map(({ values }) => typeOf(values)));
  const { stride } = layout;
  for (let first = 0; first < count; first += POINTS_AT_ONCE) {
    const records = Buffer.alloc(Math.min(POINTS_AT_ONCE, count - first) * stride);
    fields.forEach(({ values }, at) => scatter(records, stride, layout.fields[at], values, first));
    await write(records);
  }
}

export function writePly(write: Write, cloud: Cloud): Promise<void> {
  const columns = cloudColumns(cloud);
  warnOfText(columns, 'PLY', cloud);
  warnOfNoHeights(columns, cloud);
  const attributes = withByteColours(withUnpackedColours(columns.attributes), cloud);
  const fields = fieldsOf({ ...columns, attributes }, 'PLY', cloud);
  const typeNames = new Map(Object.entries(OLD_NAMES).map(([name, type]) => [type, name]));
  // Open3D knows this type only by its newer name.
  typeNames.set('uint16', 'uint16');
  const header = [
    'ply',
    'format binary_little_endian 1.0',
    ...crsComments(cloud, 'PLY', 'comment'),
    `element vertex ${fields[0].values.length}`,
    ...fields.map(({ name, values }) => `property ${typeNames.get(typeOf(values))} ${name}`),
    'end_header',
  ];
  return writeRecords(write, header, fields);
}

/** PCL's point types are float32, and Open3D loads float64 coordinates as zeros. */
function pcdCoordinates(coordinates: Floats[], cloud: Cloud): Floats[] {
  const declared = cloud.parts.every(({ origin, points }) => origin?.float32 ?? isFloat32(points));
  const exact = (values: Floats): boolean => holds(values, (value) => Math.fround(value) === value);
  if (declared || coordinates.every(exact))
    return coordinates.map((values) => new Float32Array(values));
  cloud.warn(
    'float32 would round these coordinates, so the PCD has float64 (SIZE 8), which PCL and Open3D may load as zeros; they read PLY at full precision',
  );
  return coordinates.map((values) => new Float64Array(values));
}

export function writePcd(write: Write, cloud: Cloud): Promise<void> {
  const columns = cloudColumns(cloud);
  warnOfText(columns, 'PCD', cloud);
  warnOfNoHeights(columns, cloud);
  const coordinates = pcdCoordinates(columns.coordinates, cloud);
  const attributes = withPackedColours(withByteColours(columns.attributes, cloud));
  const fields = fieldsOf({ ...columns, coordinates, attributes }, 'PCD', cloud).map(
    ({ name, values }) => ({
      name,
      values: NORMALS.PCD.includes(name) ? new Float32Array(values) : values,
    }),
  );
  const each = (word: (field: Attribute) => string | number): string => fields.map(word).join(' ');
  const count = coordinates[0].length;
  const header = [
    ...crsComments(cloud, 'PCD', '#'),
    'VERSION 0.7',
    `FIELDS ${each(({ name }) => name)}`,
    `SIZE ${each(({ values }) => values.BYTES_PER_ELEMENT)}`,
    `TYPE ${each(({ name, values }) => (/^rgba?$/.test(name) && typeOf(values) === 'int32' ? 'U' : typeOf(values)[0].toUpperCase()))}`,
    `COUNT ${each(() => 1)}`,
    `WIDTH ${count}`,
    'HEIGHT 1',
    'VIEWPOINT 0 0 0 1 0 0 0',
    `POINTS ${count}`,
    'DATA binary',
  ];
  return writeRecords(write, header, fields);
}
