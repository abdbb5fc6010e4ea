import { LEAF_SIZE } from '../kdtree/leaves.js';
import type { CaptLayout } from './capt-layout.js';
import { epsilonOf } from './cloud.js';
import { OCTET, Sphere } from './sphere.js';

/** Finds the octets that a cell must list; native/collision/affordance.hpp gives the rule. */
export class Affordance {
  /** Holds every point within reach of the cell. */
  readonly around: Sphere;
  /** From the centre to the cloud, in units; infinite if no point is within reach of the cell. */
  distance = Infinity;

  private halfWidth = 0;
  private readonly margin: number;

  constructor(private readonly index: CaptLayout) {
    this.around = new Sphere(index.header, 0);
    this.margin = 1 + 256 * epsilonOf(index.header.precision);
  }

  /** Turns to the cell with this lowest corner and width, in units. */
  moveTo(corner: ArrayLike<number>, width: number): void {
    const { around, index } = this;
    const { scale, slack } = index.fields;
    for (let axis = 0; axis < around.dimensions; axis++)
      around.center[axis] = index.origin[axis] + (corner[axis] + width / 2) / scale;
    this.halfWidth = (width / 2 + slack) / scale;
    const halfDiagonal = this.halfWidth * Math.sqrt(around.dimensions);
    around.setReach((index.greatestReach + halfDiagonal) * (1 + 2 ** -16));
  }

  /** Writes to `kept` those of the candidates that the cell needs, and gives their number. */
  filter(candidates: Uint32Array, kept: Uint32Array): number {
    const { around, margin, halfWidth } = this;
    const { points, dimensions } = this.index.tree;
    let least = Infinity;
    let nearest = 0;
    for (const octet of candidates) {
      for (let at = octet; at < octet + OCTET; at++) {
        const key = around.keyOf(points, at, LEAF_SIZE);
        if (key >= least) continue;
        least = key;
        nearest = at;
      }
    }
    const farthest = Math.min(around.ceiling, Number.MAX_VALUE);
    this.distance = least <= farthest ? Math.sqrt(least) * this.index.fields.scale : Infinity;
    if (least > farthest) return 0;

    const base = least * margin + (margin - 1) * dimensions * halfWidth * halfWidth;
    const slope = 2 * halfWidth * margin;
    let count = 0;
    for (const octet of candidates) {
      for (let at = octet; at < octet + OCTET; at++) {
        let apart = 0;
        for (let axis = 0; axis < dimensions * LEAF_SIZE; axis += LEAF_SIZE)
          apart += Math.abs(points[at + axis] - points[nearest + axis]);
        const key = around.keyOf(points, at, LEAF_SIZE);
        if (key > farthest || key > base + slope * apart) continue;
        kept[count++] = octet;
        break;
      }
    }
    return count;
  }
}
