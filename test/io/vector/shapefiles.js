// Shapefiles as editors and old programs leave them.
import { join } from 'node:path';
import { pack } from '../fixtures.js';
import { folderOf } from './files.js';

const POINT = 1;
const bigEndian = (...values) => pack('i32', values, false);

function content(type, shape) {
  if (type === POINT) return Buffer.concat([pack('i32', [type]), pack('f64', shape)]);
  let count = 0;
  const starts = shape.map(({ length }) => (count += length) - length);
  const counts = pack('i32', [shape.length, count, ...starts]);
  const xy = Buffer.from(Float64Array.from(shape.flat(2)).buffer);
  return Buffer.concat([pack('i32', [type]), Buffer.alloc(32), counts, xy]);
}

/** `fields` are `[name, letter, width, decimals]`, and a cell is text or bytes. */
function dbase(fields, rows, language) {
  const header = Buffer.alloc(33 + 32 * fields.length, 0);
  header.set(pack('u32', [3, rows.length]));
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(
    fields.reduce((sum, [, , width]) => sum + width, 1),
    10,
  );
  header[29] = language;
  header[header.length - 1] = 13;
  fields.forEach(([name, letter, width, decimals = 0], at) => {
    header.write(name, 32 + 32 * at);
    header.write(letter, 43 + 32 * at);
    header.writeUInt16LE(width + 256 * decimals, 48 + 32 * at);
  });
  const cell = (value, at) =>
    Buffer.concat([Buffer.from(value), Buffer.alloc(fields[at][2], ' ')], fields[at][2]);
  return Buffer.concat([header, ...rows.flatMap((row) => [Buffer.from(' '), ...row.map(cell)])]);
}

/** The parts of a Shapefile. `order` is that of the records in the .shp, where a repeated one is first dead. */
export function shapefile(type, shapes, options = {}) {
  const { fields = [['N', 'N', 6]], rows = shapes.map((_, at) => [String(at)]) } = options;
  const { order = [...shapes.keys()], words = (bytes) => bytes / 2, language = 0 } = options;
  const header = (bytes) =>
    Buffer.concat([bigEndian(9994, 0, 0, 0, 0, 0, words(bytes)), pack('i32', [1000, type])], 100);
  const [records, entries] = [[], []];
  let end = 100;
  for (const number of order) {
    const bytes = content(type, shapes[number]);
    entries[number] = bigEndian(end / 2, bytes.length / 2);
    records.push(bigEndian(number + 1, bytes.length / 2), bytes);
    end += 8 + bytes.length;
  }
  return {
    'a.shp': Buffer.concat([header(end), ...records]),
    'a.shx': Buffer.concat([header(100 + 8 * shapes.length), ...entries]),
    'a.dbf': dbase(fields, rows, language),
  };
}

export const pathOf = (parts) => join(folderOf(parts), 'a.shp');
