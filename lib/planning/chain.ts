import { columnsOf, pack, Packed } from '../robot/packing.js';
import type { Frame } from '../robot/skeleton.js';

/** How many numbers a joint has in `drives`. */
export const DRIVE = 14;

/**
 * The joints from the base to one frame, and a point in that frame, as kernels read them. Its
 * variables are the values of a configuration that move the frame. The twin is native/planning/chain.hpp.
 */
export class Chain {
  /** For each variable, its place in a configuration. */
  readonly columns: Uint32Array;
  /** The columns of the base's pose, and then the point. */
  readonly ends: Float64Array;
  /** For each joint, from the base outwards: its variable, and 1 if it slides. */
  readonly joints: Uint32Array;
  /** For each joint: the columns of its mount, its multiplier and its offset. */
  readonly drives: Float64Array;

  constructor(readonly bytes: Uint8Array) {
    const packed = new Packed(bytes);
    this.columns = packed.next(Uint32Array);
    this.ends = packed.next(Float64Array);
    this.joints = packed.next(Uint32Array);
    this.drives = packed.next(Float64Array);
  }
}

/** The frames that carry one, from the first joint to that frame itself. */
export function framesTo(frames: readonly Frame[], frame: number): Frame[] {
  const outwards: Frame[] = [];
  for (; frame > 0; frame = frames[frame].parent) outwards.unshift(frames[frame]);
  return outwards;
}

export function chainTo(frames: readonly Frame[], frame: number, point: readonly number[]): Chain {
  const outwards = framesTo(frames, frame);
  const columns = [...new Set(outwards.map(({ column }) => column))];
  return new Chain(
    pack([
      Uint32Array.from(columns),
      Float64Array.from([...columnsOf(frames[0].mount), ...point]),
      Uint32Array.from(
        outwards.flatMap(({ column, slides }) => [columns.indexOf(column), +slides]),
      ),
      Float64Array.from(
        outwards.flatMap(({ mount, multiplier, offset }) => [
          ...columnsOf(mount),
          multiplier,
          offset,
        ]),
      ),
    ]),
  );
}
