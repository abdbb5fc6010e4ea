// The data of a command, which is held whole.
import type { Floats } from '../core/base/arrays.js';
import type { GeometryArray } from '../geometry/array/index.js';
import { type Crs, WGS84 } from '../io/crs/index.js';
import type { Origin } from '../io/origin.js';
import type { Batch } from '../table/index.js';
import { inverse, lookUp, pickAxes, shapesOf, takeValues } from './places.js';

/** What `orthant info` reports. */
export interface Summary {
  kind: 'points' | 'mesh' | 'features';
  /** Usable points, triangles, or features with a geometry. */
  count: number;
  skipped: number;
  /** `null` if there are no coordinates. */
  min: number[] | null;
  max: number[] | null;
  dimensions: number;
  geographic: boolean;
  format: string;
  columns: string[];
  /** The system that the file declares or `--crs` names. Older index files lack it. */
  crs?: string | null;
}

/** A `PolygonIndex` is only read, from older index files. */
export const INDEX_TYPES = [
  'KdTree',
  'GeoIndex',
  'PolygonIndex',
  'MeshBvh',
  'FeatureIndex',
] as const;
export type IndexType = (typeof INDEX_TYPES)[number];

export type AntimeridianRule = 'cross' | 'literal';

/** The lines and polygons of a dataset, with its points among them. */
export interface Shapes {
  /** One for each row, in the system of the search. Those of an index file are decoded on first use. */
  readonly geometry: GeometryArray;
  /** How many rows have a polygon. */
  areas: number;
  /** Whether the rows have nothing but polygons. */
  onlyAreas: boolean;
  /** What `build` was told of long edges. */
  antimeridian?: AntimeridianRule;
}

export interface Dataset {
  name: string;
  summary: Summary;
  /** The system that the file is written in, if it is known. */
  crs?: Crs;
  /** Whether `--crs` named it, in place of any that the file declares. */
  replacesCrs?: boolean;
  /** The system of the search, and so of `points` and `shapes`, if it is known. */
  frame?: Crs;
  geographic: boolean;
  dimensions: number;
  /** The columns. A row's place is its `id`, unless there are `fileRows`. */
  table: Batch;
  /** The number of each row in its file, if the reader passed over some. */
  fileRows?: Uint32Array;
  /** The rows that the filters keep, with or without a geometry. Default: all. */
  kept?: Uint32Array;
  /** The rows that are one point each, and their numbers. */
  points: Floats;
  rowNumbers: Uint32Array;
  /** The points with their heights, if they are searched without. */
  upright?: Floats;
  /** Present if some row is more than a point. */
  shapes?: Shapes;
  /** Each row's geometry as the file has it. Absent where `points` or `shapes` say the same. */
  written?: GeometryArray;
  /** Three vertices for each triangle, if it is a mesh. */
  triangles?: Uint32Array;
  origin?: Origin;
  saved?: { type: IndexType; bytes: Uint8Array };
}

function pointsByRow({ rowNumbers, table }: Dataset, points: Floats, width: number): GeometryArray {
  const isEveryRow = rowNumbers.length === table.length;
  const values = isEveryRow ? points : takeValues(points, width, inverse(rowNumbers, table.length));
  return shapesOf({ values, width }, width);
}

/** The geometry of each row, in the system of the search. */
export const placedGeometry = (data: Dataset): GeometryArray =>
  data.shapes?.geometry ?? pointsByRow(data, data.points, data.dimensions);

/** The geometry of each row as its file has it. `writtenCrs` gives its system. */
export const writtenGeometry = (data: Dataset): GeometryArray =>
  data.written ?? (data.upright ? pointsByRow(data, data.upright, 3) : placedGeometry(data));

export const writtenCrs = ({ crs, frame, geographic }: Dataset): Crs | undefined =>
  crs ?? frame ?? (geographic ? WGS84 : undefined);

/** Whether projected data is searched in degrees. Its own plane then decides what meets what. */
export const hasOwnPlane = ({ geographic, crs, written }: Dataset): boolean =>
  geographic && crs?.kind === 'projected' && written !== undefined;

/** The `id` of each of some rows. */
export const idsOf = ({ fileRows }: Dataset, rows: Uint32Array): Uint32Array =>
  fileRows ? lookUp(fileRows, rows) : rows;

/** A cloud as a map shows it. */
export function fromAbove(data: Dataset): Dataset {
  if (data.dimensions === 2) return data;
  const points = pickAxes({ values: data.points, width: 3 }, [0, 1]);
  const upright = data.upright ?? data.points;
  return { ...data, points, upright, dimensions: 2, saved: undefined };
}
