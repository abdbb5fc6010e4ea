export { readFeatures } from './features.js';
export type * from './geojson-types.js';
export { type MeshFile, readMesh } from './mesh.js';
export type { FeatureOptions, FileFormat, PointOptions, ReadOptions } from './options.js';
export { type PointFile, readPoints } from './points.js';
export type { Input } from './source.js';
