// Well-known text, as ISO writes it.
import {
  COLLECTION,
  type GeometryArray,
  type GeometryData,
  HAS_M,
  HAS_Z,
  MULTI_POINT,
  POLYGON,
  skipGeometry,
  TYPE_NAMES,
  typeOf,
} from '../../geometry/array/index.js';
import { bytesColumn, type BytesColumn } from '../../table/index.js';
import { TextBuffer } from '../text/text-buffer.js';

const enclosed = (items: string[]): string =>
  items.length > 0 ? `(${items.join(', ')})` : 'EMPTY';

function pathText({ pathOffsets, xy, z, m }: GeometryData, path: number, tag: number): string {
  const vertices = [];
  for (let at = pathOffsets[path]; at < pathOffsets[path + 1]; at++)
    vertices.push(
      `${xy[2 * at]} ${xy[2 * at + 1]}${tag & HAS_Z ? ` ${z?.[at]}` : ''}${tag & HAS_M ? ` ${m?.[at]}` : ''}`,
    );
  return enclosed(vertices);
}

/** The members of a multi-geometry go without a name, and so take the axes of the whole: `tag`. */
function bodyText(data: GeometryData, geometry: number, tag: number): string {
  const { tags, geometryOffsets } = data;
  const type = typeOf(tags[geometry]);
  if (type < POLYGON) return pathText(data, geometryOffsets[geometry], tag);
  const items = [];
  for (let ring = geometryOffsets[geometry]; ring < geometryOffsets[geometry + 1]; ring++)
    items.push(pathText(data, ring, tag));
  const end = type >= MULTI_POINT ? skipGeometry(data, geometry) : geometry;
  for (let member = geometry + 1; member < end; member = skipGeometry(data, member))
    items.push(type === COLLECTION ? geometryText(data, member) : bodyText(data, member, tag));
  return enclosed(items);
}

function geometryText(data: GeometryData, geometry: number): string {
  const tag = data.tags[geometry];
  const axes = (tag & HAS_Z ? 'Z' : '') + (tag & HAS_M ? 'M' : '');
  return `${TYPE_NAMES[typeOf(tag)]?.toUpperCase()} ${axes && `${axes} `}${bodyText(data, geometry, tag)}`;
}

/** A row without a geometry is empty. */
export function wktColumn({ data, length }: GeometryArray): BytesColumn {
  const { rowOffsets } = data;
  const out = new TextBuffer();
  const offsets = new Uint32Array(length + 1);
  for (let row = 0; row < length; row++) {
    if (rowOffsets[row] < rowOffsets[row + 1]) out.text(geometryText(data, rowOffsets[row]));
    offsets[row + 1] = out.length;
  }
  return bytesColumn({ name: 'string' }, out.take(), offsets.subarray(0, -1), offsets.subarray(1));
}
