import type { Backend } from '../core/backend/backend.js';
import { type Floats, isFloat32 } from '../core/base/arrays.js';
import { Point } from '../geometry/index.js';
import { areWithin, obstaclesFallback } from './fallback/kernels.js';
import type { LinkPair } from './pairs.js';
import { type PackedWorld, sceneOf } from './scene.js';
import type { Link } from './skeleton.js';
import type { Contact } from './types.js';

/** Every contact of links whose spheres are at `centers`, by the very tests that kernels make. */
export function findContacts(
  links: readonly Link[],
  pairs: readonly LinkPair[],
  centers: Floats,
  { parts, blocks }: PackedWorld,
  backend: Backend,
): Contact[] {
  const radii = Float64Array.from(
    links.flatMap(({ spheres }) => spheres),
    ({ radius }) => radius,
  );
  let sphereCount = 0;
  const spheresOf = links.map(({ spheres }) => spheres.map(() => sphereCount++));
  const contacts: Contact[] = [];
  const record = (contact: Omit<Contact, 'depth'>, depths: number[]): void => {
    const depth = depths.reduce((a, b) => Math.max(a, b), 0);
    if (depths.length > 0) contacts.push({ ...contact, depth });
  };

  const round = isFloat32(centers) ? Math.fround : (value: number): number => value;
  const centerOf = (sphere: number): Floats => centers.subarray(3 * sphere, 3 * sphere + 3);
  const overlap = (one: number, other: number): number[] =>
    areWithin(centers, one, other, round(round(radii[one]) + round(radii[other])), round)
      ? [radii[one] + radii[other] - Point.distance(centerOf(one), centerOf(other))]
      : [];
  for (const [a, b] of pairs) {
    record(
      { link: links[a].name, otherLink: links[b].name },
      spheresOf[a].flatMap((one) => spheresOf[b].flatMap((other) => overlap(one, other))),
    );
  }

  const kernel = backend.kernel(obstaclesFallback);
  const [gaps, ways] = [1, 3].map((width) => new Float64Array(width * sphereCount));
  for (const part of parts) {
    void kernel.clearanceBatch(sceneOf([part]), blocks, centers, radii, 0, 0, gaps, ways, 1, false);
    links.forEach(({ name }, link) =>
      record(
        { link: name, obstacle: part.number },
        spheresOf[link].flatMap((sphere) => (gaps[sphere] <= 0 ? [-gaps[sphere]] : [])),
      ),
    );
  }
  return contacts.sort((a, b) => b.depth - a.depth);
}
