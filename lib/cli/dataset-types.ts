import type { Crs } from '../io/crs/index.js';
import type { Geometry } from '../io/geojson-types.js';
import type { LoadedPoints } from '../io/points.js';
import type { Flags } from './flags.js';
import type { Summary } from './summary.js';

/** A `PolygonIndex` is no longer written, but the files that hold one still open. */
export const INDEX_TYPES = [
  'KdTree',
  'GeoIndex',
  'PolygonIndex',
  'MeshBvh',
  'FeatureIndex',
] as const;
export type IndexType = (typeof INDEX_TYPES)[number];

/** The features of a file in which some are more than a point. */
export interface Shapes {
  /** One for each row. Those of an index file are parsed only if a command needs them. */
  geometries(): (Geometry | null)[];
  /** How many of them have a polygon. */
  areas: number;
  /** Whether those with a geometry have nothing but polygons. */
  onlyAreas: boolean;
  /** What `build` was told of long edges. */
  antimeridian?: Flags['antimeridian'];
}

/** The DATA of a command, from a data file or from an index file. */
export interface Dataset extends LoadedPoints {
  name: string;
  summary: Summary;
  /** The system that the file declares, or that `--crs` names. */
  crs?: Crs;
  /** The system that the coordinates are now in, if it is known. */
  frame?: Crs;
  /** The third coordinate of each row, or NaN, if some feature that is a point has one. */
  heights?: Float64Array;
  /** Three vertices for each triangle, if it is a mesh. */
  triangles?: Uint32Array;
  shapes?: Shapes;
  saved?: { type: IndexType; bytes: Uint8Array };
}
