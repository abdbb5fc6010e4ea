import { seededRandom } from './random.js';

/** Ways to make a coordinate, each hard for a different part of a tree. */
export const SHAPES = {
  uniform: (random) => random() * 2 - 1,
  // Few distinct values: equal points and equal distances.
  lattice: (random) => Math.floor(random() * 4),
  tenths: (random) => Math.floor(random() * 30) / 10,
  clustered: (random) => Math.floor(random() * 3) * 100 + random() * 1e-3,
  offset: (random) => 4_500_000 + random() * 10,
  scales: (random) => (random() - 0.5) * 10 ** Math.floor(random() * 30 - 20),
};

export function makePoints(count, dimensions, seed, shape = 'uniform') {
  const random = seededRandom(seed);
  return Array.from({ length: count }, () =>
    Array.from({ length: dimensions }, () => SHAPES[shape](random)),
  );
}
