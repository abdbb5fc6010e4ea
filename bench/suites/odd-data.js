// Every index on one far outlier and on a mass of equal items, against itself on plain data.
import * as orthant from '../../bundles/node/index.mjs';
import { toRows, uniform } from '../harness/data.js';
import { milliseconds } from '../harness/timing.js';

const COUNT = 100_000;
const QUERIES = 2000;

const randomRows = (count, width, seed, scale = 1) =>
  toRows(uniform(Float64Array, count, width, seed), width).map((row) =>
    row.map((value) => value * scale),
  );
const boxAround = (point) => [...point, ...point.map((value) => value + 0.01)];
const triangleAt = ([x, y, z]) => [x, y, z, x + 0.01, y, z + 0.002, x, y + 0.01, z - 0.003];
const rayFrom = (point) => [...point, ...point.map((value) => 0.5 - value)];
const nearest = (index, points) => () => index.kNearestBatch(points, 3, { threads: 1 });

/** `build` makes an index of points in the unit cube, and `ask` readies queries from such points. */
const CASES = [
  ...['KdTree', 'MutableKdTree', 'BallTree', 'VpTree'].map((name) => ({
    title: `${name}, 3 nearest`,
    build: (points) => new orthant[name](points),
    ask: nearest,
  })),
  ...['KdTree', 'MutableKdTree', 'BallTree'].map((name) => ({
    title: `${name} in int32, 3 nearest from afar`,
    build: (points) =>
      new orthant[name](
        points.map((point) => point.map((value) => Math.max(-2e9, Math.round(value * 1e4)))),
        { precision: 'int32' },
      ),
    ask: (index, points) =>
      nearest(
        index,
        points.map((value) => Math.round(1e8 + value * 1e9)),
      ),
  })),
  {
    title: 'RTree, 3 nearest',
    build: (points) => new orthant.RTree(points.map(boxAround)),
    ask: nearest,
  },
  ...['Capt', 'VoxelTable'].map((name) => ({
    title: `${name}, spheres`,
    build: (points) => new orthant[name](points, { radiusRange: [0.005, 0.02] }),
    ask: (index, points) => () => index.collidesBatch(points, 0.01, { threads: 1 }),
  })),
  {
    title: 'Bvh, boxes',
    build: (points) => new orthant.Bvh(points.map(boxAround)),
    ask(index, points) {
      const boxes = Float64Array.from(toRows(points, 3).flatMap(boxAround));
      return () => index.intersectingBatch(boxes, { threads: 1 });
    },
  },
  {
    title: 'MeshBvh, rays',
    build: (points) => new orthant.MeshBvh({ positions: points.flatMap(triangleAt) }),
    ask(index, points) {
      const rays = Float64Array.from(toRows(points, 3).flatMap(rayFrom));
      return () => index.castRayBatch(rays, { threads: 1 });
    },
  },
  {
    title: 'MeshBvh, closest points',
    build: (points) => new orthant.MeshBvh({ positions: points.flatMap(triangleAt) }),
    ask: (index, points) => () => index.closestPointBatch(points, { threads: 1 }),
  },
];

export default function (report) {
  const plain = randomRows(COUNT, 3, 1);
  const odd = {
    'one item 1e15 away': plain.with(COUNT / 2, [0.5, 0.5, -1e15]),
    'all items equal': plain.map(() => [0.499, 0.499, 0.5]),
  };
  const queries = uniform(Float64Array, QUERIES, 3, 2);
  for (const { title, build, ask } of CASES.filter(({ title }) => report.wants(title))) {
    const timeOn = (points) => milliseconds(ask(build(points), queries), 3);
    const usual = timeOn(plain);
    for (const [name, points] of Object.entries(odd))
      report.ceiling({
        work: `${title}: ${name}`,
        unit: 'x plain data',
        value: timeOn(points) / usual,
        most: 4,
      });
  }
}
