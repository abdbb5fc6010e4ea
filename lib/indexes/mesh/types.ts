import type { Rows } from '../../core/input/rows.js';
import type { BatchOptions } from '../../core/scheduling/batch.js';
import type { Isometry, PoseOptions, RayIntersection } from '../../geometry/index.js';

/** A triangle mesh. */
export interface MeshData {
  /** The vertices: x, y and z of each in one flat array, or rows. */
  readonly positions: Rows;
  /** Three vertex numbers a triangle, flat or in rows. Default: each three vertices are one. */
  readonly indices?: Rows;
}

/** Where a ray meets a triangle. The normal faces against the ray, and the feature is face `id`. */
export interface MeshHit extends RayIntersection {
  /** The triangle's number. */
  id: number;
  /** The weight of its second corner: the point is `(1 - u - v) * a + u * b + v * c`. */
  u: number;
  /** The weight of its third corner. */
  v: number;
}

/** The first hit of each ray of a batch. */
export interface RayHits {
  /** The triangle, or `NO_ID` for a miss. */
  ids: Uint32Array;
  /** The time, or Infinity for a miss. */
  times: Float64Array;
}

/** The limit of a search for the closest point. */
export interface ClosestPointOptions {
  /** Ignores triangles that are further than this. Default: Infinity. */
  maxDistance?: number;
}

/** The point of a mesh that is nearest to a query. */
export interface ClosestPoint {
  /** The triangle that it lies on. */
  id: number;
  /** Its distance from the query. */
  distance: number;
  /** Its coordinates. */
  point: number[];
}

/** The closest point to each query of a batch. */
export interface ClosestPoints {
  /** The triangle, or `NO_ID` if none is within reach. */
  ids: Uint32Array;
  /** The distance, or Infinity. */
  distances: Float64Array;
  /** Three coordinates a query, or NaN. */
  points: Float64Array;
}

/** Options of a batch of closest points. */
export interface ClosestPointBatchOptions
  extends ClosestPointOptions, BatchOptions<Partial<ClosestPoints>> {}

/** Where two meshes stand. */
export interface MeshPairOptions extends PoseOptions {
  /** Takes the coordinates of the other mesh to those of the world. Default: none. */
  otherPose?: Isometry;
}

/** Options of `distanceToMesh`. */
export interface MeshDistanceOptions extends MeshPairOptions, ClosestPointOptions {}

/** Where two meshes come nearest to each other. */
export interface ClosestPair {
  /** How far apart the points are; 0 where the meshes touch or cross. */
  distance: number;
  /** The x, y and z in the world of the point on this mesh. */
  point: number[];
  /** The x, y and z in the world of the point on the other mesh. */
  otherPoint: number[];
  /** The triangle of this mesh that has `point`. */
  id: number;
  /** The triangle of the other mesh that has `otherPoint`. */
  otherId: number;
}

/** How to tell whether a point is inside a mesh. */
export interface ContainmentOptions extends PoseOptions {
  /**
   * `evenodd`, the default, needs a closed mesh, whose triangles may each face either way.
   * `winding` needs triangles that all face out or all face in, and takes overlapping parts, seams
   * and small holes.
   */
  rule?: 'evenodd' | 'winding';
}

/** What is read of a `BufferAttribute` or an `InterleavedBufferAttribute` of three.js. */
export interface BufferAttributeLike {
  /** Its storage, which sets the default precision. */
  readonly array: ArrayLike<number>;
  /** How many items it has. */
  readonly count: number;
  /** The numbers in an item. */
  readonly itemSize: number;
  /** The first number of an item. */
  getX(item: number): number;
  /** The second. */
  getY(item: number): number;
  /** The third. */
  getZ(item: number): number;
}

/** What is read of a `BufferGeometry` of three.js. */
export interface BufferGeometryLike {
  /** Its attributes, among which must be `position`. */
  readonly attributes: Readonly<Record<string, unknown>>;
  /** Three vertex numbers a triangle. Without it, each three vertices are one. */
  readonly index?: BufferAttributeLike | null;
  /** The indices, or else the vertices, that are drawn. Default: all. */
  readonly drawRange?: {
    /** The first of them. */
    readonly start: number;
    /** How many there are at most. */
    readonly count: number;
  };
}
