import { LEAF_SIZE } from '../../../search/leaves/layout.js';
import type { CaptLayout } from '../capt-layout.js';
import { machineEpsilonOf } from '../cloud.js';
import { OCTET } from '../fields.js';
import { Sphere } from './sphere.js';

/** Beyond this, a square in float32 could overflow. */
const FARTHEST_WITNESS = 1e18;

/** Finds a cell's witness and the octets that it must list; native/indexes/collision/affordance.hpp gives the rule. */
export class Affordance {
  /** Holds every point within reach of the cell. */
  readonly around: Sphere;
  /** From the centre to the cloud, in units; infinite if no point is within reach of the cell. */
  distance = Infinity;
  /** In units from the origin, and then the greatest lead in square units. */
  readonly witness: Float32Array;

  private halfWidth = 0;
  private readonly margin: number;

  constructor(private readonly index: CaptLayout) {
    this.around = new Sphere(index.header, 0);
    this.witness = new Float32Array(index.header.dimensions + 1);
    this.margin = 1 + 256 * machineEpsilonOf(index.header.precision);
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

  /** For a cell without a witness: infinite if no point is within reach, NaN if that is unknown. */
  without(distance: number): void {
    this.distance = this.witness.fill(0)[0] = distance;
  }

  /** Writes to `kept` those of the candidates that the cell needs, and gives their number. */
  filter(candidates: Uint32Array, kept: Uint32Array): number {
    const { around, margin, halfWidth, witness } = this;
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
    if (least > farthest) {
      this.without(Infinity);
      return 0;
    }

    const base = least * margin + (margin - 1) * dimensions * halfWidth * halfWidth;
    const slope = 2 * halfWidth * margin;
    let count = 0;
    let greatestLead = 0;
    for (const octet of candidates) {
      let needed = false;
      for (let at = octet; at < octet + OCTET; at++) {
        let apart = 0;
        for (let axis = 0; axis < dimensions * LEAF_SIZE; axis += LEAF_SIZE)
          apart += Math.abs(points[at + axis] - points[nearest + axis]);
        const key = around.keyOf(points, at, LEAF_SIZE);
        const lead = base + slope * apart - key;
        if (!(key <= farthest && lead >= 0)) continue;
        needed = true;
        greatestLead = Math.max(greatestLead, lead);
      }
      if (needed) kept[count++] = octet;
    }

    const {
      origin,
      fields: { scale },
    } = this.index;
    this.distance = Math.sqrt(least) * scale;
    for (let axis = 0; axis < dimensions; axis++)
      witness[axis] = (points[nearest + axis * LEAF_SIZE] - origin[axis]) * scale;
    witness[dimensions] = greatestLead * scale * scale;
    if (this.distance > FARTHEST_WITNESS) witness[0] = NaN;
    return count;
  }
}
