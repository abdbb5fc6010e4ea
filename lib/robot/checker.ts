import type { RobotKernel } from './kernel.js';
import type { Rules } from './rules.js';
import type { PackedWorld } from './scene.js';

/** A robot in a world, with its options read once. It validates nothing, for a planner's inner loop. */
export class Checker {
  /** `step` and `margin` are the caller's, as `checkMotion` gives them. */
  constructor(
    readonly kernel: RobotKernel,
    readonly table: Uint8Array,
    readonly world: PackedWorld,
    readonly rules: Rules,
    readonly step: number,
    readonly margin: number,
  ) {}

  /** Sets a flag for each configuration that collides. */
  collidesRows(rows: Float64Array, flags: Uint8Array): void {
    const { scene, blocks } = this.world;
    void this.kernel.collidesBatch(this.table, scene, blocks, this.rules, rows, flags, 1, false);
  }

  /** The kernel's answer for the motion whose two ends are in the scratch input. */
  motion(step: number, margin: number): number {
    const { scene, blocks } = this.world;
    return this.kernel.motionCollides(this.table, scene, blocks, this.rules, step, margin);
  }
}
