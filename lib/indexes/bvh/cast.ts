import { wrongType } from '../../core/base/errors.js';
import { FeatureId, type RayIntersection } from '../../geometry/index.js';
import type { RayTraversal } from './ray-traversal.js';

/** Lets a hit be a little earlier than the entry to its box, as rounding may make it. */
const TOLERANCE = 1 + 2 ** -30;

/** What a shape or a callback says of one item. */
type Verdict = number | { timeOfImpact: number } | undefined | null;

/** The earliest hit within the range, and of several the lowest id. */
export function firstHit(
  traversal: RayTraversal,
  near: number,
  far: number,
  intersect: (id: number) => Verdict,
): { id: number; timeOfImpact: number } | undefined {
  let best: { id: number; timeOfImpact: number } | undefined;
  let limit = Math.min(far, Number.MAX_VALUE);
  for (let id; (id = traversal.next(limit * TOLERANCE)) >= 0;) {
    const verdict = intersect(id);
    if (verdict === undefined || verdict === null) continue;
    const hit = typeof verdict === 'number' ? { timeOfImpact: verdict } : verdict;
    const time = hit.timeOfImpact;
    if (typeof time !== 'number')
      throw wrongType(`the hit of item ${id}`, 'a time, an intersection or undefined', verdict);
    if (!(time >= near && time <= limit) || (time === best?.timeOfImpact && id > best.id)) continue;
    best = { ...hit, id };
    limit = time;
  }
  return best;
}

/** The hit of a ray on a solid box that it crosses. Face `axis` is the upper one on that axis. */
export function hitOnBox(box: number[], ray: number[], near: number): RayIntersection {
  const dimensions = box.length / 2;
  const normal = new Array<number>(dimensions).fill(0);
  let timeOfImpact = -Infinity;
  let face = 0;
  for (let axis = 0; axis < dimensions; axis++) {
    const direction = ray[dimensions + axis];
    const time = (box[direction < 0 ? dimensions + axis : axis] - ray[axis]) / direction;
    if (direction === 0 || time <= timeOfImpact) continue;
    timeOfImpact = time + 0;
    face = direction < 0 ? axis : dimensions + axis;
  }
  if (timeOfImpact < near) return { timeOfImpact: near, normal, feature: FeatureId.unknown };
  normal[face % dimensions] = face < dimensions ? 1 : -1;
  return { timeOfImpact, normal, feature: FeatureId.face(face) };
}
