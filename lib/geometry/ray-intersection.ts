import type { FeatureId } from './feature-id.js';

/** Where a ray meets a shape. */
export interface RayIntersection {
  /** The time of the hit, in units of the ray's direction. */
  timeOfImpact: number;
  /** The unit normal at the hit, facing against the ray. Zero when a solid cast starts inside. */
  normal: number[];
  /** The part that was hit. */
  feature: FeatureId;
}
