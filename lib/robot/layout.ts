import { floatsFor } from '../core/bytes/sections.js';
import { unpack, type Unpacked } from './packing.js';

/** The real shapes of a robot as kernels read them; the twin is native/robot/shapes.hpp. */
export const SHAPE_TABLE = {
  /** The number of values in a configuration. */
  columns: Uint32Array,
  /** For each frame: its parent, its column, and 1 if it slides. */
  frames: Uint32Array,
  /** For each frame: its multiplier, its offset, and the distance of its mount from its parent. */
  drives: Float64Array,
  /** For each frame: the columns of its mount. */
  mounts: Float64Array,
  /** For each link: its frame, its first part, and the end of its parts. */
  links: Uint32Array,
  /** The shapes as a world, each in the frame of its link. */
  blocks: Uint8Array,
  scene: Uint8Array,
  /** For each part: x, y, z and the radius of a ball around it. */
  balls: Float64Array,
};

/** Stands for the robot's precision. */
const FLOATS = floatsFor('float64');

/**
 * A robot as kernels read it, in its own precision; the twin is native/robot/table.hpp. A group is a
 * run of one link's spheres, under one bound. Each comment lists the numbers of one record.
 */
const ROBOT_TABLE = {
  /** The number of values in a configuration, and 1 for float32. */
  settings: Uint32Array,
  /** Rounding changes no gap by more than the first, plus the second for each length that joints slide. */
  rounding: Float64Array,
  frames: SHAPE_TABLE.frames,
  drives: SHAPE_TABLE.drives,
  mounts: FLOATS,
  /** For each group: its frame, its first sphere, and the end of its spheres. */
  groups: Uint32Array,
  groupLinks: Uint32Array,
  /** For each group: how far it reaches from the axis of its frame, and from the origin. */
  levers: Float64Array,
  /** For each group, and for each sphere: x, y and z in the frame, and the radius. */
  bounds: FLOATS,
  spheres: FLOATS,
  /** Not rounded. */
  radii: Float64Array,
  /** For each pair of groups to test: the two, and the last frame that carries both. */
  pairs: Uint32Array,
  /**
   * For each pair with a group in that frame: the levers of that group about the first joint on the
   * way to the other. For any other pair, Infinity twice.
   */
  pairLevers: Float64Array,
  /** For native kernels alone: the spheres by column, and room to read a vector past them. */
  sphereColumns: FLOATS,
  /** A `SHAPE_TABLE`, or nothing if the spheres decide. */
  shapes: Uint8Array,
};

export function robotLayout(single: boolean): typeof ROBOT_TABLE {
  const type = floatsFor(single ? 'float32' : 'float64');
  return { ...ROBOT_TABLE, mounts: type, bounds: type, spheres: type, sphereColumns: type };
}

export type RobotTable = Unpacked<typeof ROBOT_TABLE> & {
  readonly columns: number;
  readonly single: boolean;
};

export function readTable(bytes: Uint8Array): RobotTable {
  const [columns, single] = unpack({ settings: Uint32Array }, bytes).settings;
  return { ...unpack(robotLayout(single === 1), bytes), columns, single: single === 1 };
}
