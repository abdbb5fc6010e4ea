import { type Floats, isFloat32 } from '../../../core/base/arrays.js';
import type { Write } from '../../bytes/atomic-file.js';
import { cloudColumns, warnOfNoHeights, warnOfText } from '../../clouds/attributes.js';
import { type Attribute, type Cloud, holds, typeOf } from '../../clouds/cloud.js';
import { withByteColours, withPackedColours } from '../../clouds/colours.js';
import { crsComments, fieldsOf, NORMALS, writeRecords } from '../../clouds/write-records.js';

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
