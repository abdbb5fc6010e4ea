import { boxOfPart } from './boxes.js';
import {
  FIRST_VERTEX,
  HOLDS_NORTH_POLE,
  HOLDS_SOUTH_POLE,
  PART_WORDS,
  type Shapes,
  TAG,
  VERTICES,
} from './layout.js';

/** Of a ring that goes round the poles, weighted by longitude. */
function meanLatitude({ xs, ys, parts }: Shapes, ring: number): number {
  const clamped = (x: number): number => Math.max(-180, Math.min(180, x));
  const first = parts[ring * PART_WORDS + FIRST_VERTEX];
  const last = first + parts[ring * PART_WORDS + VERTICES] - 1;
  let area = 0;
  let turn = 0;
  for (let at = first; at < last; at++) {
    const run = clamped(xs[at + 1]) - clamped(xs[at]);
    if (Number.isNaN(run)) continue;
    area += (run * (ys[at] + ys[at + 1])) / 2;
    turn += run;
  }
  return area / turn;
}

/** A shell holds the side that its holes are on, and without a hole that tells, the nearer pole. */
function shellHoldsNorth(shapes: Shapes, shell: number, polarHole: number | undefined): boolean {
  const latitude = meanLatitude(shapes, shell);
  if (polarHole !== undefined) return meanLatitude(shapes, polarHole) >= latitude;
  const [, south, , north] = boxOfPart(shapes, shell);
  for (let hole = shell + 1; hole * PART_WORDS < shapes.parts.length; hole++) {
    const [, low, , high] = boxOfPart(shapes, hole);
    if (low > high) continue;
    if (high > north) return true;
    if (low < south) return false;
  }
  return latitude >= 0;
}

/** Says which pole each of the `polar` rings holds, in the polygon that was read last. */
export function markPoles(
  shapes: Shapes & { parts: number[] },
  shell: number,
  polar: readonly number[],
): void {
  const divide = polar[0] === shell ? meanLatitude(shapes, shell) : 0;
  for (const ring of polar) {
    const north =
      ring === shell
        ? shellHoldsNorth(shapes, shell, polar.at(1))
        : meanLatitude(shapes, ring) >= divide;
    shapes.parts[ring * PART_WORDS + TAG] |= north ? HOLDS_NORTH_POLE : HOLDS_SOUTH_POLE;
  }
}
