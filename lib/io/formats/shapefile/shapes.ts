// The content of one record of a .shp file.
import {
  type GeometryBuilder,
  HAS_Z,
  LINE,
  MULTI_LINE,
  MULTI_POINT,
  MULTI_POLYGON,
  POINT,
  POLYGON,
} from '../../../geometry/array/index.js';
import { groupRings } from '../../geometry/rings.js';
import { Unreadable } from '../../open-file.js';

/** By the type of shape. Those with heights are 10 more, and those with only measures 20 more. */
const TYPES: Partial<Record<number, number>> = { 1: POINT, 3: LINE, 5: POLYGON, 8: MULTI_POINT };
const [NULL_SHAPE, LAST_PLAIN_SHAPE, MULTIPATCH] = [0, 28, 31];
/** The type and the box come before the counts. */
const COUNTS_AT = 36;

function checkEnd(needed: number, end: number): void {
  if (needed > end) throw new RangeError('a shape is longer than its record');
}

/** Adds shapes to a builder, without their measures. */
export class ShapeReader {
  private view: DataView = new DataView(new ArrayBuffer(0));
  private pointsAt = 0;
  /** 0 if there are none. */
  private heightsAt = 0;

  constructor(private readonly builder: GeometryBuilder) {}

  add(view: DataView, start: number, end: number): void {
    const code = end - start < 4 ? NULL_SHAPE : view.getUint32(start, true);
    if (code === NULL_SHAPE) return this.builder.addNull();
    if (code === MULTIPATCH)
      throw new Unreadable(
        'it holds multipatches, which Orthant does not read; convert it with `ogr2ogr -nlt MULTIPOLYGON out.gpkg FILE` (GDAL)',
      );
    const type = code <= LAST_PLAIN_SHAPE ? TYPES[code % 10] : undefined;
    if (!type) throw new RangeError(`there is no shape type ${code}`);
    const hasZ = code > 10 && code < 20;
    this.view = view;
    if (type === POINT) {
      this.pointsAt = start + 4;
      this.heightsAt = hasZ ? start + 20 : 0;
      checkEnd(start + (hasZ ? 28 : 20), end);
      return this.addPath(POINT, 0, 1);
    }

    const partsAt = start + COUNTS_AT + (type === MULTI_POINT ? 4 : 8);
    checkEnd(partsAt, end);
    const parts = type === MULTI_POINT ? 0 : view.getUint32(start + COUNTS_AT, true);
    const count = view.getUint32(partsAt - 4, true);
    this.pointsAt = partsAt + 4 * parts;
    // The heights follow the points and their own range.
    this.heightsAt = hasZ && count > 0 ? this.pointsAt + 16 * count + 16 : 0;
    checkEnd(this.heightsAt ? this.heightsAt + 8 * count : this.pointsAt + 16 * count, end);
    if (type === MULTI_POINT) return this.addPoints(count);
    const starts = [];
    for (let part = 0; part <= parts; part++) {
      starts.push(part < parts ? view.getUint32(partsAt + 4 * part, true) : count);
      if (part > 0 && starts[part] < starts[part - 1])
        throw new RangeError('the parts of a shape are out of order');
    }
    if (type === LINE) this.addLines(starts);
    else this.addPolygons(starts, count);
  }

  private begin(type: number): void {
    this.builder.begin(type, this.heightsAt ? HAS_Z : 0);
  }

  private addVertices(first: number, end: number): void {
    const { builder, view, pointsAt, heightsAt } = this;
    for (let vertex = first; vertex < end; vertex++)
      builder.vertex(
        view.getFloat64(pointsAt + 16 * vertex, true),
        view.getFloat64(pointsAt + 16 * vertex + 8, true),
        heightsAt ? view.getFloat64(heightsAt + 8 * vertex, true) : NaN,
      );
  }

  private addPath(type: number, first: number, end: number): void {
    this.begin(type);
    this.addVertices(first, end);
    this.builder.end();
  }

  private addPoints(count: number): void {
    this.begin(MULTI_POINT);
    for (let vertex = 0; vertex < count; vertex++) this.addPath(POINT, vertex, vertex + 1);
    this.builder.end();
  }

  private addLines(starts: number[]): void {
    const isMulti = starts.length !== 2;
    if (isMulti) this.begin(MULTI_LINE);
    for (let part = 1; part < starts.length; part++)
      this.addPath(LINE, starts[part - 1], starts[part]);
    if (isMulti) this.builder.end();
  }

  private addPolygons(starts: number[], count: number): void {
    const { builder, view, pointsAt } = this;
    const xy = starts.length > 2 ? new Float64Array(2 * count) : [];
    for (let at = 0; at < xy.length; at++) xy[at] = view.getFloat64(pointsAt + 8 * at, true);
    const polygons = groupRings(xy, starts);
    if (polygons.length !== 1) this.begin(MULTI_POLYGON);
    for (const rings of polygons) {
      this.begin(POLYGON);
      for (const ring of rings) {
        this.addVertices(starts[ring], starts[ring + 1]);
        builder.endPath();
      }
      builder.end();
    }
    if (polygons.length !== 1) builder.end();
  }
}
