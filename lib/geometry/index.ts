export { Aabb } from './aabb.js';
export { FeatureId } from './feature-id.js';
export type { RayIntersection } from './ray-intersection.js';
export { Ray } from './ray.js';
export { Segment } from './segment.js';
export type { RayCastOptions, Shape, SpatialObject } from './shape.js';
