// Where some rows are: as flat positions if each is one point, and otherwise as shapes.
import { allocate, type Floats, isFloat32 } from '../core/base/arrays.js';
import { NO_ID } from '../core/base/limits.js';
import {
  firstVertexOf,
  GeometryArray,
  GeometryBuilder,
  LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
  typeOf,
} from '../geometry/array/index.js';

/** `width` values for each row: x and y, and then perhaps z, a radius or a direction. */
export interface Positions {
  values: Floats;
  width: number;
}

export type Places = Positions | GeometryArray;

export const areShapes = (places: Places): places is GeometryArray =>
  places instanceof GeometryArray;

export const countOf = (places: Places): number =>
  areShapes(places) ? places.length : places.values.length / places.width;

export function sequence(length: number): Uint32Array {
  const numbers = allocate(Uint32Array, length);
  for (let at = 0; at < length; at++) numbers[at] = at;
  return numbers;
}

/** The numbers below `length` that pass a test. */
export function passing(length: number, test: (at: number) => boolean): Uint32Array {
  const numbers = allocate(Uint32Array, length);
  let count = 0;
  for (let at = 0; at < length; at++) if (test(at)) numbers[count++] = at;
  return numbers.subarray(0, count);
}

/** `values[row]` for each row. `NO_ID` stays as it is. */
export function lookUp(values: Uint32Array, rows: Uint32Array): Uint32Array {
  const found = allocate(Uint32Array, rows.length);
  for (let at = 0; at < rows.length; at++)
    found[at] = rows[at] === NO_ID ? NO_ID : values[rows[at]];
  return found;
}

/** For each of `length` rows its place in `rows`, or `NO_ID`. */
export function inverse(rows: Uint32Array, length: number): Uint32Array {
  const places = allocate(Uint32Array, length).fill(NO_ID);
  for (let at = 0; at < rows.length; at++) places[rows[at]] = at;
  return places;
}

const allocateLike = (values: Floats, length: number): Floats =>
  isFloat32(values) ? allocate(Float32Array, length) : allocate(Float64Array, length);

/** `NO_ID` gives NaN. */
export function takeValues(values: Floats, width: number, rows: Uint32Array): Floats {
  const taken = allocateLike(values, rows.length * width);
  for (let at = 0, to = 0; at < rows.length; at++)
    for (let axis = 0; axis < width; axis++)
      taken[to++] = rows[at] === NO_ID ? NaN : values[rows[at] * width + axis];
  return taken;
}

export function takePlaces(places: Places, rows: Uint32Array): Places {
  if (areShapes(places)) return places.take(rows);
  return { values: takeValues(places.values, places.width, rows), width: places.width };
}

export function slicePlaces(places: Places, begin: number, end: number): Places {
  if (areShapes(places)) return places.slice(begin, end);
  const { values, width } = places;
  return { values: values.subarray(begin * width, end * width), width };
}

/** Some of the values of each row. */
export function pickAxes({ values, width }: Positions, axes: number[]): Floats {
  if (axes.length === width) return values;
  const picked = allocateLike(values, (values.length / width) * axes.length);
  axes.forEach((axis, place) => {
    for (let from = axis, to = place; from < values.length; from += width, to += axes.length)
      picked[to] = values[from];
  });
  return picked;
}

export const asFloat64 = (values: Floats): Float64Array =>
  isFloat32(values) ? new Float64Array(values) : values;

/** Positions as points, with a height if `dimensions` is 3. A row that starts with NaN has no geometry. */
export function shapesOf(places: Places, dimensions = 2): GeometryArray {
  if (areShapes(places)) return places;
  const xy = asFloat64(pickAxes(places, [0, 1]));
  const z = dimensions === 3 ? asFloat64(pickAxes(places, [2])) : undefined;
  const points = GeometryArray.fromPositions(xy, z);
  if (!xy.includes(NaN)) return points;
  return points.take(
    sequence(points.length).map((row) => (Number.isNaN(xy[2 * row]) ? NO_ID : row)),
  );
}

/** Whether a row is one point, alone or as the only member of a multi-point. */
export function isPointAt(shapes: GeometryArray, row: number): boolean {
  const type = shapes.typeAt(row);
  const { data } = shapes;
  return (
    (type === POINT || type === MULTI_POINT) &&
    firstVertexOf(data, row + 1) === firstVertexOf(data, row) + 1
  );
}

/** The coordinates of rows that are points. A missing height is NaN. */
export function positionsOf(shapes: GeometryArray, rows: Uint32Array, width: number): Positions {
  const { data } = shapes;
  const values = allocate(Float64Array, width * rows.length);
  for (let at = 0; at < rows.length; at++) {
    const vertex = firstVertexOf(data, rows[at]);
    values[width * at] = data.xy[2 * vertex];
    values[width * at + 1] = data.xy[2 * vertex + 1];
    if (width === 3) values[3 * at + 2] = data.z?.[vertex] ?? NaN;
  }
  return { values, width };
}

/** The same rows, of which only these keep their geometry. */
export function onlyRows(shapes: GeometryArray, rows: Uint32Array): GeometryArray {
  if (rows.length === shapes.length) return shapes;
  return shapes.take(lookUp(rows, inverse(rows, shapes.length)));
}

export function hasPolygonAt({ data: { rowOffsets, tags } }: GeometryArray, row: number): boolean {
  for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++)
    if (typeOf(tags[geometry]) === POLYGON) return true;
  return false;
}

export function hasOnlyPolygons({ data: { tags } }: GeometryArray): boolean {
  return tags.every((tag) => typeOf(tag) !== POINT && typeOf(tag) !== LINE);
}

/** The shapes without their points and lines. */
export function polygonsOf(shapes: GeometryArray): GeometryArray {
  if (hasOnlyPolygons(shapes)) return shapes;
  const { rowOffsets, tags, geometryOffsets, pathOffsets, xy } = shapes.data;
  const builder = new GeometryBuilder();
  for (let row = 0; row < shapes.length; row++) {
    if (!hasPolygonAt(shapes, row)) {
      builder.addNull();
      continue;
    }
    builder.begin(MULTI_POLYGON);
    for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++) {
      if (typeOf(tags[geometry]) !== POLYGON) continue;
      builder.begin(POLYGON);
      for (let ring = geometryOffsets[geometry]; ring < geometryOffsets[geometry + 1]; ring++) {
        for (let vertex = pathOffsets[ring]; vertex < pathOffsets[ring + 1]; vertex++)
          builder.vertex(xy[2 * vertex], xy[2 * vertex + 1]);
        builder.endPath();
      }
      builder.end();
    }
    builder.end();
  }
  return new GeometryArray(builder.finish());
}
