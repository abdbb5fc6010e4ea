// Exact tests on the edge from vertex `edge` to the next; twin of native/indexes/polygons/edge.hpp.
import { orientation } from '../../../geometry/orientation.js';

export type Box = readonly [minX: number, minY: number, maxX: number, maxY: number];

const MISSES = 0;
export const CROSSES = 1;
export const TOUCHES = 2;

/** What the ray from a point towards +x does. A vertex level with it counts as below it. */
export function meet(vertices: Float64Array, edge: number, x: number, y: number): number {
  const ay = vertices[2 * edge + 1];
  const by = vertices[2 * edge + 3];
  if ((y < ay && y < by) || (y > ay && y > by)) return MISSES;
  const ax = vertices[2 * edge];
  const bx = vertices[2 * edge + 2];
  if (x > ax && x > bx) return MISSES;
  const spans = ay > y !== by > y;
  if (x < ax && x < bx) return spans ? CROSSES : MISSES;
  const side = orientation(ax, ay, bx, by, x, y);
  if (side === 0) return TOUCHES;
  return spans && side > 0 === by > y ? CROSSES : MISSES;
}

/**
 * 1 if just one end is both right of and above a corner, else 0. Added to `meet`, it tells whether
 * a ray that turns north at that corner crosses the edge an odd number of times.
 */
export function endsBeyond(vertices: Float64Array, edge: number, x: number, y: number): number {
  const first = vertices[2 * edge] > x && vertices[2 * edge + 1] > y;
  const second = vertices[2 * edge + 2] > x && vertices[2 * edge + 3] > y;
  return first === second ? 0 : 1;
}

/** Whether the edge's line, extended, meets a closed box. */
export function lineMeets(vertices: Float64Array, edge: number, box: Box): boolean {
  const ax = vertices[2 * edge];
  const ay = vertices[2 * edge + 1];
  const bx = vertices[2 * edge + 2];
  const by = vertices[2 * edge + 3];
  const rises = bx > ax === by > ay;
  const first = orientation(ax, ay, bx, by, box[0], box[rises ? 3 : 1]);
  return first === 0 || first !== orientation(ax, ay, bx, by, box[2], box[rises ? 1 : 3]);
}
