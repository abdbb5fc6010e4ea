import fc from 'fast-check';
import { FormatError, KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { readHeader } from '../../../dist/core/bytes/header.js';
import { Sections } from '../../../dist/core/bytes/sections.js';
import { deriveBounds } from '../../../dist/indexes/kdtree/bounds.js';
import { Layout } from '../../../dist/indexes/kdtree/layout.js';
import { backends } from '../../support/backends.js';
import { ascending, expectError } from '../../support/expectations.js';
import { describeNeighborCases } from '../../support/neighbor-cases.js';
import { describeIntegers, describeMetrics } from '../../support/neighbor-metrics.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { makePoints } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';
import { euclideanModel, rounding } from '../../support/scan.js';
import { describeStorage } from '../../support/stored-suite.js';

for (const precision of ['float32', 'float64']) {
  const create = (items, options) => new KdTree(items, { ...options, precision });
  describeNeighbors(`KdTree in ${precision}`, {
    create,
    scenes: pointScenes({ brief: true }),
    runs: 16,
    model: euclideanModel(precision),
  });

  describe.each(backends)(`KdTree in ${precision} on %s`, (backend) => {
    const round = rounding(precision);

    it('range and entries agree with a scan', () => {
      fc.assert(
        fc.property(pointScenes(), ({ items, queries, options }) => {
          const tree = create(items, { ...options, backend });
          const stored = items.map((item) => item.map(round));
          expect([...tree.entries()]).toEqual([...stored.entries()]);
          queries.forEach((a, row) => {
            const b = row === 0 ? a.map(() => Infinity) : queries.at(-row);
            const min = a.map((value, axis) => Math.min(value, b[axis]));
            const max = a.map((value, axis) => Math.max(value, b[axis]));
            const inside = [...stored.keys()].filter((id) =>
              stored[id].every(
                (value, axis) => value >= round(min[axis]) && value <= round(max[axis]),
              ),
            );
            expect(ascending(tree.range([...min, ...max]))).toEqual(inside);
            expect(ascending(tree.range({ min, max }))).toEqual(inside);
          });
        }),
      );
    });
  });
}

for (const suite of [describeNeighborCases, describeMetrics, describeIntegers])
  suite('KdTree', (data, options) => new KdTree(data, options));

describeStorage(KdTree, {
  data: (count) => makePoints(count, 3, count, 'tenths'),
  options: { dimensions: 3 },
  ask: (tree) => [
    tree.kNearest([1, 1, 1], 20, { epsilon: 1 }),
    tree.within([2, 0, 1], 0.7),
    ascending(tree.range([0, 0, 0, 1, 1, 2])),
  ],
});

it('validate notices boxes that are tight but overlap', () => {
  const bytes = new KdTree(makePoints(600, 2, 1)).toBytes();
  const tree = KdTree.fromBytes(bytes);
  const layout = new Layout(readHeader(bytes), new Sections(bytes));
  for (const axis of [0, 32]) layout.points[axis] = layout.points[layout.pointsAt(17) + axis];
  deriveBounds(layout, (array, at, value) => (array[at] = value));
  expectError(() => tree.validate(), FormatError, 'ERR_FORMAT', /do not overlap/);
});

it.each([
  ['a sample finds the median', (row, value) => value],
  ['a sample misses it', (row, value) => value + (row % 32 < 16 ? 0 : 10)],
  ['many values equal it', (row, value) => Math.ceil(3 * value)],
])('builds one tree on every backend where %s', (_, shape) => {
  const random = seededRandom(1);
  // The last leaf is padded, and its half of the tree nearly full.
  const points = Array.from({ length: 8190 }, (_, row) => [shape(row, random()), random() / 2]);
  const [first, ...others] = backends.map((backend) => new KdTree(points, { backend }).toBytes());
  for (const bytes of others) expect(Buffer.compare(bytes, first)).toBe(0);
  expect(KdTree.fromBytes(first).nearest(points[77]).id).toBe(77);
});
