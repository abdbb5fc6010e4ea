import type { Box } from '../boxes.js';

/** The boxes of one node: `width` minima and then as many maxima, for x and then for y. */
export interface Boxes {
  readonly bounds: ArrayLike<number>;
  readonly at: number;
  readonly width: number;
  /** How many lanes are in use. */
  readonly count: number;
}

export function boxIn({ bounds, at, width }: Boxes, lane: number): Box {
  const first = at + lane;
  return [
    bounds[first],
    bounds[first + 2 * width],
    bounds[first + width],
    bounds[first + 3 * width],
  ];
}

export function overlaps({ bounds, at, width }: Boxes, lane: number, box: Box): boolean {
  const first = at + lane;
  return (
    bounds[first] <= box[2] &&
    box[0] <= bounds[first + width] &&
    bounds[first + 2 * width] <= box[3] &&
    box[1] <= bounds[first + 3 * width]
  );
}
