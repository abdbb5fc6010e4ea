import { allocate } from '../../core/base/arrays.js';
import { rangeError } from '../../core/base/errors.js';
import { type GeometryData, HAS_M, HAS_Z, memberCount, POINT, POLYGON, typeOf } from './layout.js';

/** Rows of WKB in one buffer. Row `i` is from `offsets[i]` to `offsets[i + 1]`, and empty if null. */
export interface PackedWkb {
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
}

const HEADER_BYTES = 5;
const MAX_BYTES = 2 ** 32 - 1;

function strideOf(tag: number): number {
  return 16 + (tag & HAS_Z ? 8 : 0) + (tag & HAS_M ? 8 : 0);
}

/** Without its members. WKB wants one set of axes throughout, so `stride` is that of the row. */
function bytesOf(data: GeometryData, geometry: number, stride: number): number {
  const type = typeOf(data.tags[geometry]);
  if (type === POINT) return HEADER_BYTES + stride;
  const [first, end] = [data.geometryOffsets[geometry], data.geometryOffsets[geometry + 1]];
  const counts = type === POLYGON ? 1 + end - first : 1;
  return HEADER_BYTES + 4 * counts + stride * (data.pathOffsets[end] - data.pathOffsets[first]);
}

function offsetsOf(data: GeometryData): Uint32Array {
  const { rowOffsets, tags } = data;
  const offsets = allocate(Uint32Array, rowOffsets.length);
  for (let row = 0, total = 0; row + 1 < rowOffsets.length; offsets[++row] = total) {
    for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++)
      total += bytesOf(data, geometry, strideOf(tags[rowOffsets[row]]));
    if (total > MAX_BYTES)
      throw rangeError('ERR_TOO_LARGE', `the WKB would take more than ${MAX_BYTES} bytes`);
  }
  return offsets;
}

class WkbWriter {
  private readonly view: DataView;
  private at = 0;

  constructor(
    private readonly data: GeometryData,
    bytes: Uint8Array,
  ) {
    this.view = new DataView(bytes.buffer);
  }

  writeGeometry(geometry: number, flags: number): void {
    const { tags, geometryOffsets, pathOffsets } = this.data;
    const type = typeOf(tags[geometry]);
    const [first, end] = [geometryOffsets[geometry], geometryOffsets[geometry + 1]];
    this.view.setUint8(this.at++, 1);
    this.writeInteger(type + (flags & HAS_Z ? 1000 : 0) + (flags & HAS_M ? 2000 : 0));
    if (type >= POLYGON)
      this.writeInteger(type === POLYGON ? end - first : memberCount(this.data, geometry));
    for (let path = first; path < end; path++) {
      const count = pathOffsets[path + 1] - pathOffsets[path];
      if (type !== POINT) this.writeInteger(count);
      else if (count === 0) for (let left = strideOf(flags); left > 0; left -= 8) this.write(NaN);
      this.writeVertices(pathOffsets[path], pathOffsets[path + 1], flags);
    }
  }

  private writeVertices(begin: number, end: number, flags: number): void {
    const { xy, z, m } = this.data;
    for (let vertex = begin; vertex < end; vertex++) {
      this.write(xy[2 * vertex]);
      this.write(xy[2 * vertex + 1]);
      if (flags & HAS_Z) this.write(z?.[vertex] ?? NaN);
      if (flags & HAS_M) this.write(m?.[vertex] ?? NaN);
    }
  }

  private write(value: number): void {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }

  private writeInteger(value: number): void {
    this.view.setUint32(this.at, value, true);
    this.at += 4;
  }
}

/** As ISO has it, in little-endian order. */
export function writeWkb(data: GeometryData): PackedWkb {
  const { rowOffsets, tags } = data;
  const offsets = offsetsOf(data);
  const bytes = allocate(Uint8Array, offsets[offsets.length - 1]);
  const writer = new WkbWriter(data, bytes);
  for (let row = 0; row + 1 < rowOffsets.length; row++)
    for (let geometry = rowOffsets[row]; geometry < rowOffsets[row + 1]; geometry++)
      writer.writeGeometry(geometry, tags[rowOffsets[row]]);
  return { bytes, offsets };
}
