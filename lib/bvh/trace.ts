import { invariant } from '../core/errors.js';
import type { HitList } from '../core/hit-list.js';
import { Frontier } from './frontier.js';
import { cornersAt, EMPTY, leafOf, type Mesh, WIDTH } from './layout.js';
import { inverseScale, RayFrame } from './ray-frame.js';

const frame = new RayFrame();
const frontier = new Frontier();

/** Covers the roundings that are relative to a time, in either precision. */
const SLACK = 1 + 2 ** -20;

/** The time of the hit that `trace` last gave. */
export const lastTime = new Float64Array(1);

/**
 * The place of a ray's first hit, or of any, or -1. Given a list, it appends every hit instead.
 * `ray` is rounded, and followed by `near` and `far`. As in native/bvh/trace.hpp, boxes only
 * discard what `RayFrame` would certainly miss.
 */
export function trace(mesh: Mesh, ray: Float64Array, anyWillDo: boolean, all?: HitList): number {
  if (!frame.aim(ray, mesh.bounds)) return -1;
  const { boxes, children, corners, ids, single, counts } = mesh;
  const near = ray[6];
  let time = Math.min(ray[7], Number.MAX_VALUE);
  let place = -1;

  // Boxes are crossed at a speed near 1, so that no product overflows.
  const unit = inverseScale(frame.speed);
  const margin = frame.reach * 2 ** -40 + (single ? 2 ** -126 : 2 ** -1022) * (1 + 1 / unit);
  const xPace = inversePace(ray[3] * unit);
  const yPace = inversePace(ray[4] * unit);
  const zPace = inversePace(ray[5] * unit);
  const xMargin = margin * Math.abs(xPace);
  const yMargin = margin * Math.abs(yPace);
  const zMargin = margin * Math.abs(zPace);
  const xFront = +(xPace < 0) * WIDTH;
  const yFront = (2 + +(yPace < 0)) * WIDTH;
  const zFront = (4 + +(zPace < 0)) * WIDTH;
  const x = ray[0];
  const y = ray[1];
  const z = ray[2];
  const start = near / unit / SLACK;
  let end = (time / unit) * SLACK;

  frontier.open(mesh);
  for (let child = 0; child !== EMPTY; child = frontier.pop(end)) {
    if (child >= 0) {
      invariant(child < counts.nodes, 'children exist');
      for (let slot = 0, at = child * 6 * WIDTH; slot < WIDTH; slot++, at++) {
        const entry = greatest(
          (boxes[at + xFront] - x) * xPace - xMargin,
          (boxes[at + yFront] - y) * yPace - yMargin,
          (boxes[at + zFront] - z) * zPace - zMargin,
        );
        const exit = -greatest(
          (x - boxes[at + (xFront ^ WIDTH)]) * xPace - xMargin,
          (y - boxes[at + (yFront ^ WIDTH)]) * yPace - yMargin,
          (z - boxes[at + (zFront ^ WIDTH)]) * zPace - zMargin,
        );
        if (entry <= exit && entry <= end && exit >= start)
          frontier.push(entry, children[child * WIDTH + slot]);
      }
      continue;
    }
    invariant(leafOf(child) < counts.leaves, 'leaves exist');
    for (let found = leafOf(child) * WIDTH, last = found + WIDTH; found < last; found++) {
      const exact = frame.timeOf(corners, cornersAt(found));
      const when = (single ? Math.fround(exact) : exact) + 0;
      if (!(when >= near && when <= time)) continue;
      if (all !== undefined) {
        all.push(found);
      } else if (anyWillDo) {
        return found;
      } else if (when < time || place < 0 || ids[found] < ids[place]) {
        place = found;
        time = when;
        end = (time / unit) * SLACK;
      }
    }
  }
  lastTime[0] = time;
  return place;
}

/** Finite, and of the direction's sign. The drift that it adds is far within the margin. */
function inversePace(direction: number): number {
  return Math.abs(direction) < 1e-20 ? (direction < 0 ? -1e20 : 1e20) : 1 / direction;
}

/** `Math.max` is slower, as it must mind NaN and signed zeros. */
function greatest(a: number, b: number, c: number): number {
  const larger = a > b ? a : b;
  return larger > c ? larger : c;
}
