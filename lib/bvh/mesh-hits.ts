import { CORNER, cornersAt, type Mesh, WIDTH } from './layout.js';
import { RayFrame } from './ray-frame.js';
import type { MeshHit } from './types.js';

// Kernels only say which triangles a ray hits. All else about a hit is worked out here.
const frame = new RayFrame();

/** Readies the functions below for a rounded ray. */
export function aimAt(mesh: Mesh, ray: Float64Array): void {
  frame.aim(ray, mesh.bounds);
}

/** A unit vector against the ray: the triangle's normal, or the ray's own if it has no area. */
function normalOf({ corners }: Mesh, at: number, ray: Float64Array): number[] {
  const ux = corners[at + CORNER] - corners[at];
  const uy = corners[at + CORNER + WIDTH] - corners[at + WIDTH];
  const uz = corners[at + CORNER + 2 * WIDTH] - corners[at + 2 * WIDTH];
  const vx = corners[at + 2 * CORNER] - corners[at];
  const vy = corners[at + 2 * CORNER + WIDTH] - corners[at + WIDTH];
  const vz = corners[at + 2 * CORNER + 2 * WIDTH] - corners[at + 2 * WIDTH];
  let x = uy * vz - uz * vy;
  let y = uz * vx - ux * vz;
  let z = ux * vy - uy * vx;
  let largest = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  if (largest === 0) [x, y, z, largest] = [ray[3], ray[4], ray[5], Math.abs(frame.speed)];
  x /= largest;
  y /= largest;
  z /= largest;
  const away = x * ray[3] + y * ray[4] + z * ray[5] > 0;
  const length = (1 - 2 * +away) * Math.sqrt(x * x + y * y + z * z);
  return [x / length + 0, y / length + 0, z / length + 0];
}

export function describeHit(mesh: Mesh, place: number, ray: Float64Array): MeshHit {
  const at = cornersAt(place);
  const time = frame.timeOf(mesh.corners, at);
  const { weights } = frame;
  const sum = weights[0] + weights[1] + weights[2];
  const id = mesh.ids[place];
  return {
    id,
    timeOfImpact: (mesh.single ? Math.fround(time) : time) + 0,
    normal: normalOf(mesh, at, ray),
    feature: { kind: 'face', index: id },
    u: weights[1] / sum + 0,
    v: weights[2] / sum + 0,
  };
}

/**
 * Whether a ray along +z that hits a triangle would still do so if moved a little along +x, and far
 * less along +y. Where the ray meets an edge or a vertex, this counts a crossing exactly once.
 */
export function crossesWhenNudged({ corners }: Mesh, place: number): boolean {
  const at = cornersAt(place);
  frame.timeOf(corners, at);
  const { weights } = frame;
  const side = Math.sign(weights[0] + weights[1] + weights[2]);
  return weights.every((weight, corner) => {
    if (weight !== 0) return true;
    const from = at + ((corner + 1) % 3) * CORNER;
    const to = at + ((corner + 2) % 3) * CORNER;
    const gain = corners[from + WIDTH] - corners[to + WIDTH] || corners[to] - corners[from];
    return Math.sign(gain) === side;
  });
}
