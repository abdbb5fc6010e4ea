// A fan from the first corner covers a convex face, but spills out of most concave ones.
import type { Floats } from '../../core/base/arrays.js';

/** A share of a face's area below which a triangle is a sliver of rounded, collinear corners. */
const SLIVER = 1e-6;

/** Twice the signed area of the triangle at `at`, as seen along an axis. */
function areaAlong(axis: number, positions: Floats, triangles: Uint32Array, at: number): number {
  const u = (axis + 1) % 3;
  const v = (axis + 2) % 3;
  const a = 3 * triangles[at];
  const b = 3 * triangles[at + 1];
  const c = 3 * triangles[at + 2];
  return (
    (positions[b + u] - positions[a + u]) * (positions[c + v] - positions[a + v]) -
    (positions[b + v] - positions[a + v]) * (positions[c + u] - positions[a + u])
  );
}

/** The sum of the triangles' areas along each axis, which is Newell's normal of their face. */
function normalOf(positions: Floats, triangles: Uint32Array, start: number, end: number): number[] {
  const normal = [0, 0, 0];
  for (let at = start; at < end; at += 3)
    for (let axis = 0; axis < 3; axis++) normal[axis] += areaAlong(axis, positions, triangles, at);
  return normal;
}

function foldsBack(positions: Floats, triangles: Uint32Array, start: number, end: number): boolean {
  const normal = normalOf(positions, triangles, start, end);
  const least = -SLIVER * (normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2);
  for (let at = start; at < end; at += 3) {
    let facing = 0;
    for (let axis = 0; axis < 3; axis++)
      facing += normal[axis] * areaAlong(axis, positions, triangles, at);
    if (facing < least) return true;
  }
  return false;
}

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
    if (!foldsBack(positions, triangles, fans[at], fans[at + 1])) continue;
    const fan = triangles.subarray(fans[at], fans[at + 1]);
    const normal = normalOf(positions, fan, 0, fan.length);
    const corners = [fan[0], fan[1], ...fan.filter((_, place) => place % 3 === 2)];
    const sizes = normal.map(Math.abs);
    const across = sizes.indexOf(Math.max(...sizes));
    const flat = corners.flatMap((vertex) =>
      [1, 2].map((turn) => positions[3 * vertex + ((across + turn) % 3)]),
    );
    const ears = earcut(flat);
    // A face that crosses itself has no one shape to keep.
    if (ears.length > fan.length || !(deviation(flat, [], 2, ears) < SLIVER)) continue;
    const cut = Uint32Array.from(ears, (corner) => corners[corner]);
    if (normalOf(positions, cut, 0, cut.length)[across] * normal[across] < 0) cut.reverse();
    // Collinear corners may leave fewer triangles; the rest have no area.
    fan.fill(corners[0]).set(cut);
  }
}
