// The obstacles of a world as kernels read them; the twin is native/robot/scene.hpp.

import { norm } from '../geometry/arithmetic.js';
import { Aabb, Isometry } from '../geometry/index.js';
import { columnsOf, pack, Pile, type Unpacked } from './packing.js';

/** A rounded box is also a ball, a capsule or a cuboid. A mesh is solid by one of two rules, or not. */
export const KINDS = [
  'roundedBox',
  'cylinder',
  'Capt',
  'VoxelTable',
  'surface',
  'winding',
  'evenodd',
] as const;
export type PartKind = (typeof KINDS)[number];

/** How many cells a field looks along each axis. */
export const FIELD_RANGE = 10;

/** Lower bounds on the distance to a cloud. */
export interface Field {
  /**
   * The lowest corner; the cells in a distance of 1; the highest corner, in cells; and how far apart
   * neighbours in x and in y are stored.
   */
  readonly grid: Float32Array;
  /**
   * For each cell, the squared gap to the nearest that has a point, in cells, up to the range. The
   * last axis varies fastest, and each row and layer is followed by `FIELD_RANGE` spare ones.
   */
  readonly cells: Uint8Array;
}

/** One obstacle that is not empty. */
export interface Part {
  readonly kind: PartKind;
  /** Its place in the caller's list. */
  readonly number: number;
  readonly pose?: Isometry;
  /** Around it, before the pose. */
  readonly box: Aabb;
  /** Its half extents, and the radius that rounds it or its points. A cylinder's radius is the first. */
  readonly sizes?: readonly number[];
  /** Where in the blocks a cloud or a mesh starts, and where the outline of a mesh does. */
  readonly starts?: readonly number[];
  /** Of a cloud. */
  readonly field?: Field;
}

export interface PackedWorld {
  /** How many obstacles were given, empty ones included. */
  readonly size: number;
  readonly parts: readonly Part[];
  readonly scene: Uint8Array;
  readonly blocks: Uint8Array;
}

/** What a first look in float32 may be off by, as a share of the lengths that it involves. */
export const ROUGHNESS = 2 ** -18;
/** Its square does not underflow in float32. */
const LEAST_SLACK = 1e-18;
const OCTET = 8;
/** How many `roughNumbers` a part has. */
export const ROUGH_NUMBERS = 26;

/** Each comment lists the numbers for one part. */
export const SCENE = {
  /** Its kind, 1 if it has a pose, and its two starts; for a cloud, the second is that of its cells. */
  parts: Uint32Array,
  /** The columns of its pose, and its four sizes. */
  numbers: Float64Array,
  /** The same; its slack, which is `ROUGHNESS` of its coordinates; and the grid of its field. */
  roughNumbers: Float32Array,
  /** For eight parts and each axis, their minima and then their maxima in the world, with the slack. */
  boxes: Float32Array,
  /** Those of all the fields. */
  cells: Uint8Array,
};
export type Scene = Unpacked<typeof SCENE>;

/** The x, y, z and radius of a ball around a part. */
export function ballAround({ kind, box, pose, sizes = [] }: Part): number[] {
  const center = pose?.transformPoint(box.center) ?? box.center;
  return [
    ...center,
    kind === 'roundedBox' ? norm(sizes.slice(0, 3)) + sizes[3] : norm(box.size) / 2,
  ];
}

/** The place in `boxes` of a part's minimum on an axis, or of its maximum. */
export function boundAt(part: number, axis: number, side: 0 | 1): number {
  return ((part >> 3) * 6 + 2 * axis + side) * OCTET + (part & 7);
}

export function sceneOf(parts: readonly Part[]): Uint8Array {
  const identity = Isometry.identity(3);
  const words = new Uint32Array(4 * parts.length);
  const numbers = new Float64Array(16 * parts.length);
  const roughNumbers = new Float32Array(ROUGH_NUMBERS * parts.length);
  const boxes = new Float32Array(6 * OCTET * Math.ceil(parts.length / OCTET));
  const cells = new Pile();
  parts.forEach(({ kind, pose, box, sizes = [0, 0, 0, 0], starts = [], field }, part) => {
    const own = [...columnsOf(pose ?? identity), ...sizes];
    const lengths = [...box.min, ...box.max, ...(pose?.translation ?? [])];
    const slack = lengths.reduce((sum, x) => sum + ROUGHNESS * Math.abs(x), LEAST_SLACK);
    words.set([KINDS.indexOf(kind), pose ? 1 : 0, ...starts], 4 * part);
    if (field) words[4 * part + 3] = cells.add(field.cells);
    numbers.set(own, 16 * part);
    roughNumbers.set([...own, slack, ...(field?.grid ?? [])], ROUGH_NUMBERS * part);
    const { min, max } = pose ? box.transformBy(pose) : box;
    for (let axis = 0; axis < 3; axis++) {
      boxes[boundAt(part, axis, 0)] = min[axis] - slack;
      boxes[boundAt(part, axis, 1)] = max[axis] + slack;
    }
  });
  return pack(SCENE, { parts: words, numbers, roughNumbers, boxes, cells: cells.join() });
}
