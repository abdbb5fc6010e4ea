import { WIDTH } from '../../search/hierarchy/layout.js';
import { CORNER, cornersAt, type Mesh } from './layout.js';
import { RayFrame } from './ray-frame.js';
import type { MeshHit } from './types.js';

const frame = new RayFrame();
const found = new Float64Array(4);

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
  if (largest === 0) {
    x = ray[3];
    y = ray[4];
    z = ray[5];
    largest = Math.max(Math.abs(x), Math.abs(y), Math.abs(z));
  }
  x /= largest;
  y /= largest;
  z /= largest;
  const away = x * ray[3] + y * ray[4] + z * ray[5] > 0;
  const length = (1 - 2 * +away) * Math.sqrt(x * x + y * y + z * z);
  return [x / length + 0, y / length + 0, z / length + 0];
}

/** `details` are the three weights of the hit, and then its time. */
export function describeHit(
  mesh: Mesh,
  place: number,
  ray: Float64Array,
  details: Float64Array,
): MeshHit {
  const sum = details[0] + details[1] + details[2];
  const id = mesh.ids[place];
  return {
    id,
    timeOfImpact: details[3],
    normal: normalOf(mesh, cornersAt(place), ray),
    feature: { kind: 'face', index: id },
    u: details[1] / sum + 0,
    v: details[2] / sum + 0,
  };
}

/** The hits of a ray on the triangles at these places, by time and then id. */
export function describeHits(mesh: Mesh, places: number[], ray: Float64Array): MeshHit[] {
  frame.aim(ray, mesh.bounds);
  return places
    .map((place) => {
      const time = frame.timeOf(mesh.corners, cornersAt(place));
      found.set(frame.weights);
      found[3] = (mesh.single ? Math.fround(time) : time) + 0;
      return describeHit(mesh, place, ray, found);
    })
    .sort((a, b) => a.timeOfImpact - b.timeOfImpact || a.id - b.id);
}

/** Whether a ray passes exactly through an edge of a triangle that it hits. */
export function grazesAnEdge(mesh: Mesh, places: number[], ray: Float64Array): boolean {
  frame.aim(ray, mesh.bounds);
  return places.some((place) => {
    frame.timeOf(mesh.corners, cornersAt(place));
    return frame.weights.includes(0);
  });
}
