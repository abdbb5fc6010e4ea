import { TARGET } from '../kernel.js';
import type { Linearization } from './linearization.js';

const MOST_STEPS = 64;
const STEPS_PER_REVIEW = 8;
const LEAST_PROGRESS = 0.5;
const DAMPING = 0.1;
const LEAST_DAMPING = 1e-10;

const error = new Float64Array(6);

/** Whether the chain's values were brought to the target. native/planning/descent.hpp explains the steps. */
export function descend(arm: Linearization, target: Float64Array): boolean {
  const { tip } = arm;
  const [lengthWeight, angleWeight] = [target[TARGET.lengthWeight], target[TARGET.angleWeight]];
  let reviewed = Infinity;
  for (let step = 0; step < MOST_STEPS; step++) {
    arm.pose();
    let squaredDistance = 0;
    let squaredChord = 0;
    for (let at = 0; at < 9; at++) squaredChord += (target[at] - tip[at]) * (target[at] - tip[at]);
    const toAngle = (3 * angleWeight) / (6 - 0.5 * squaredChord);
    for (let row = 0; row < 3; row++) {
      const gap = target[9 + row] - tip[9 + row];
      squaredDistance += gap * gap;
      error[row] = gap * lengthWeight;
      const [next, last] = [(row + 1) % 3, (row + 2) % 3];
      let sine = 0;
      for (let at = 0; at < 9; at += 3)
        sine += tip[at + next] * target[at + last] - tip[at + last] * target[at + next];
      error[3 + row] = sine * toAngle;
    }
    if (
      squaredDistance <= target[TARGET.squaredDistance] &&
      squaredChord <= target[TARGET.squaredChord]
    )
      return true;
    const cost =
      squaredDistance * (lengthWeight * lengthWeight) +
      squaredChord * (0.5 * angleWeight * angleWeight);
    if (step % STEPS_PER_REVIEW === 0) {
      if (!(cost < reviewed * LEAST_PROGRESS)) return false;
      reviewed = cost;
    }
    arm.differentiate(lengthWeight, angleWeight);
    move(arm, target, cost * DAMPING + LEAST_DAMPING);
  }
  return false;
}

function move(arm: Linearization, target: Float64Array, damping: number): void {
  const { values, jacobian } = arm;
  for (let variable = 0; variable < values.length; variable++) {
    const at = TARGET.variables + 3 * variable;
    const pull = arm.project(variable, error);
    const isHeld =
      (values[variable] <= target[at] && pull < 0) ||
      (target[at + 1] <= values[variable] && 0 < pull);
    for (let row = 0; row < 6; row++) jacobian[6 * variable + row] *= isHeld ? 0 : target[at + 2];
  }
  arm.factor(damping);
  arm.solve(error);
  for (let variable = 0; variable < values.length; variable++) {
    const at = TARGET.variables + 3 * variable;
    const moved = values[variable] + arm.project(variable, error) * target[at + 2];
    values[variable] =
      moved < target[at] ? target[at] : target[at + 1] < moved ? target[at + 1] : moved;
  }
}
