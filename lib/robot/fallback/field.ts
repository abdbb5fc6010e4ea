// The twin of native/robot/field.hpp.

import type { CloudSearch } from '../../indexes/collision/index.js';
import { type Field, FIELD_RANGE } from '../scene.js';

/** The squared distance from the last point that `cellOf` took to the grid, in cells. */
let outside = 0;

function cellOf(grid: Float32Array, points: ArrayLike<number>, at: number, stride: number): number {
  let cell = 0;
  outside = 0;
  for (let axis = 0; axis < 3; axis++) {
    const units = (points[at + axis * stride] - grid[axis]) * grid[3];
    const within = Math.min(Math.max(units, 0), grid[4 + axis]);
    outside += (units - within) ** 2;
    cell += Math.floor(within) * (axis < 2 ? grid[7 + axis] : 1);
  }
  return cell;
}

export function fillField(cloud: CloudSearch, { grid, cells }: Field): void {
  cells.fill(FIELD_RANGE ** 2);
  cloud.forEachRunNear([0, 0, 0], Infinity, (points, begin, end, stride) => {
    for (let at = begin; at < end; at++) cells[cellOf(grid, points, at, stride)] = 0;
  });
  const from = new Uint8Array(cells.length);
  for (const stride of [grid[7], grid[8], 1]) {
    for (let pass = 0; pass < FIELD_RANGE; pass++) {
      const cost = Math.max(0, 2 * pass - 1);
      from.set(cells);
      for (let at = stride; at < cells.length; at++) {
        if (from[at] + cost < cells[at - stride]) cells[at - stride] = from[at] + cost;
        if (from[at - stride] + cost < cells[at]) cells[at] = from[at - stride] + cost;
      }
    }
  }
}

/** Whether a sphere surely holds no point. */
export function isClear({ grid, cells }: Field, center: ArrayLike<number>, reach: number): boolean {
  return (reach * grid[3]) ** 2 < cells[cellOf(grid, center, 0, 1)] + outside;
}
