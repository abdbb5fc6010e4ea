export type { Crs } from './crs/crs.js';
export { readFeatures } from './features.js';
export type * from './geojson-types.js';
export { type MeshFile, readMesh } from './mesh.js';
export type { Input, FeatureOptions, FileFormat, PointOptions, ReadOptions } from './options.js';
export { type PointFile, readPoints } from './points.js';
export {
  readTable,
  type ReadTableOptions,
  type Table,
  type TableInput,
  writeTable,
  type WriteTableOptions,
} from './tables.js';
export type {
  ColumnInput,
  ColumnType,
  ColumnValues,
  NumberArrays,
  TableColumn,
  TypedColumn,
} from '../table/user-columns.js';
export { type WriteOptions, writePoints } from './write-points.js';
export * from './urdf/index.js';
