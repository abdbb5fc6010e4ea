import type { Floats } from '../../../core/base/arrays.js';
import { liesOnTriangle } from '../../../geometry/triangle-predicates.js';
import { WIDTH } from '../../../search/hierarchy/layout.js';
import { CORNER } from '../layout.js';
import { cross, dot, subtract, vector } from './vectors.js';

type Point = Float64Array;

const triangle = new Float64Array(9);
const [a, b, c] = [0, 3, 6].map((at) => triangle.subarray(at, at + 3));
const [normal, edge, offset, turn, offered] = Array.from({ length: 5 }, vector);
const RING = [a, b, c, a];

const largest = (p: Point): number => Math.max(Math.abs(p[0]), Math.abs(p[1]), Math.abs(p[2]));

/** The result of the last projection: a point, and then its squared distance. */
export const projection = new Float64Array(4);

/**
 * Offers `from + direction * amount`. Held within the triangle's box, it is never nearer than any
 * box around that, whatever was rounded.
 */
function offer(query: Point, from: Point, direction: Point, amount: number): void {
  for (let axis = 0; axis < 3; axis++) {
    const value = from[axis] + direction[axis] * amount;
    offered[axis] = Math.min(
      Math.max(value, Math.min(a[axis], b[axis], c[axis])),
      Math.max(a[axis], b[axis], c[axis]),
    );
  }
  const squared = dot(subtract(turn, query, offered), turn);
  if (!(squared < projection[3])) return;
  for (let axis = 0; axis < 3; axis++) projection[axis] = offered[axis];
  projection[3] = squared;
}

/**
 * Finds the point nearest to `query` of the triangle whose corners start at `at`: on an edge that
 * has the query outside it, or else in the plane. Twin of native/indexes/mesh/closest.hpp.
 */
export function projectOnTriangle(query: Point, corners: Floats, at: number): void {
  for (let corner = 0; corner < 3; corner++) {
    for (let axis = 0; axis < 3; axis++)
      RING[corner][axis] = corners[at + corner * CORNER + axis * WIDTH];
  }
  projection[3] = Infinity;
  const area = largest(cross(normal, subtract(edge, b, a), subtract(offset, c, a)));
  const first = largest(edge);
  const second = largest(offset);
  // The normal of a thinner triangle is mostly rounding error, so its edges stand for it.
  const flat = !(area > 2 ** -26 * first * second + 2 ** -1022);
  for (let axis = 0; axis < 3; axis++) normal[axis] /= area;
  let inside = true;
  for (let side = 0; side < 3; side++) {
    const from = RING[side];
    const to = RING[side + 1];
    subtract(edge, to, from);
    subtract(offset, query, from);
    if (!flat && dot(normal, cross(turn, edge, offset)) >= 0) continue;
    inside = false;
    const along = dot(offset, edge);
    const length = dot(edge, edge);
    if (along > 0 && along < length) offer(query, from, edge, along / length);
    else offer(query, along <= 0 ? from : to, edge, 0);
  }
  if (inside)
    offer(query, query, normal, -dot(normal, subtract(offset, query, a)) / dot(normal, normal));

  const noise =
    2 ** -20 * (first + second) +
    2 ** -48 * (Math.abs(query[0]) + Math.abs(query[1]) + Math.abs(query[2]));
  // A point of the triangle is its own nearest, whatever was rounded.
  if (projection[3] > 0 && projection[3] <= noise * noise && liesOnTriangle(triangle, query))
    projection.set([query[0], query[1], query[2], 0]);
}
