import { Capt, VoxelTable } from 'orthant';
import { distanceTo } from '../indexes/collision/scenes.js';
import { makePoints } from '../support/points.js';
import { seededRandom } from '../support/random.js';

const POINT_RADIUS = 0.02;

function collider(Index, name, precision, dimensions) {
  const centers = makePoints(25, dimensions, 99);
  const radii = [0, 0.05, 0.1, 0.18, 0.25, 0.4, 0.9, Infinity];
  const spheres = (count, seed) => [
    Float64Array.from(makePoints(count, dimensions, seed).flat()),
    Float32Array.from({ length: count }, seededRandom(seed)).map((share) => share * 0.3),
  ];
  return {
    name: `${name}-${precision}-${dimensions}d`,
    Index,
    options: { precision, dimensions, radiusRange: [0.05, 0.25], pointRadius: POINT_RADIUS },
    data: (count, seed) => makePoints(count, dimensions, seed),
    ask: (index) => centers.map((center) => radii.map((radius) => index.collides(center, radius))),
    expected: (points) =>
      centers.map((center) => {
        const distance = distanceTo(points, center, precision);
        return radii.map((radius) => distance <= radius + POINT_RADIUS);
      }),
    explore(index) {
      index.collidesAny(...spheres(300, 1));
      index.collidesGroupsBatch(spheres(300, 2)[0], 0.01, 6);
      return [index.radiusRange, index.pointRadius, index.voxelSize];
    },
    batch: (count, seed) => ({ method: 'collidesBatch', args: spheres(count, seed) }),
  };
}

export default [
  collider(Capt, 'capt', 'float32', 3),
  collider(Capt, 'capt', 'float64', 2),
  collider(Capt, 'capt', 'float64', 4),
  collider(VoxelTable, 'voxel-table', 'float32', 3),
  collider(VoxelTable, 'voxel-table', 'float64', 2),
];
