import { dot, generate, unit } from './arithmetic.js';
import { checkObject, checkPoint } from './checks.js';
import type { FeatureId } from './feature-id.js';
import { checkAffine, type Transformation } from './transformation.js';

/** Where a ray meets a shape. */
export interface RayIntersection {
  /** The time of the hit, in units of the ray's direction. */
  timeOfImpact: number;
  /** The unit normal at the hit, facing against the ray. Zero when a solid cast starts inside. */
  normal: number[];
  /** The part that was hit. */
  feature: FeatureId;
}

/** Operations on hits, which are plain objects. */
export const RayIntersection = {
  /**
   * The hit after an affine transformation of both the ray and the shape: the normal turns, and
   * the time and any other fields stay.
   */
  transformBy<Hit extends RayIntersection>(hit: Hit, transformation: Transformation): Hit {
    const normal = checkPoint(checkObject(hit, 'hit').normal, 'hit.normal');
    const { matrix, dimensions } = checkAffine(transformation, normal.length).keptInverse();
    // A normal stays perpendicular to its surface under the transpose of the inverse.
    const turned = generate(dimensions, (axis) =>
      dot(normal, matrix.slice(axis * (dimensions + 1))),
    );
    return { ...hit, normal: unit(turned) ?? turned };
  },
} as const;
