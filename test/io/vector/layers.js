// Layers to write as GeoPackage and FlatGeobuf.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GeometryArray } from 'orthant';
import { resolveCrs } from '../../../dist/io/crs/index.js';
import { formatOfPath } from '../../../dist/io/registry.js';
import { withWriter } from '../../../dist/io/table-writer.js';
import { Batch, columnOf } from '../../../dist/table/index.js';
import { seededRandom } from '../../support/random.js';
import { folderOf } from './files.js';

const ring = (x, y, size) =>
  [0, 1, 3, 2, 0].map((corner) => [x + size * (corner & 1), y + size * (corner >> 1)]);
const [point, line, polygon] = [
  { type: 'Point', coordinates: [1, 2] },
  { type: 'LineString', coordinates: ring(3, 3, 2).slice(1) },
  { type: 'Polygon', coordinates: [ring(10, 10, 9), ring(12, 12, 1).reverse()] },
];

export const EVERY_SHAPE = [
  ...[point, line, polygon],
  { type: 'MultiPoint', coordinates: line.coordinates },
  { type: 'MultiLineString', coordinates: [line.coordinates, ring(-7, -7, 1)] },
  { type: 'MultiPolygon', coordinates: [polygon.coordinates, [ring(30, 30, 1)]] },
  {
    type: 'GeometryCollection',
    geometries: [point, { type: 'GeometryCollection', geometries: [polygon] }],
  },
  null,
];

/** Small squares, and a few rows with no shape. */
export function scattered(count) {
  const random = seededRandom(count);
  return Array.from({ length: count }, (_, row) =>
    row % 97 === 96
      ? null
      : { type: 'Polygon', coordinates: [ring(80 * random(), 60 * random(), random())] },
  );
}

/** `columns` has a type and values for each name. A column `row` comes first, since FlatGeobuf reorders. */
export async function writeLayer(
  extension,
  shapes,
  { columns = {}, crs = 'EPSG:4326', name = 'layer' } = {},
) {
  const length = shapes?.length ?? Object.values(columns)[0][1].length;
  const all = Object.entries({ row: [{ name: 'int32' }, [...Array(length).keys()]], ...columns });
  const schema = all.map(([name, [type]]) => ({ name, type }));
  const layer = {
    name,
    schema,
    hasGeometry: shapes !== undefined,
    crs: crs ? await resolveCrs(crs) : undefined,
  };
  const path = join(folderOf({}), `out.${extension}`);
  const [chunks, warnings] = [[], []];
  const write = async (bytes) => void chunks.push(Buffer.from(bytes));
  await withWriter(
    formatOfPath(path),
    layer,
    write,
    { warn: (text) => warnings.push(text) },
    async (writer) => {
      for (let begin = 0, end; begin < length; begin = end) {
        end = Math.min(length, 2 * begin + 1);
        const decoded = all.map(([, [type, values]]) => columnOf(type, values.slice(begin, end)));
        const geometry = shapes && GeometryArray.fromGeoJson(shapes.slice(begin, end));
        await writer.write(Batch.of(schema, end - begin, decoded, { geometry }));
      }
    },
  );
  writeFileSync(path, Buffer.concat(chunks));
  return { path, warnings };
}
