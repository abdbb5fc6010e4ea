export { type BackendInfo, type BackendName, getBackend } from './core/backend/backend.js';
export { type ErrorCode, FormatError } from './core/base/errors.js';
export { NO_ID } from './core/base/limits.js';
export type { IdLists } from './core/buffers/lists.js';
export type { Precision } from './core/bytes/header.js';
export type { Boxes } from './core/input/boxes.js';
export {
  type GatheredPoints,
  type GatherOptions,
  gatherPoints,
} from './core/input/gather-points.js';
export { pickRows } from './core/input/pick-rows.js';
export type { BoxLike } from './core/input/query.js';
export type { CoordinateOptions, PointLike, Rows } from './core/input/rows.js';
export type { AsyncOptions, BatchOptions } from './core/scheduling/batch.js';
export type { BuildOptions, OpenOptions } from './core/stored/build.js';
export {
  type ArrowOptions,
  type GeoJsonObject,
  type Geometry,
  GeometryArray,
  type GeometryCollection,
  type Regions,
  type SimpleGeometry,
  type WkbRow,
} from './geometry/array/index.js';
export * from './geometry/index.js';
export * from './indexes/bvh/index.js';
export {
  Capt,
  type CaptOptions,
  type ColliderOptions,
  downsample,
  type DownsampleOptions,
  type Radii,
  type SphereCollider,
  VoxelTable,
  type VoxelTableOptions,
} from './indexes/collision/index.js';
export { FeatureIndex } from './indexes/features/index.js';
export type * from './indexes/features/index.js';
export { GeoIndex, type GeoIndexOptions } from './indexes/geo/index.js';
export {
  type ClusterOptions,
  type Clusters,
  type CountBatchOptions,
  KdTree,
  type KdTreeOptions,
  type NormalOptions,
  type PairOptions,
} from './indexes/kdtree/index.js';
export {
  type BufferAttributeLike,
  type BufferGeometryLike,
  type ClosestPair,
  type ClosestPoint,
  type ClosestPointBatchOptions,
  type ClosestPointOptions,
  type ClosestPoints,
  type ContainmentOptions,
  MeshBvh,
  type MeshBvhOptions,
  type MeshData,
  type MeshDistanceOptions,
  type MeshHit,
  type MeshPairOptions,
  type RayHits,
} from './indexes/mesh/index.js';
export * from './indexes/metric-trees/index.js';
export * from './indexes/mutable-kdtree/index.js';
export { PolygonIndex } from './indexes/polygons/index.js';
export {
  type Bounded,
  type BoxIndex,
  RTree,
  type RTreeNode,
  type RTreeOptions,
  type SavedShapeOptions,
  ShapeTree,
  type ShapeTreeOptions,
} from './indexes/rtree/index.js';
export * from './robot/index.js';
export * from './search/hierarchy/index.js';
export * from './search/metrics/index.js';
export type { SavedValueOptions } from './search/neighbors/changing-index.js';
export type * from './search/neighbors/types.js';
