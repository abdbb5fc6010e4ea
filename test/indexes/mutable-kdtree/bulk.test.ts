import { Aabb, KdTree, MutableGeoIndex, MutableKdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';

describe.each(backends)('changing many on %s', (backend) => {
  const line = (count) => Array.from({ length: count }, (_, x) => [x, 0]);

  it('keeps a rolling map right, in memory that follows its size', () => {
    const frameAt = (step) => makePoints(400, 3, step).map(([x, y, z]) => [x + step / 3, y, z]);
    const map = new MutableKdTree([], { backend });
    const held = [];
    for (let step = 0; step < 80; step++) {
      held.push(map.addAll(frameAt(step)));
      if (held.length > 10) expect(map.removeAll(held.shift())).toBe(400);
    }
    map.validate();
    const fresh = new KdTree(held.flatMap((_, at) => frameAt(70 + at)));
    const { ids, distances } = fresh.kNearestBatch(frameAt(80), 3);
    expect(map.kNearestBatch(frameAt(80), 3)).toEqual({
      ids: ids.map((id) => id + 70 * 400),
      distances,
    });
    expect(map.byteLength).toBeLessThan(8 * fresh.byteLength);
    expect(map.removeOutside(Aabb.empty(3))).toBe(4000);
    expect(map.byteLength).toBeLessThan(4000);
  });

  it.each([MutableKdTree, MutableGeoIndex])(
    'takes frames that crowd into a few leaves',
    (Index) => {
      const points = makePoints(3000, 2, 1);
      const index = new Index(points, { backend });
      // From here on, it must keep its table of ids.
      expect(index.has(0)).toBe(true);
      for (let step = 0; step < 12; step++) {
        const frame = makePoints(600, 2, step).map(([x, y], row) =>
          row % 3 === 0 ? [0.5, 0.5] : [2 + step + x / 9, y],
        );
        points.push(...frame);
        index.addAll(frame);
        index.validate();
      }
      expect([...index.entries()]).toEqual([...points.entries()]);
      expect(index.nearest([0.5, 0.5]).id).toBe(3000);
    },
  );

  it('drops values, ends iterators, and leaves a running batch its points', async () => {
    const tree = new MutableKdTree(line(100), { backend, values: line(100).map(String) });
    const iterator = tree.neighbors([0, 0]);
    expect(tree.removeOutside([-Infinity, 0, Infinity, 0])).toBe(0);
    expect(iterator.next().value.id).toBe(0);
    const running = tree.nearestBatchAsync([[0, 0]]);
    expect(tree.removeOutside([10, 0, 89, 0])).toBe(20);
    expectError(() => iterator.next(), TypeError, 'ERR_INDEX_CHANGED');
    expect([...(await running).ids]).toEqual([0]);
    expect(tree.nearest([0, 0])).toEqual({ id: 10, distance: 10, value: '10,0' });
    tree.add([0, 0], 0);
    expect(tree.nearest([0, 0]).value).toBeUndefined();
    expect(tree.add([1, 1])).toBe(100);
  });

  it('takes ids at both ends of their range', () => {
    const ids = [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 3, 2 ** 32 - 2];
    const tree = new MutableKdTree([], { backend });
    tree.addAll(line(6), ids);
    expect([ids.slice(4), [], ids.slice(2, 4), [0, 2 ** 32 - 1]].map(tree.removeAll, tree)).toEqual(
      [2, 0, 2, 1],
    );
    expect([...tree.entries()]).toEqual([[1, [1, 0]]]);
  });

  it('keeps a box that crosses the antimeridian', () => {
    const index = new MutableGeoIndex(
      [
        [0, 0],
        [179, 1],
        [-179, 2],
        [179, 50],
      ],
      { backend },
    );
    expect(index.removeOutside([170, -10, -170, 10])).toBe(2);
    expect([...index.entries()]).toEqual([
      [1, [179, 1]],
      [2, [-179, 2]],
    ]);
  });

  it('removes nothing when an argument is bad', () => {
    const tree = new MutableKdTree(line(3), { backend });
    expectError(() => tree.removeAll([0, '1']), TypeError, 'ERR_INVALID_TYPE', /ids row 1/);
    expectError(() => tree.removeAll(0), TypeError, 'ERR_INVALID_TYPE', /ids/);
    expectError(() => tree.removeAll([0], { threads: 1 }), TypeError, 'ERR_UNKNOWN_OPTION');
    expectError(() => tree.removeOutside([1, 0, 0, 0]), RangeError, 'ERR_INVALID_BOX');
    expectError(() => tree.removeOutside([0, 0, NaN, 0]), RangeError, 'ERR_NON_FINITE');
    expectError(() => tree.removeOutside([0, 1]), RangeError, 'ERR_DIMENSION_MISMATCH');
    expect(tree.size).toBe(3);
    expect(new MutableKdTree().removeOutside([0, 0, 1, 1])).toBe(0);
  });
});
