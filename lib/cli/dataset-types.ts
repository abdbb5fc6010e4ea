import type { Geometry } from '../io/geojson-types.js';
import type { LoadedPoints } from '../io/points.js';
import type { Summary } from './summary.js';

export const INDEX_TYPES = ['KdTree', 'GeoIndex', 'PolygonIndex', 'MeshBvh'] as const;
export type IndexType = (typeof INDEX_TYPES)[number];

export type Area = Extract<Geometry, { type: 'Polygon' | 'MultiPolygon' }>;

/** The DATA of a command, from a data file or from an index file. */
export interface Dataset extends LoadedPoints {
  name: string;
  summary: Summary;
  /** Three vertices for each triangle, if it is a mesh. */
  triangles?: Uint32Array;
  /** One for each feature, if any is a polygon; empty for the others. */
  areas?: Area[];
  saved?: { type: IndexType; bytes: Uint8Array };
}
