// Point clouds for the examples: flat arrays of x, y and z in metres, with z up.
import { Aabb, Ball, Capsule, Cuboid, Ray } from 'orthant';
import { readPoints } from 'orthant/io';

/** Numbers between 0 and 1, from the generator of Park and Miller. */
export function seededRandom(seed) {
  let state = 1 + ((Math.abs(seed) * 1_000_003) % 2_147_483_646);
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

export async function readCloud(path) {
  const { points, dimensions } = await readPoints(path);
  if (dimensions !== 3 || points.length === 0) throw new Error(`${path} has no 3-D points`);
  return points;
}

/** What a scanner on a drone sees of a street, and `strays`: false returns from dust and rain. */
export function streetScan() {
  const random = seededRandom(2);
  const shapes = [
    new Cuboid([12, 9, 0.5], [0, 0, -0.5]),
    new Cuboid([4, 1, 3], [-7, 8, 3]),
    new Cuboid([5, 1, 2], [4, 8, 2]),
    new Cuboid([1, 5, 2.5], [-11, -1, 2.5]),
    new Cuboid([2, 0.9, 0.6], [5, 1, 0.6]),
    ...[-6, 0, 8].flatMap((x) => [
      new Capsule([x, 4, 0], [x, 4, 2], 0.15),
      new Ball([x, 4, 3], 1.1),
    ]),
  ];
  const surfaces = [];
  for (let beam = 0; beam < 100_000; beam++) {
    const ray = new Ray([2, -7, 14], [36 * random() - 22, 28 * random() - 2, -14]);
    const time = Math.min(...shapes.map((shape) => shape.castRay(ray)?.timeOfImpact ?? Infinity));
    if (time < Infinity) surfaces.push(...ray.pointAt(time * (1 + 0.002 * random())));
  }
  const air = new Aabb([-12, -9, 0], [12, 9, 7]);
  return { surfaces, strays: Array.from({ length: 1500 }, () => air.randomPoint(random)).flat() };
}
