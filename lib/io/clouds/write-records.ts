// What PLY and PCD share: a header of text, then one record for each point.
import type { Write } from '../bytes/atomic-file.js';
import { packedLayout, scatter } from '../records.js';
import { type CloudColumns, renamed } from './attributes.js';
import { type Attribute, type Cloud, POINTS_AT_ONCE, systemOf, typeOf } from './cloud.js';

const AXES = ['x', 'y', 'z'];
export const NORMALS = { PLY: ['nx', 'ny', 'nz'], PCD: ['normal_x', 'normal_y', 'normal_z'] };
/** Open3D reads no longer line of a header. */
const LONGEST_COMMENT = 1000;

type Format = keyof typeof NORMALS;

/** The coordinates and the attributes, under the names that the format's readers know. */
export function fieldsOf(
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

export function crsComments(cloud: Cloud, format: Format, opening: string): string[] {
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

export async function writeRecords(
  write: Write,
  header: string[],
  fields: Attribute[],
): Promise<void> {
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
