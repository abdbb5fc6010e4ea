// Whether a mesh is closed. Edges cannot tell: parts from CAD are often open shells that plug one
// another, while a winding number alone would fill a bin. So rays look for a way out from inside.

import { addScaled, cross, distance, norm, subtract, unit } from '../geometry/arithmetic.js';
import type { MeshBvh } from '../indexes/mesh/index.js';

const SAMPLES = 2048;
/** How far from the surface a ray starts, as a share of the mesh's size. */
const OFFSET = 1e-4;
/** The share of rays that may leave a closed mesh, through seams and small holes. */
const MOST_LEAKS = 0.01;

/** Of a sequence that spreads evenly over the unit cube (Kronecker). */
const spread = (sample: number, prime: number): number => (sample * Math.sqrt(prime)) % 1;

/** Points on either side of the surface, spread by area. */
function pointsBeside(mesh: MeshBvh): number[][] {
  const corners = mesh.triangles();
  const triangleAt = (id: number): [origin: ArrayLike<number>, u: number[], v: number[]] => {
    const [a, b, c] = [0, 3, 6].map((at) => corners.subarray(9 * id + at, 9 * id + at + 3));
    return [a, subtract(b, a), subtract(c, a)];
  };
  let total = 0;
  const areasUpTo = Float64Array.from({ length: mesh.size }, (_, id) => {
    const [, u, v] = triangleAt(id);
    return (total += norm(cross(u, v)));
  });
  const { min, max } = mesh.aabb();
  const offset = OFFSET * distance(min, max);
  let id = 0;
  return Array.from({ length: SAMPLES }, (_, sample) => {
    while (areasUpTo[id] < ((sample + 0.5) / SAMPLES) * total) id++;
    const [origin, u, v] = triangleAt(id);
    const [out, along] = [Math.sqrt(spread(sample + 1, 2)), spread(sample + 1, 3)];
    const point = addScaled(addScaled(origin, u, out * along), v, out * (1 - along));
    return addScaled(point, unit(cross(u, v)) ?? [0, 0, 0], sample % 2 ? offset : -offset);
  });
}

/** The rule by which a mesh encloses something, if there is one. */
export function solidRuleOf(mesh: MeshBvh): 'winding' | 'evenodd' | undefined {
  if (mesh.windingTable().length === 0) return 'winding';
  if (mesh.needsEvenOdd()) return 'evenodd';
  const points = pointsBeside(mesh);
  const isInside = mesh.containsPointBatch(points, { rule: 'winding' });
  const rays = points
    .filter((_, sample) => isInside[sample])
    .map((point, sample) => [
      ...point,
      ...[5, 7, 11].map((prime) => spread(sample + 1, prime) - 0.5),
    ]);
  const leaks = mesh.occludedBatch(rays).filter((isStopped) => !isStopped).length;
  return leaks < MOST_LEAKS * rays.length ? 'winding' : undefined;
}
