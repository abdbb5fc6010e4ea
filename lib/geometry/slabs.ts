import type { PointLike } from '../core/input/rows.js';
import { clamp } from './arithmetic.js';

/** When a line is between the two faces of every axis. It misses the box if `entry > exit`. */
export interface SlabTimes {
  entry: number;
  exit: number;
  entryAxis: number;
  exitAxis: number;
}

function timeTo(bound: number, start: number, step: number): number {
  const gap = bound - start;
  return (Number.isFinite(gap) ? gap / step : ((bound / 2 - start / 2) / step) * 2) + 0;
}

/** The slab test (Kay and Kajiya, 1986), with no division by zero: a line in a face is inside. */
export function slabTimes(
  min: PointLike,
  max: PointLike,
  origin: PointLike,
  direction: PointLike,
): SlabTimes {
  const times = { entry: -Infinity, exit: Infinity, entryAxis: 0, exitAxis: 0 };
  for (let axis = 0; axis < min.length; axis++) {
    const [start, step] = [origin[axis], direction[axis]];
    if (step === 0) {
      if (start >= min[axis] && start <= max[axis]) continue;
      return { ...times, entry: Infinity, exit: -Infinity };
    }
    const entry = timeTo(step > 0 ? min[axis] : max[axis], start, step);
    const exit = timeTo(step > 0 ? max[axis] : min[axis], start, step);
    if (entry > times.entry) [times.entry, times.entryAxis] = [entry, axis];
    if (exit < times.exit) [times.exit, times.exitAxis] = [exit, axis];
  }
  return times;
}

/** Each time is rounded twice, so two that are truly equal may differ by this share. */
const SLACK = 2 * Number.EPSILON;

/** The part of the times from `near` to `far`. Rounding never loses a line that touches the box. */
export function clipTimes(
  times: Pick<SlabTimes, 'entry' | 'exit'>,
  near: number,
  far: number,
): [number, number] | undefined {
  const entry = Math.max(times.entry, near);
  const exit = Math.min(times.exit, far);
  if (near > far || entry === Infinity || exit === -Infinity) return undefined;
  if (entry <= exit) return [entry, exit];
  const touch = clamp(exit, near, far);
  return entry - exit <= SLACK * Math.abs(entry) ? [touch, touch] : undefined;
}
