// GeometryArray against the WKB that GEOS writes, and the GeoArrow that GeoPandas writes.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { tableFromIPC } from 'apache-arrow';
import { GeometryArray } from 'orthant';
import { expect, it } from 'vitest';
import { seededRandom } from '../support/random.js';

const rowsOf = (array) => Array.from({ length: array.length }, (_, row) => array.get(row));

/** A column of each type, whose positions have that many numbers. */
function columnsOf(width) {
  const random = seededRandom(width);
  const some = (least, make) => Array.from({ length: least + Math.floor(3 * random()) }, make);
  const Point = () => Array.from({ length: width }, random);
  const LineString = () => some(3, Point);
  const Polygon = () => some(1, LineString).map((ring) => [...ring, ring[0]]);
  const makers = Object.entries({ Point, LineString, Polygon }).flatMap(([type, make]) => [
    () => ({ type, coordinates: make() }),
    () => ({ type: `Multi${type}`, coordinates: some(1, make) }),
  ]);
  const collection = (...more) => ({
    type: 'GeometryCollection',
    geometries: [...makers.map((make) => make()), ...more],
  });
  return [...makers, () => collection(collection())].map((make) =>
    Array.from({ length: 20 }, (_, row) => (row % 9 === 4 ? null : make())),
  );
}

it('reads every type as others encode it, and writes the WKB that GEOS does', () => {
  const columns = [2, 3].flatMap(columnsOf);
  const script = fileURLToPath(new URL('geometry-array.py', import.meta.url));
  const options = { input: JSON.stringify(columns), maxBuffer: 2 ** 28 };
  const encoded = JSON.parse(execFileSync(process.env.ORTHANT_PYTHON, [script], options));
  expect(encoded).toHaveLength(14);
  encoded.forEach(({ wkb, arrow }, at) => {
    for (const rows of wkb) expect(rowsOf(GeometryArray.fromWkb(rows))).toEqual(columns[at]);
    for (const stream of arrow) {
      const table = tableFromIPC(Buffer.from(stream, 'base64'));
      expect(rowsOf(GeometryArray.fromArrow(table))).toEqual(columns[at]);
    }
    const { bytes } = GeometryArray.fromGeoJson(columns[at]).toWkb();
    expect(Buffer.from(bytes).toString('hex').toUpperCase()).toBe(wkb[0].join(''));
  });
});
