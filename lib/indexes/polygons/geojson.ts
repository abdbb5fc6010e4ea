import { allocate } from '../../core/base/arrays.js';
import { rangeError } from '../../core/base/errors.js';
import {
  featuresOf,
  GeoJsonReader,
  GeometryBuilder,
  type GeometryData,
  INDEX_RULES,
  POLYGON,
  typeOf,
} from '../../geometry/array/index.js';
import { RING_WORDS } from './layout.js';

/** The polygons of all features, as the layout stores them. */
export interface Outlines {
  readonly featureCount: number;
  readonly vertices: Float64Array;
  readonly rings: Uint32Array;
  readonly bounds: Float64Array;
}

const MAX_FEATURES = 2 ** 28;

function tooLarge(what: string, limit: number): RangeError {
  return rangeError('ERR_TOO_LARGE', `a PolygonIndex holds at most ${limit} ${what}`);
}

const RULES = { ...INDEX_RULES, polygonsOnly: true, tooLarge };

/** Closes each ring that has vertices, and notes where it ends, its polygon and its feature. */
function outlinesOf(data: GeometryData): Outlines {
  const { rowOffsets, tags, geometryOffsets, pathOffsets, xy } = data;
  const featureCount = rowOffsets.length - 1;
  const vertices = allocate(Float64Array, xy.length + 2 * pathOffsets.length);
  const rings = allocate(Uint32Array, RING_WORDS * pathOffsets.length);
  let [end, words, polygon] = [0, 0, 0];
  for (let feature = 0, geometry = 0; feature < featureCount; feature++) {
    for (; geometry < rowOffsets[feature + 1]; geometry++) {
      if (typeOf(tags[geometry]) !== POLYGON) continue;
      for (let ring = geometryOffsets[geometry]; ring < geometryOffsets[geometry + 1]; ring++) {
        const start = end;
        for (let at = 2 * pathOffsets[ring]; at < 2 * pathOffsets[ring + 1];)
          vertices[end++] = xy[at++];
        if (end === start) continue;
        if (end === start + 2 || !isClosed(vertices, start, end)) {
          vertices[end++] = vertices[start];
          vertices[end++] = vertices[start + 1];
        }
        rings[words++] = end / 2;
        rings[words++] = polygon;
        rings[words++] = feature;
      }
      polygon++;
    }
  }
  if (end / 2 > RULES.maxVertices) throw tooLarge('vertices', RULES.maxVertices);
  const filled = vertices.subarray(0, end);
  return {
    featureCount,
    vertices: filled,
    rings: rings.subarray(0, words),
    bounds: boundsOfVertices(filled),
  };
}

export function isClosed(vertices: Float64Array, start: number, end: number): boolean {
  return vertices[start] === vertices[end - 2] && vertices[start + 1] === vertices[end - 1];
}

export function boundsOfVertices(vertices: Float64Array): Float64Array {
  const bounds = Float64Array.of(Infinity, Infinity, -Infinity, -Infinity);
  for (let at = 0; at < vertices.length; at++) {
    const axis = at & 1;
    if (vertices[at] < bounds[axis]) bounds[axis] = vertices[at];
    if (vertices[at] > bounds[axis + 2]) bounds[axis + 2] = vertices[at];
  }
  return bounds;
}

/** Checks and copies the polygons. A feature that has none keeps its number. */
export function readOutlines(regions: unknown): Outlines {
  const features = featuresOf(regions);
  const { length } = features;
  if (length > MAX_FEATURES) throw tooLarge('features', MAX_FEATURES);
  const builder = new GeometryBuilder();
  new GeoJsonReader(builder, RULES).readAll(features);
  return outlinesOf(builder.view());
}
