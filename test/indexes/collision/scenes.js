import { seededRandom } from '../../support/random.js';
import { euclideanModel } from '../../support/scan.js';

/** The distance from a centre to the cloud by a linear scan, or NaN for an empty cloud. */
export function distanceTo(points, center, precision) {
  const model = euclideanModel(precision);
  let least = NaN;
  for (const point of points) {
    const key = model.key(point, center);
    if (!(least <= key)) least = key;
  }
  return model.distance(least);
}

/** Gently rolling ground in the unit square, as a depth camera would see it. */
export function makeSurface(count, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () => {
    const [x, y] = [random(), random()];
    return [x, y, 0.1 * Math.sin(7 * x) * Math.cos(5 * y) + 0.002 * random()];
  });
}

/** Random points of the cloud, each moved by up to `spread` on every axis. */
export function centersNear(points, count, spread, seed) {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () =>
    points[Math.floor(random() * points.length)].map((at) => at + (2 * random() - 1) * spread),
  );
}

/** For each distance, radii that just touch, just miss, and miss or touch by ever more. */
export function radiiAround(distance, pointRadius) {
  const steps = [2 ** -52, 2 ** -23, 1e-5, 1e-3, 0.03, 0.3, 1];
  return [0, ...steps, ...steps.map((step) => -step), 30].map((step) =>
    Math.max(0, distance * (1 + step) - pointRadius),
  );
}
