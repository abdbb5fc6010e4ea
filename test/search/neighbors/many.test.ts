// Searches that keep many candidates: large k, long sorted lists, and filters that reject most.
import { deepStrictEqual as same } from 'node:assert';
import { BallTree, KdTree, MutableKdTree, NO_ID, RTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints, SHAPES } from '../../support/points.js';

const SIZE = 3000;

const MAKERS = {
  KdTree: (points, options) => new KdTree(points, options),
  MutableKdTree: (points, options) => new MutableKdTree(points, options),
  BallTree: (points, options) => new BallTree(points, options),
  RTree: (points, options) =>
    new RTree(
      points.map((point) => [...point, ...point]),
      options,
    ),
};

function scan(points, query, round) {
  const keyOf = (point) =>
    point.reduce(
      (sum, value, axis) => round(sum + round(round(round(value) - round(query[axis])) ** 2)),
      0,
    );
  return points
    .map((point, id) => ({ id, key: keyOf(point) }))
    .sort((a, b) => a.key - b.key || a.id - b.id)
    .map(({ id, key }) => ({ id, distance: round(Math.sqrt(key)) }));
}

const scenes = Object.keys(SHAPES).flatMap((shape) =>
  ['float32', 'float64'].map((precision) => {
    const points = makePoints(SIZE, 3, 1, shape);
    const queries = [...makePoints(3, 3, 2, shape), ...makePoints(2, 3, 3), points[7]];
    const round = precision === 'float32' ? Math.fround : (value) => value;
    const scans = queries.map((query) => scan(points, query, round));
    return { shape, precision, points, queries, scans };
  }),
);

describe.each(backends)('on %s', (backend) => {
  describe.each(Object.entries(MAKERS))('%s', (_, make) => {
    it('finds and orders any number of neighbours as a scan does', () => {
      for (const { precision, points, queries, scans } of scenes) {
        const index = make(points, { precision, backend });
        for (const k of [17, 33, 97, 700]) {
          const maxDistance = k === 97 ? scans[0][60].distance : Infinity;
          const { ids } = index.kNearestBatch(queries, k, { maxDistance });
          scans.forEach((all, row) => {
            const wanted = all.slice(0, k);
            same(index.kNearest(queries[row], k), wanted);
            same(
              [...ids.subarray(row * k, (row + 1) * k)],
              wanted.map(({ id, distance }) => (distance <= maxDistance ? id : NO_ID)),
            );
          });
        }
        same(index.within(queries[0], Infinity), scans[0]);
      }
    });

    it('filters as a scan does, and asks about no item twice', () => {
      for (const { precision, points, queries, scans } of scenes) {
        const index = make(points, { precision, backend });
        for (const [row, every] of [1, 9, 150, 1100, Infinity, 40].entries()) {
          const maxDistance = every === 40 ? scans[row][100].distance : Infinity;
          const passes = (id) => (id + 1) % every === 0;
          const asked = [];
          const filter = (id) => asked.push(id) && passes(id);
          const reached = scans[row].filter(({ distance }) => distance <= maxDistance);
          same(
            index.kNearest(queries[row], 5, { filter, maxDistance }),
            reached.filter(({ id }) => passes(id)).slice(0, 5),
          );
          expect(new Set(asked).size).toBe(asked.length);
          expect(asked.length).toBeLessThanOrEqual(every === 1 ? 5 : reached.length);
        }
      }
    });
  });

  it('a filter may search the index with a filter of its own', () => {
    const { points, queries, scans } = scenes.find(({ precision }) => precision === 'float64');
    const tree = new KdTree(points, { backend });
    const filter = (id) =>
      tree.nearest(points[id], { filter: (other) => other % 100 === id % 100 }).id === id &&
      id % 300 === 0;
    same(
      tree.kNearest(queries[0], 3, { filter }),
      scans[0].filter(({ id }) => filter(id)).slice(0, 3),
    );
  });

  it('a filter that changes the index ends the search at once', () => {
    const tree = new MutableKdTree(makePoints(SIZE, 3, 1), { backend });
    let asked = 0;
    const filter = () => ++asked === 500 && tree.add([0, 0, 0]) < 0;
    expectError(() => tree.nearest([0, 0, 0], { filter }), TypeError, 'ERR_INDEX_CHANGED');
    expect(asked).toBe(500);
  });
});

it.each([1, 3])('a result of many megabytes has each list whole, on %i threads', (threads) => {
  const tree = new KdTree(makePoints(SIZE, 3, 1));
  const queries = makePoints(2500, 3, 2).map((query, row) => (row % 7 ? query : [1e6, 0, 0]));
  const radius = tree.kNearest(queries[1], 0.9 * SIZE).at(-1).distance;
  const { offsets, ids, distances } = tree.withinBatch(queries, radius, { threads });
  expect(ids.length).toBeGreaterThan(3.5e6);
  const equal = (a, b) =>
    Buffer.from(a.buffer, a.byteOffset, a.byteLength).equals(Buffer.from(b.buffer));
  const wrong = queries.filter((query, row) => {
    const alone = tree.withinBatch([query], radius);
    const own = (array) => array.subarray(offsets[row], offsets[row + 1]);
    return !equal(own(ids), alone.ids) || !equal(own(distances), alone.distances);
  });
  expect(wrong).toEqual([]);
});
