import { Trigonometry } from '../../robot/fallback/trigonometry.js';
import { type Chain, DRIVE } from '../chain.js';

const trigonometry = new Trigonometry((value) => value, false);

/** The steps of native/planning/linearization.hpp, for one configuration at a time. */
export class Linearization {
  /** The chain's variables, which the caller writes before `pose`. */
  readonly values: Float64Array;
  /** The last frame's three axes, and then the chain's point, in the world. */
  readonly tip = new Float64Array(12);
  /** For each joint, its axis and its origin in the world. */
  readonly lines: Float64Array;
  /** For each variable, the linear and then the angular velocity that it gives the tip. */
  readonly jacobian: Float64Array;

  /** L below the diagonal, and the inverse of D on it. */
  private readonly factors = new Float64Array(36);
  private readonly scaledRow = new Float64Array(6);

  constructor(readonly chain: Chain) {
    this.values = new Float64Array(chain.columns.length);
    this.lines = new Float64Array(3 * chain.joints.length);
    this.jacobian = new Float64Array(6 * chain.columns.length);
  }

  pose(): void {
    const { tip, lines, values } = this;
    const { ends, joints, drives } = this.chain;
    for (let at = 0; at < 12; at++) tip[at] = ends[at];
    for (let joint = 0; joint < joints.length / 2; joint++) {
      const at = DRIVE * joint;
      const value = drives[at + 12] * values[joints[2 * joint]] + drives[at + 13];
      const slides = joints[2 * joint + 1] !== 0;
      trigonometry.turnTo(slides ? 0 : value);
      const { sine, cosine } = trigonometry;
      for (let row = 0; row < 3; row++) {
        const a = tip[row];
        const b = tip[3 + row];
        const c = tip[6 + row];
        const x = a * drives[at] + b * drives[at + 1] + c * drives[at + 2];
        const y = a * drives[at + 3] + b * drives[at + 4] + c * drives[at + 5];
        const z = a * drives[at + 6] + b * drives[at + 7] + c * drives[at + 8];
        const origin =
          a * drives[at + 9] + b * drives[at + 10] + c * drives[at + 11] + tip[9 + row];
        tip[row] = x * cosine + y * sine;
        tip[3 + row] = y * cosine - x * sine;
        tip[6 + row] = lines[6 * joint + row] = z;
        tip[9 + row] = lines[6 * joint + 3 + row] = slides ? origin + z * value : origin;
      }
    }
    for (let row = 0; row < 3; row++)
      tip[9 + row] += tip[row] * ends[12] + tip[3 + row] * ends[13] + tip[6 + row] * ends[14];
  }

  /** Fills the Jacobian of the last `pose`, with its linear and its angular rows weighted. */
  differentiate(lengthWeight: number, angleWeight: number): void {
    const { tip, lines, jacobian } = this;
    const { joints, drives } = this.chain;
    for (let at = 0; at < jacobian.length; at++) jacobian[at] = 0;
    for (let joint = 0; joint < joints.length / 2; joint++) {
      const column = 6 * joints[2 * joint];
      const line = 6 * joint;
      const linear = drives[DRIVE * joint + 12] * lengthWeight;
      const angular = drives[DRIVE * joint + 12] * angleWeight;
      for (let row = 0; row < 3; row++) {
        if (joints[2 * joint + 1] !== 0) {
          jacobian[column + row] += lines[line + row] * linear;
          continue;
        }
        const next = row === 2 ? 0 : row + 1;
        const last = 3 - row - next;
        jacobian[column + row] +=
          (lines[line + next] * (tip[9 + last] - lines[line + 3 + last]) -
            lines[line + last] * (tip[9 + next] - lines[line + 3 + next])) *
          linear;
        jacobian[column + 3 + row] += lines[line + row] * angular;
      }
    }
  }

  /** Factors J Jᵀ + damping I as L D Lᵀ. */
  factor(damping: number): void {
    const { jacobian, factors, scaledRow } = this;
    for (let row = 0; row < 6; row++) {
      for (let column = 0; column <= row; column++) {
        let sum = column === row ? damping : 0;
        for (let at = 0; at < jacobian.length; at += 6)
          sum += jacobian[at + row] * jacobian[at + column];
        for (let at = 0; at < column; at++) sum -= scaledRow[at] * factors[6 * column + at];
        scaledRow[column] = sum;
        factors[6 * row + column] = column === row ? 1 / sum : sum * factors[7 * column];
      }
    }
  }

  /** Divides six numbers by the matrix of `factor`, in place. */
  solve(twist: Float64Array): void {
    const { factors } = this;
    for (let row = 1; row < 6; row++)
      for (let at = 0; at < row; at++) twist[row] -= factors[6 * row + at] * twist[at];
    for (let row = 5; row >= 0; row--) {
      twist[row] *= factors[7 * row];
      for (let at = row + 1; at < 6; at++) twist[row] -= factors[6 * at + row] * twist[at];
    }
  }

  /** The product of a variable's column with six numbers. */
  project(variable: number, twist: Float64Array): number {
    let sum = 0;
    for (let row = 0; row < 6; row++) sum += this.jacobian[6 * variable + row] * twist[row];
    return sum;
  }
}
