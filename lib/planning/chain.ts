import type { Frame } from '../robot/frames.js';
import { columnsOf, pack, unpack, type Unpacked } from '../robot/packing.js';

/** How many numbers a joint has in `drives`. */
export const DRIVE = 14;

/**
 * The joints from the base to one frame, and a point in that frame, as kernels read them. Its
 * variables are the values of a configuration that move the frame. The twin is native/planning/chain.hpp.
 */
const CHAIN = {
  /** For each variable, its place in a configuration. */
  columns: Uint32Array,
  /** The columns of the base's pose, and then the point. */
  ends: Float64Array,
  /** For each joint, from the base outwards: its variable, and 1 if it slides. */
  joints: Uint32Array,
  /** For each joint: the columns of its mount, its multiplier and its offset. */
  drives: Float64Array,
};

export type Chain = Unpacked<typeof CHAIN> & { readonly bytes: Uint8Array };

export const readChain = (bytes: Uint8Array): Chain => ({ ...unpack(CHAIN, bytes), bytes });

/** The frames that carry one, from the first joint to that frame itself. */
export function framesTo(frames: readonly Frame[], frame: number): Frame[] {
  const outwards: Frame[] = [];
  for (; frame > 0; frame = frames[frame].parent) outwards.unshift(frames[frame]);
  return outwards;
}

export function chainTo(frames: readonly Frame[], frame: number, point: readonly number[]): Chain {
  const outwards = framesTo(frames, frame);
  const columns = [...new Set(outwards.map(({ column }) => column))];
  return readChain(
    pack(CHAIN, {
      columns,
      ends: [...columnsOf(frames[0].mount), ...point],
      joints: outwards.flatMap(({ column, slides }) => [columns.indexOf(column), +slides]),
      drives: outwards.flatMap(({ mount, multiplier, offset }) => [
        ...columnsOf(mount),
        multiplier,
        offset,
      ]),
    }),
  );
}
