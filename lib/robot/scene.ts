// The obstacles of a world as kernels read them; the twin is native/robot/scene.hpp.

import { Aabb, Isometry } from '../geometry/index.js';
import { columnsOf, pack, Packed } from './packing.js';

/** A rounded box is also a ball, a capsule or a cuboid. A mesh is solid by one of two rules, or not. */
export const KINDS = [
  'roundedBox',
  'cylinder',
  'Capt',
  'VoxelTable',
  'surface',
  'windingSolid',
  'evenOddSolid',
] as const;
export type PartKind = (typeof KINDS)[number];

/** One obstacle that is not empty. */
export interface Part {
  readonly kind: PartKind;
  /** Its place in the caller's list. */
  readonly number: number;
  readonly pose?: Isometry;
  /** Around it, before the pose. */
  readonly box: Aabb;
  /** Of a shape: its half extents, and the radius that rounds it. A cylinder's radius is the first. */
  readonly sizes?: readonly number[];
  /** Where in the blocks a cloud or a mesh starts, and where a mesh's interior does. */
  readonly starts?: readonly number[];
}

export interface PackedWorld {
  readonly parts: readonly Part[];
  readonly scene: Uint8Array;
  readonly blocks: Uint8Array;
}

/** What a first look in float32 may be off by, as a share of the lengths that it involves. */
export const ROUGHNESS = 2 ** -18;
/** Its square does not underflow in float32. */
const LEAST_SLACK = 1e-18;
const OCTET = 8;

/** Each comment lists the numbers for one part. */
export class Scene {
  /** Its kind, 1 if it has a pose, and its two starts. */
  readonly parts: Uint32Array;
  /** The columns of its pose, and its four sizes. */
  readonly numbers: Float64Array;
  /** The same, and then its slack: `ROUGHNESS` of its coordinates. */
  readonly roughNumbers: Float32Array;
  /** For eight parts and each axis, their minima and then their maxima in the world, with the slack. */
  readonly boxes: Float32Array;

  constructor(bytes: Uint8Array) {
    const packed = new Packed(bytes);
    this.parts = packed.next(Uint32Array);
    this.numbers = packed.next(Float64Array);
    this.roughNumbers = packed.next(Float32Array);
    this.boxes = packed.next(Float32Array);
  }
}

/** The place in `boxes` of a part's minimum on an axis, or of its maximum. */
export function boundAt(part: number, axis: number, side: 0 | 1): number {
  return ((part >> 3) * 6 + 2 * axis + side) * OCTET + (part & 7);
}

export function sceneOf(parts: readonly Part[]): Uint8Array {
  const identity = Isometry.identity(3);
  const words = new Uint32Array(4 * parts.length);
  const numbers = new Float64Array(16 * parts.length);
  const roughNumbers = new Float32Array(17 * parts.length);
  const boxes = new Float32Array(6 * OCTET * Math.ceil(parts.length / OCTET));
  parts.forEach(({ kind, pose, box, sizes = [0, 0, 0, 0], starts = [] }, part) => {
    const own = [...columnsOf(pose ?? identity), ...sizes];
    const lengths = [...box.min, ...box.max, ...(pose?.translation ?? [])];
    const slack = lengths.reduce((sum, x) => sum + ROUGHNESS * Math.abs(x), LEAST_SLACK);
    words.set([KINDS.indexOf(kind), pose ? 1 : 0, ...starts], 4 * part);
    numbers.set(own, 16 * part);
    roughNumbers.set([...own, slack], 17 * part);
    const { min, max } = pose ? box.transformBy(pose) : box;
    for (let axis = 0; axis < 3; axis++) {
      boxes[boundAt(part, axis, 0)] = min[axis] - slack;
      boxes[boundAt(part, axis, 1)] = max[axis] + slack;
    }
  });
  return pack([words, numbers, roughNumbers, boxes]);
}
