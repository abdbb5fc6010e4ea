import { allocate } from '../../core/base/arrays.js';
import { checkWhole } from '../../core/base/checks.js';
import { typeError } from '../../core/base/errors.js';
import { GeometryBuilder } from './builder.js';
import type { Geometry, Regions } from './geojson-types.js';
import { firstVertexOf, type GeometryData, HAS_Z, POINT, typeOf } from './layout.js';
import { type ArrowOptions, readArrow } from './read-arrow.js';
import { featuresOf, GeoJsonReader } from './read-geojson.js';
import { readPackedWkb, readWkbRows, type WkbRow } from './wkb-rows.js';
import { geoJsonOf } from './write-geojson.js';
import { type PackedWkb, writeWkb } from './write-wkb.js';

/** The offsets of the holders from `begin` to `end`, moved to start at 0. */
function rebased(offsets: Uint32Array, begin: number, end: number): Uint32Array {
  const moved = offsets.slice(begin, end + 1);
  const first = moved[0];
  if (first > 0) for (let at = 0; at < moved.length; at++) moved[at] -= first;
  return moved;
}

/**
 * A column of geometries, kept as flat coordinates with offsets, so that millions of them need no
 * objects. Each row is one geometry of any type, or null. It keeps what it is given, heights and empty
 * members included, and never changes.
 */
export class GeometryArray {
  /** @internal A plain object, which a worker can be sent with `buffers()` as the transfer list. */
  readonly data: GeometryData;

  /** @internal */
  constructor(data: GeometryData) {
    if ((data as Partial<GeometryData> | undefined)?.rowOffsets === undefined)
      throw typeError(
        'ERR_UNSUPPORTED',
        'make a GeometryArray with fromWkb, fromGeoJson or fromArrow',
      );
    this.data = data;
  }

  /**
   * Reads well-known binary, as ISO or PostGIS writes it, in bytes or in hexadecimal digits. A row
   * that is `null`, `undefined` or of no length has no geometry.
   * @throws A `FormatError` that names the first row which is not WKB.
   */
  static fromWkb(rows: Iterable<WkbRow>): GeometryArray {
    return new GeometryArray(readWkbRows(rows));
  }

  /** Copies the geometries of a `FeatureCollection`, of an array of features or geometries, or of one. */
  static fromGeoJson(geojson: Regions): GeometryArray {
    const builder = new GeometryBuilder();
    new GeoJsonReader(builder).readAll(featuresOf(geojson));
    return new GeometryArray(builder.finish());
  }

  /**
   * Copies a GeoArrow column from a `Table`, `RecordBatch` or `Vector` of the `apache-arrow` package.
   * It reads WKB, and the native encodings with their coordinates interleaved or apart.
   */
  static fromArrow(source: object, options?: ArrowOptions): GeometryArray {
    return new GeometryArray(readArrow(source, options));
  }

  /** @internal Row `i` is from `starts[i]` to `ends[i]`. Errors count the rows from `firstRow`. */
  static fromPackedWkb(
    bytes: Uint8Array,
    starts: ArrayLike<number>,
    ends: ArrayLike<number>,
    firstRow = 0,
  ): GeometryArray {
    return new GeometryArray(readPackedWkb(bytes, starts, ends, firstRow));
  }

  /** @internal A point for each position. The arrays are not copied. */
  static fromPositions(xy: Float64Array, z?: Float64Array): GeometryArray {
    const length = xy.length / 2;
    const offsets = allocate(Uint32Array, length + 1);
    for (let at = 1; at <= length; at++) offsets[at] = at;
    return new GeometryArray({
      rowOffsets: offsets,
      tags: allocate(Uint16Array, length).fill(z === undefined ? POINT : POINT | HAS_Z),
      geometryOffsets: offsets,
      pathOffsets: offsets,
      xy,
      z,
      m: undefined,
    });
  }

  /** @internal */
  static concat(arrays: readonly GeometryArray[]): GeometryArray {
    if (arrays.length === 1) return arrays[0];
    const builder = new GeometryBuilder();
    builder.reserve(arrays.reduce((sum, array) => sum + array.vertexCount, 0));
    for (const { data, length } of arrays) builder.addRows(data, 0, length);
    return new GeometryArray(builder.finish());
  }

  /** The number of rows, null ones included. */
  get length(): number {
    return this.data.rowOffsets.length - 1;
  }

  /** @internal */
  get vertexCount(): number {
    return this.data.xy.length / 2;
  }

  /** @internal The memory that it keeps alive. */
  get byteLength(): number {
    return this.buffers().reduce((sum, buffer) => sum + buffer.byteLength, 0);
  }

  /** A row as new GeoJSON, or `null` if it has no geometry. The measures of WKB are left out. */
  get(row: number): Geometry | null {
    return geoJsonOf(this.data, checkWhole(row, 'row', 0, this.length - 1));
  }

  /** @internal 0 for a null row. */
  typeAt(row: number): number {
    const { rowOffsets, tags } = this.data;
    return rowOffsets[row] === rowOffsets[row + 1] ? 0 : typeOf(tags[rowOffsets[row]]);
  }

  /** @internal Whether a row has no vertex, as a null one has not. */
  isEmptyAt(row: number): boolean {
    return firstVertexOf(this.data, row) === firstVertexOf(this.data, row + 1);
  }

  /** @internal The x and y of each row, not copied, if every row is a point that is not empty. */
  positions(): Float64Array | undefined {
    const { tags, xy, rowOffsets } = this.data;
    if (tags.length !== this.length || xy.length !== 2 * tags.length) return undefined;
    for (let row = 0; row < tags.length; row++)
      if (typeOf(tags[row]) !== POINT || rowOffsets[row] !== row) return undefined;
    return xy;
  }

  /** @internal Least x and y, then greatest, of each row. Without vertices they are infinite, and inside out. */
  bounds(): Float64Array {
    const { data, length } = this;
    const { xy } = data;
    const bounds = allocate(Float64Array, 4 * length);
    for (let row = 0, at = 0; row < length; row++) {
      let minX = Infinity;
      let minY = Infinity;
      let maxX = -Infinity;
      let maxY = -Infinity;
      for (const end = 2 * firstVertexOf(data, row + 1); at < end; at += 2) {
        if (xy[at] < minX) minX = xy[at];
        if (xy[at] > maxX) maxX = xy[at];
        if (xy[at + 1] < minY) minY = xy[at + 1];
        if (xy[at + 1] > maxY) maxY = xy[at + 1];
      }
      bounds[4 * row] = minX;
      bounds[4 * row + 1] = minY;
      bounds[4 * row + 2] = maxX;
      bounds[4 * row + 3] = maxY;
    }
    return bounds;
  }

  /** @internal The rows from `begin` to `end`, which share their coordinates with this array. */
  slice(begin: number, end = this.length): GeometryArray {
    end = Math.min(end, this.length);
    begin = Math.min(begin, end);
    if (end - begin === this.length) return this;
    const { rowOffsets, tags, geometryOffsets, pathOffsets, xy, z, m } = this.data;
    const [firstGeometry, endGeometry] = [rowOffsets[begin], rowOffsets[end]];
    const [firstPath, endPath] = [geometryOffsets[firstGeometry], geometryOffsets[endGeometry]];
    const [firstVertex, endVertex] = [pathOffsets[firstPath], pathOffsets[endPath]];
    return new GeometryArray({
      rowOffsets: rebased(rowOffsets, begin, end),
      tags: tags.subarray(firstGeometry, endGeometry),
      geometryOffsets: rebased(geometryOffsets, firstGeometry, endGeometry),
      pathOffsets: rebased(pathOffsets, firstPath, endPath),
      xy: xy.subarray(2 * firstVertex, 2 * endVertex),
      z: z?.subarray(firstVertex, endVertex),
      m: m?.subarray(firstVertex, endVertex),
    });
  }

  /** @internal A copy of these rows. A number that is no row, such as `NO_ID`, gives a null one. */
  take(rows: ArrayLike<number>): GeometryArray {
    const { data, length } = this;
    const builder = new GeometryBuilder();
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      if (row >= 0 && row < length) builder.addRows(data, row, row + 1);
      else builder.addNull();
    }
    return new GeometryArray(builder.finish());
  }

  /** @internal The same geometries with their vertices elsewhere. */
  withCoordinates(xy: Float64Array, z = this.data.z): GeometryArray {
    return new GeometryArray({ ...this.data, xy, z });
  }

  /** @internal */
  toWkb(): PackedWkb {
    return writeWkb(this.data);
  }

  /** @internal The buffers under `data`, each once. A slice shares some with its source. */
  buffers(): ArrayBuffer[] {
    const columns = Object.values(this.data) as (ArrayBufferView<ArrayBuffer> | undefined)[];
    return [...new Set(columns.flatMap((column) => column?.buffer ?? []))];
  }
}
