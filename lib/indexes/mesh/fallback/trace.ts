import { invariant } from '../../../core/base/errors.js';
import type { HitList } from '../../../core/buffers/hit-list.js';
import { scratch } from '../../../core/buffers/scratch.js';
import { inverseScale } from '../../../geometry/expansion.js';
import { EMPTY, leafOf, WIDTH } from '../../../search/hierarchy/layout.js';
import { cornersAt, type Mesh } from '../layout.js';
import { RayFrame } from '../ray-frame.js';
import { TraversalStack } from './traversal-stack.js';

const frame = new RayFrame();
const stack = new TraversalStack();
const details = scratch.distances;

/** A pace that stands for a standstill. Boxes grow by the drift that it adds. */
const CRAWL = 2 ** -700;

/**
 * Answers as `MeshKernel.castFirst` or `castAny` does. Given a list, it appends every hit instead.
 * `ray` is rounded, and followed by `near` and `far`. As in native/indexes/mesh/trace.hpp, boxes only
 * discard what `RayFrame` would certainly miss.
 */
export function trace(mesh: Mesh, ray: Float64Array, anyWillDo: boolean, all?: HitList): number {
  if (!frame.aim(ray, mesh.bounds)) return -1;
  const { boxes, children, corners, ids, single, counts } = mesh;
  // Covers the errors that are relative to a time: those of `RayFrame`, and the roundings here.
  const slack = single ? 1 + 2 ** -20 : 1 + 2 ** -32;
  const near = ray[6];
  let time = Math.min(ray[7], Number.MAX_VALUE);
  let place = -1;

  // Boxes are crossed at a speed near 1, so that no product overflows.
  const unit = inverseScale(frame.speed);
  const margin = 2 * CRAWL * frame.reach + (single ? 2 ** -126 : 2 ** -1022) * (1 + 1 / unit);
  const xPace = inversePace(ray[3] * unit);
  const yPace = inversePace(ray[4] * unit);
  const zPace = inversePace(ray[5] * unit);
  const xMargin = margin * Math.sign(xPace);
  const xLatePace = xPace * slack;
  const yMargin = margin * Math.sign(yPace);
  const yLatePace = yPace * slack;
  const zMargin = margin * Math.sign(zPace);
  const zLatePace = zPace * slack;
  const xFront = +(xPace < 0) * WIDTH;
  const yFront = (2 + +(yPace < 0)) * WIDTH;
  const zFront = (4 + +(zPace < 0)) * WIDTH;
  const x = ray[0];
  const y = ray[1];
  const z = ray[2];
  const start = near / unit / slack;
  let end = (time / unit) * slack;

  stack.open(mesh);
  for (let child = 0; child !== EMPTY; child = stack.pop(end)) {
    if (child >= 0) {
      invariant(child < counts.nodes, 'children exist');
      for (let slot = 0, at = child * 6 * WIDTH; slot < WIDTH; slot++, at++) {
        const xIn = (boxes[at + xFront] - x - xMargin) * xPace;
        const yIn = (boxes[at + yFront] - y - yMargin) * yPace;
        const zIn = (boxes[at + zFront] - z - zMargin) * zPace;
        const xOut = (boxes[at + (xFront ^ WIDTH)] - x + xMargin) * xLatePace;
        const yOut = (boxes[at + (yFront ^ WIDTH)] - y + yMargin) * yLatePace;
        const zOut = (boxes[at + (zFront ^ WIDTH)] - z + zMargin) * zLatePace;
        // One branch in place of the several that minima and maxima would mispredict.
        const apart = +(xIn > yOut) | +(xIn > zOut) | +(yIn > xOut) | +(yIn > zOut);
        if (apart | +(zIn > xOut) | +(zIn > yOut)) continue;
        const entry = Math.max(xIn, yIn, zIn);
        if (entry <= end && xOut >= start && yOut >= start && zOut >= start)
          stack.push(entry, children[child * WIDTH + slot]);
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
        time = details[3] = when;
        for (let corner = 0; corner < 3; corner++) details[corner] = frame.weights[corner];
        end = (time / unit) * slack;
      }
    }
  }
  return place;
}

/** Finite, and of the direction's sign. */
function inversePace(direction: number): number {
  return 1 / (Math.abs(direction) >= CRAWL ? direction : direction < 0 ? -CRAWL : CRAWL);
}
