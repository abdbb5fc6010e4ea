import { deepStrictEqual as same } from 'node:assert';
import { VpTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { describeMetricTree } from '../../support/neighbor-trees.js';
import { makePoints } from '../../support/points.js';
import { euclideanModel, metricModel, scan } from '../../support/scan.js';

describeMetricTree(VpTree);

describeNeighbors('VpTree after adds', {
  create(items, options) {
    const loaded = Math.floor(items.length / 5);
    const tree = new VpTree(items.slice(0, loaded), { ...options, precision: 'float32' });
    for (const item of items.slice(loaded)) tree.add(item);
    tree.validate();
    return tree;
  },
  scenes: pointScenes({ counts: [1, 33, 257, 700], brief: true }),
  model: euclideanModel('float32'),
  runs: 5,
});

describe.each(backends)('VpTree.add on %s', (backend) => {
  it.each([
    ['euclidean', 'int32', (i) => [(i * 2654435761) | 0, -(2 ** 31) + (i % 3)]],
    ['manhattan', 'float64', (i) => [2, i]],
    ['hamming', 'float64', (i) => [i % 2, i % 3]],
  ])('is right at every size with %s in %s', (metric, precision, pointOf) => {
    const tree = new VpTree([], { backend, metric, precision });
    const points = [];
    for (let id = 0; id < 2100; id++) {
      points.push(pointOf(id));
      same(tree.add(points[id]), id);
      if (id > 70 && id % 256 > 0 && id % 256 < 255) continue;
      tree.validate();
      const expected = scan(points, [2, 2 ** 31 - 1], {
        ...metricModel(metric, precision),
        distance: () => 0,
      });
      const idsOf = (neighbors) => neighbors.map((neighbor) => neighbor.id);
      same(idsOf(tree.kNearest([2, 2 ** 31 - 1], 3)), idsOf(expected.slice(0, 3)));
    }
    expect(VpTree.fromBytes(tree.toBytes(), { backend }).add([1, 1])).toBe(2100);
  });

  it('takes a dimension and values, and leaves clones alone', () => {
    const tree = new VpTree([], { backend, metric: 'angular' });
    tree.add([0, 0, 2], undefined, 'up');
    const copy = tree.clone();
    tree.add([3, 0, 0], undefined, 'east');
    copy.add([0, 3, 0], undefined, 'north');
    expect(tree.dimensions).toBe(3);
    expect(tree.nearest([1, 0, 0])).toEqual({ id: 1, distance: 0, value: 'east' });
    expect(copy.nearest([0, 1, 0])).toEqual({ id: 1, distance: 0, value: 'north' });
  });

  it('refuses a bad point and stays as it was', () => {
    const tree = new VpTree([[1, 2]], { backend, precision: 'int32', metric: 'angular' });
    const before = tree.toBytes();
    expectError(() => tree.add([1]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expectError(() => tree.add([1, NaN]), RangeError, 'ERR_NON_FINITE');
    expectError(() => tree.add([1, 0.5]), RangeError, 'ERR_OUT_OF_RANGE', /integer/);
    expectError(() => tree.add([0, 0]), RangeError, 'ERR_OUT_OF_RANGE', /zero/);
    expectError(() => tree.add([1, 1], 70), RangeError, 'ERR_OUT_OF_RANGE', /in order/);
    expectError(() => tree.add([1, 1], 'value'), TypeError, 'ERR_INVALID_TYPE', /id/);
    expectError(() => tree.add('12'), TypeError, 'ERR_INVALID_TYPE');
    expect(tree.toBytes()).toEqual(before);
  });

  it('does not disturb saved bytes or a batch in flight, and ends iterators', async () => {
    const points = makePoints(100, 2, 1);
    const shared = new VpTree(points, { backend, shared: true });
    const bytes = shared.toBytes();
    shared.add([5, 5]);
    const tree = VpTree.fromBytes(bytes, { backend });
    tree.add([9, 9]);
    expect(VpTree.fromBytes(bytes).size).toBe(100);

    const pending = tree.nearestBatchAsync([[7, 7]]);
    const lazy = tree.neighbors([0, 0]);
    tree.add([7, 7]);
    expect((await pending).ids[0]).toBe(100);
    expectError(() => lazy.next(), TypeError, 'ERR_INDEX_CHANGED');
  });
});
