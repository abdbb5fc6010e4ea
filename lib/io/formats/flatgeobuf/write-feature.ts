import { Builder } from 'flatbuffers';
import {
  type GeometryArray,
  type GeometryData,
  HAS_M,
  HAS_Z,
  MULTI_LINE,
  MULTI_POLYGON,
  POLYGON,
  skipGeometry,
  typeOf,
} from '../../../geometry/array/index.js';
import { type Column, copyBytes } from '../../../table/index.js';
import { bytesOf } from '../../bytes/source.js';
import { FEATURE, GEOMETRY } from './schema.js';

/** FlatBuffers are built from the end, so each vector is written backwards. */
export function addDoubles(builder: Builder, values: ArrayLike<number>): number {
  builder.startVector(8, values.length, 8);
  for (let at = values.length - 1; at >= 0; at--) builder.writeFloat64(values[at]);
  return builder.endVector();
}

export function addOffsets(builder: Builder, offsets: number[]): number {
  builder.startVector(4, offsets.length, 4);
  for (const offset of offsets.toReversed()) builder.addOffset(offset);
  return builder.endVector();
}

/** Where each path but a lone one ends, counted from the first vertex. */
function addEnds(builder: Builder, starts: Uint32Array): number {
  if (starts.length <= 2) return 0;
  builder.startVector(4, starts.length - 1, 4);
  for (let at = starts.length - 1; at > 0; at--) builder.writeInt32(starts[at] - starts[0]);
  return builder.endVector();
}

/** Each vertex is given the axes that `flags` names, with 0 where it lacks one. */
function addGeometry(
  builder: Builder,
  data: GeometryData,
  geometry: number,
  flags: number,
): number {
  const type = typeOf(data.tags[geometry]);
  const next = skipGeometry(data, geometry);
  const fields: [number, number][] = [];
  if (type >= MULTI_POLYGON) {
    const parts = [];
    for (let part = geometry + 1; part < next; part = skipGeometry(data, part))
      parts.push(addGeometry(builder, data, part, flags));
    fields.push([GEOMETRY.parts, addOffsets(builder, parts)]);
  } else {
    const { geometryOffsets, pathOffsets } = data;
    const starts = pathOffsets.subarray(geometryOffsets[geometry], geometryOffsets[next] + 1);
    const [begin, end] = [starts[0], starts[starts.length - 1]];
    const addAxis = (values: Float64Array | undefined): number =>
      addDoubles(
        builder,
        values?.slice(begin, end).map((value) => value || 0) ?? new Float64Array(end - begin),
      );
    fields.push([GEOMETRY.xy, addDoubles(builder, data.xy.subarray(2 * begin, 2 * end))]);
    if (flags & HAS_Z) fields.push([GEOMETRY.z, addAxis(data.z)]);
    if (flags & HAS_M) fields.push([GEOMETRY.m, addAxis(data.m)]);
    if (type === POLYGON || type === MULTI_LINE)
      fields.push([GEOMETRY.ends, addEnds(builder, starts)]);
  }
  builder.startObject(GEOMETRY.parts + 1);
  for (const [field, offset] of fields) builder.addFieldOffset(field, offset, 0);
  builder.addFieldInt8(GEOMETRY.type, type, 0);
  return builder.endObject();
}

/** Encodes features one at a time. Each result is good until the next. */
export class FeatureEncoder {
  private readonly builder = new Builder();

  /** The format has no empty geometry, so one becomes null. `flags` are the row's own by default. */
  encode(
    properties: Uint8Array,
    shapes: GeometryArray | undefined,
    row: number,
    flags?: number,
  ): Uint8Array {
    const { builder } = this;
    builder.clear();
    let geometry = 0;
    if (shapes && !shapes.isEmptyAt(row)) {
      const first = shapes.data.rowOffsets[row];
      geometry = addGeometry(builder, shapes.data, first, flags ?? shapes.data.tags[first]);
    }
    const values = properties.length > 0 ? builder.createByteVector(properties) : 0;
    builder.startObject(FEATURE.properties + 1);
    builder.addFieldOffset(FEATURE.geometry, geometry, 0);
    builder.addFieldOffset(FEATURE.properties, values, 0);
    builder.finishSizePrefixed(builder.endObject());
    return builder.asUint8Array();
  }
}

/** Gives the properties of a row: the number and the value of each column that is not null. */
export function propertyEncoder(columns: Column[]): (row: number) => Uint8Array {
  const sources = columns.map((column) => {
    if (column.kind === 'json') throw new TypeError('JSON must be spelled out first');
    if (column.kind === 'bytes') return { ...column, width: 0 };
    const { values, valid } = column;
    return { bytes: bytesOf(values), valid, width: values.BYTES_PER_ELEMENT };
  });
  let buffer = Buffer.allocUnsafe(1024);
  return (row) => {
    let at = 0;
    sources.forEach((source, number) => {
      if (source.valid?.[row] === 0) return;
      const isSized = 'starts' in source;
      const start = isSized ? source.starts[row] : row * source.width;
      const end = isSized ? source.ends[row] : start + source.width;
      const most = at + 6 + end - start;
      if (most > buffer.length) buffer = Buffer.concat([buffer], 2 * most);
      at = buffer.writeUInt16LE(number, at);
      if (isSized) at = buffer.writeUInt32LE(end - start, at);
      at = copyBytes(source.bytes, start, end, buffer, at);
    });
    return buffer.subarray(0, at);
  };
}
