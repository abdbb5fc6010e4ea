import type { Floats } from '../../core/base/arrays.js';
import type { RobotTable } from '../layout.js';
import { type Round, Trigonometry } from './trigonometry.js';

/** The steps of native/robot/kinematics.hpp, for one configuration at a time. */
export class Kinematics {
  readonly round: Round;
  /** The configuration, which the caller writes before `pose`. */
  readonly q: Float64Array;
  /** For each group, and for each sphere that is placed: x, y and z in the world. */
  readonly bounds: Float64Array;
  readonly centers: Float64Array;
  /** More than rounding changes any gap by, in this configuration. */
  rounding = 0;

  /** The columns of each frame. */
  private readonly poses: Float64Array;
  private readonly isPlaced: Uint8Array;
  private readonly trigonometry: Trigonometry;

  constructor(readonly table: RobotTable) {
    this.round = table.single ? Math.fround : (value) => value;
    this.trigonometry = new Trigonometry(this.round, table.single);
    this.q = new Float64Array(table.columns);
    this.poses = Float64Array.from(table.mounts);
    this.bounds = new Float64Array(table.groups.length);
    this.centers = new Float64Array(3 * table.radii.length);
    this.isPlaced = new Uint8Array(table.groups.length / 3);
  }

  /** Places the frames and the bounds. */
  pose(): void {
    const { table, poses, round } = this;
    const { frames, drives, mounts, groups } = table;
    let slid = 0;
    for (let frame = 1; frame < frames.length / 3; frame++) {
      const [parent, at] = [frames[3 * frame], 12 * frame];
      for (let column = at; column < at + 9; column += 3)
        this.turn(parent, mounts, column, poses, column);
      this.move(parent, mounts, at + 9, poses, at + 9);
      const value = drives[3 * frame] * this.q[frames[3 * frame + 1]] + drives[3 * frame + 1];
      if (frames[3 * frame + 2] === 0) {
        this.spin(at, value);
        continue;
      }
      slid += Math.abs(value);
      for (let row = at; row < at + 3; row++)
        poses[row + 9] = round(poses[row + 9] + round(poses[row + 6] * round(value)));
    }
    this.rounding = table.rounding[0] + table.rounding[1] * slid;
    this.isPlaced.fill(0);
    for (let group = 0; group < this.isPlaced.length; group++)
      this.move(groups[3 * group], table.bounds, 4 * group, this.bounds, 3 * group);
  }

  /** Places the spheres of a group, unless they are placed. */
  place(group: number): void {
    if (this.isPlaced[group]) return;
    this.isPlaced[group] = 1;
    const { groups, spheres } = this.table;
    for (let sphere = groups[3 * group + 1]; sphere < groups[3 * group + 2]; sphere++)
      this.move(groups[3 * group], spheres, 4 * sphere, this.centers, 3 * sphere);
  }

  private spin(at: number, angle: number): void {
    const { poses, round, trigonometry } = this;
    trigonometry.turnTo(angle);
    const { sine, cosine } = trigonometry;
    for (let row = at; row < at + 3; row++) {
      const x = poses[row];
      const y = poses[row + 3];
      poses[row] = round(round(x * cosine) + round(y * sine));
      poses[row + 3] = round(round(y * cosine) - round(x * sine));
    }
  }

  /** Takes a vector from a frame to the world. */
  private turn(frame: number, from: Floats, at: number, to: Float64Array, place: number): void {
    const { poses, round } = this;
    for (let row = 12 * frame; row < 12 * frame + 3; row++) {
      const sum = round(round(poses[row] * from[at]) + round(poses[row + 3] * from[at + 1]));
      to[place++] = round(sum + round(poses[row + 6] * from[at + 2]));
    }
  }

  /** Takes a point from a frame to the world. */
  private move(frame: number, from: Floats, at: number, to: Float64Array, place: number): void {
    this.turn(frame, from, at, to, place);
    for (let axis = 0; axis < 3; axis++)
      to[place + axis] = this.round(to[place + axis] + this.poses[12 * frame + 9 + axis]);
  }
}

/** Whether two of the centres are within `reach`, as the robot's precision finds it. */
export function areWithin(
  centers: ArrayLike<number>,
  a: number,
  b: number,
  reach: number,
  round: Round,
): boolean {
  const x = round(centers[3 * a] - centers[3 * b]);
  const y = round(centers[3 * a + 1] - centers[3 * b + 1]);
  const z = round(centers[3 * a + 2] - centers[3 * b + 2]);
  return round(round(round(x * x) + round(y * y)) + round(z * z)) <= round(reach * reach);
}
