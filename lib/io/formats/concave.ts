// A fan from the first corner covers a convex face, but spills out of most concave ones.
import type { Floats } from '../../core/base/arrays.js';

type Vector = [number, number, number];

/** Twice the area of a triangle of vertices, along its normal. */
function areaOf(positions: Floats, a: number, b: number, c: number): Vector {
  const [ux, uy, uz] = [0, 1, 2].map((axis) => positions[3 * b + axis] - positions[3 * a + axis]);
  const [vx, vy, vz] = [0, 1, 2].map((axis) => positions[3 * c + axis] - positions[3 * a + axis]);
  return [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
}

function areasOf(positions: Floats, triangles: ArrayLike<number>): Vector[] {
  const areas = [];
  for (let at = 0; at < triangles.length; at += 3)
    areas.push(areaOf(positions, triangles[at], triangles[at + 1], triangles[at + 2]));
  return areas;
}

const dot = (u: Vector, v: Vector): number => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const sum = (u: Vector, v: Vector): Vector => [u[0] + v[0], u[1] + v[1], u[2] + v[2]];

/** A share of a face's area below which a triangle is a sliver of rounded, collinear corners. */
const SLIVER = 1e-6;

/**
 * Cuts anew, in place, each fan that has a triangle facing backwards. `fans` holds the start and
 * the end of each in `triangles`. A face keeps its number of triangles, so no other is renumbered.
 */
export async function mendConcaveFans(
  triangles: Uint32Array,
  fans: Float64Array,
  positions: Floats,
): Promise<void> {
  const { default: earcut, deviation } = await import('earcut');
  for (let at = 0; at < fans.length; at += 2) {
    const fan = triangles.subarray(fans[at], fans[at + 1]);
    const areas = areasOf(positions, fan);
    const normal = areas.reduce(sum);
    if (!areas.some((area) => dot(area, normal) < -SLIVER * dot(normal, normal))) continue;

    const corners = [fan[0], fan[1], ...fan.filter((_, place) => place % 3 === 2)];
    const sizes = normal.map(Math.abs);
    const across = sizes.indexOf(Math.max(...sizes));
    const flat = corners.flatMap((vertex) =>
      [1, 2].map((turn) => positions[3 * vertex + ((across + turn) % 3)]),
    );
    const ears = earcut(flat);
    // A face that crosses itself has no one shape to keep.
    if (ears.length > fan.length || !(deviation(flat, [], 2, ears) < SLIVER)) continue;
    const cut = ears.map((corner) => corners[corner]);
    if (dot(areasOf(positions, cut).reduce(sum, [0, 0, 0]), normal) < 0) cut.reverse();
    // Collinear corners may leave fewer triangles; the rest have no area.
    fan.fill(corners[0]).set(cut);
  }
}
