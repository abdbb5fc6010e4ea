import type { Write } from '../../bytes/atomic-file.js';
import { cloudColumns, warnOfNoHeights, warnOfText } from '../../clouds/attributes.js';
import { type Cloud, typeOf } from '../../clouds/cloud.js';
import { withByteColours, withUnpackedColours } from '../../clouds/colours.js';
import { crsComments, fieldsOf, writeRecords } from '../../clouds/write-records.js';
import { OLD_NAMES } from './header.js';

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
