import * as arrow from 'apache-arrow';
import { FormatError, GeometryArray } from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';
import { toWkb } from './random-geometries.js';

const { Binary, Field, FixedSizeList, Float64, List, Struct, Table, vectorFromArray } = arrow;

const rowsOf = (array) => Array.from({ length: array.length }, (_, row) => array.get(row));
const read = (source, options?) => rowsOf(GeometryArray.fromArrow(source, options));

/** The type of a position, and what turns an array of numbers into its value. */
const LAYOUTS = {
  interleaved: (axes) => [
    new FixedSizeList(axes.length, new Field(axes, new Float64())),
    (xy) => xy,
  ],
  separate: (axes) => [
    new Struct([...axes].map((axis) => new Field(axis, new Float64()))),
    (position) => Object.fromEntries([...axes].map((axis, at) => [axis, position[at]])),
  ],
};

/** The names that GeoArrow suggests for the levels of each type, from the outermost. */
const LEVELS = {
  Point: [],
  LineString: ['vertices'],
  MultiPoint: ['points'],
  Polygon: ['rings', 'vertices'],
  MultiLineString: ['linestrings', 'vertices'],
  MultiPolygon: ['polygons', 'rings', 'vertices'],
};

const nested = (depth, leaf, seed) =>
  depth === 0
    ? leaf(seed)
    : Array.from({ length: 1 + (seed % 3) }, (_, at) => nested(depth - 1, leaf, 3 * seed + at));

function vectorOf(levels, [position, toValue], axes) {
  const type = levels.reduceRight((inner, name) => new List(new Field(name, inner)), position);
  const value = (seed) => toValue([...axes].map((_, at) => seed + at / 4));
  const rows = [1, 2, 3, 4, 5].map((seed) => nested(levels.length, value, seed));
  return vectorFromArray([...rows, null], type);
}

function expectedOf(type, width) {
  const position = (seed) => Array.from({ length: width }, (_, at) => seed + at / 4);
  const geometry = (seed) => ({ type, coordinates: nested(LEVELS[type].length, position, seed) });
  return [...[1, 2, 3, 4, 5].map(geometry), null];
}

function tableOf(vector, extension) {
  const table = new Table({ id: vectorFromArray(new Int32Array(vector.length)), shape: vector });
  table.schema.fields[1].metadata.set('ARROW:extension:name', extension);
  return table;
}

describe.each(Object.keys(LAYOUTS))('GeoArrow with %s coordinates', (layout) => {
  it.each(Object.keys(LEVELS))('gives a %s, from chunks and slices too', (type) => {
    for (const axes of ['xy', 'xyz', 'xym', 'xyzm']) {
      const vector = vectorOf(LEVELS[type], LAYOUTS[layout](axes), axes);
      const expected = expectedOf(type, axes.includes('z') ? 3 : 2);
      expect(read(vector)).toEqual(expected);
      expect(read(vector.slice(2).concat(vector))).toEqual([...expected.slice(2), ...expected]);
    }
  });

  it('needs to be told the type where the lists have no telling names', () => {
    const vector = vectorOf(['item', 'item'], LAYOUTS[layout]('xy'), 'xy');
    expectError(() => read(vector), TypeError, 'ERR_MISSING_OPTION', /geoarrow.polygon/);
    expect(read(vector, { encoding: 'geoarrow.polygon' })).toEqual(expectedOf('Polygon', 2));
    const table = tableOf(vector, 'geoarrow.multilinestring');
    for (const source of [table, table.batches[0]])
      expect(read(source)).toEqual(expectedOf('MultiLineString', 2));
    const tooDeep = { encoding: 'geoarrow.multipolygon' };
    expectError(() => read(vector, tooDeep), TypeError, 'ERR_INVALID_TYPE', /too few levels/);
  });
});

describe('GeoArrow', () => {
  const expected = expectedOf('MultiPolygon', 2);
  const wkb = expected.map((geometry) => geometry && toWkb(geometry));

  it('reads WKB, and names a bad row across chunks', () => {
    for (const type of [new Binary(), new arrow.LargeBinary()]) {
      const vector = vectorFromArray(wkb, type);
      expect(read(tableOf(vector.slice(1), 'geoarrow.wkb'))).toEqual(expected.slice(1));
      const damaged = vector.concat(vectorFromArray([wkb[0].subarray(0, 20)], type));
      expectError(() => read(damaged), FormatError, 'ERR_FORMAT', /row 6/);
    }
  });

  it('reads a union of types, and collections of them', () => {
    const types = ['Point', 'Polygon'];
    const children = types.map((type) => vectorOf(LEVELS[type], LAYOUTS.separate('xy'), 'xy'));
    const fields = children.map(({ type }, at) => new Field(types[at], type));
    const union = arrow.makeData({
      type: new arrow.DenseUnion([1, 3], fields),
      length: 3,
      typeIds: Int8Array.of(3, 1, 1),
      valueOffsets: Int32Array.of(2, 0, 5),
      children: children.map(({ data }) => data[0]),
    });
    const geometries = [expectedOf('Polygon', 2)[2], expectedOf('Point', 2)[0]];
    expect(read(arrow.makeVector(union))).toEqual([...geometries, null]);
    const collection = arrow.makeData({
      type: new List(new Field('geometries', union.type)),
      length: 1,
      valueOffsets: Int32Array.of(0, 2),
      child: union,
    });
    expect(read(collection)).toEqual([{ type: 'GeometryCollection', geometries }]);
  });

  it('says what is wrong with the choice of a column', () => {
    const table = tableOf(vectorFromArray(wkb, new Binary()), 'other');
    expect(read(table, { column: 'shape' })).toEqual(expected);
    expectError(() => read(table), TypeError, 'ERR_MISSING_OPTION', /one of id, shape/);
    expectError(() => read(table, { column: 'geom' }), RangeError, 'ERR_OUT_OF_RANGE');
    expectError(() => read(table, { column: 'id' }), TypeError, 'ERR_INVALID_TYPE', /not GeoArrow/);
    expectError(() => read(wkb), TypeError, 'ERR_INVALID_TYPE', /Arrow table/);
  });
});
