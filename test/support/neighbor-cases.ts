import { runInNewContext } from 'node:vm';
import { describe, expect, it } from 'vitest';
import { backends } from './backends.js';
import { expectError } from './expectations.js';

const sequence = (length, make) => Array.from({ length }, (_, i) => make(i));
const idsOf = (neighbors) => neighbors.map(({ id }) => id);

/** Inputs known to break Euclidean indexes over points. `create(data, options)` builds one. */
export function describeNeighborCases(title, create) {
  describe.each(backends)(`${title} hard cases on %s`, (backend) => {
    const index = (data, options = {}) => create(data, { ...options, backend });

    it('many points that share an axis value', () => {
      expect(index(sequence(200, (i) => [2, i])).nearest([2, 70.25])).toEqual({
        id: 70,
        distance: 0.25,
      });
    });

    it('heavy duplication', () => {
      const data = new Float64Array(3 * 200_001).fill(-3).fill(1, -3);
      const tree = index(data, { dimensions: 3 });
      expect(tree.byteLength).toBeLessThan(5 * data.byteLength);
      expect(tree.countWithin([-3, -3, -3], 0)).toBe(200_000);
      expect(tree.within([-3, -3, -3], 0)).toHaveLength(200_000);
      expect(idsOf(tree.kNearest([-2, -3, -2], 3))).toEqual([0, 1, 2]);
      // A scan for each of these would take 1e10 steps or more, and stall the test.
      const count = backend === 'js' ? 50_000 : 200_000;
      const { ids } = tree.nearestBatch(new Float64Array(3 * count).fill(-2));
      expect(ids.every((id) => id === 0)).toBe(true);
    });

    it('a grid in row order', () => {
      const data = Float32Array.from({ length: 2 * 700 * 700 }, (_, at) =>
        at % 2 ? Math.floor(at / 1400) : (at / 2) % 700,
      );
      const queries = data.filter((_, at) => (at >> 1) % 23 === 0).map((value) => value + 0.25);
      const { ids } = index(data, { dimensions: 2 }).nearestBatch(queries);
      expect(ids.every((id, row) => id === 23 * row)).toBe(true);
    });

    it('NaN and huge coordinates', () => {
      expectError(
        () => index(sequence(100, (i) => [i === 40 ? NaN : i, 0])),
        RangeError,
        'ERR_NON_FINITE',
        /row 40/,
      );
      expectError(
        () => index(sequence(9, (i) => [1.2e308, i])),
        RangeError,
        'ERR_OUT_OF_RANGE',
        /1e\+150/,
      );
      expectError(
        () => index(Float32Array.of(1e30, 0), { dimensions: 2 }),
        RangeError,
        'ERR_OUT_OF_RANGE',
        /limit/,
      );
      expect(index([[1e150, 1e150]]).nearest([-1e150, 1e150])).toEqual({ id: 0, distance: 2e150 });
    });

    it('no points, with or without a dimension', () => {
      for (const tree of [index([], { dimensions: 3 }), index([])]) {
        expect(tree.nearest([1, 2, 3])).toBeUndefined();
        expect(tree.within([1, 2, 3], Infinity)).toEqual([]);
        expect([...tree.nearestBatch([[1, 2, 3]]).distances]).toEqual([Infinity]);
      }
    });

    it('k at or above the size', () => {
      const tree = index([
        [0, 0],
        [3, 4],
        [6, 8],
      ]);
      for (const k of [3, 10, Infinity])
        expect(tree.kNearest([0, 0], k).map(({ distance }) => distance)).toEqual([0, 5, 10]);
    });

    it('rounding in radii and bounds', () => {
      expect(idsOf(index([[1, 1, 1]]).within([0, 0, 0], 1.7320508075688772))).toEqual([0]);
      expect(
        index([
          [0.3, 0.4],
          [1.3, 0.4],
        ]).nearest([0, 0]),
      ).toEqual({ id: 0, distance: 0.5 });
      expect(index([[4500000.1], [4500000.2]]).nearest([4500000.19]).id).toBe(1);
    });

    it('a far outlier', () => {
      const tree = index([...sequence(100, (i) => [0.5 * i, 0]), [1e9, 1e9]]);
      expect(idsOf(tree.within([10, 0], 0.6))).toEqual([20, 19, 21]);
    });

    it('ties', () => {
      expect(
        idsOf(
          index([
            [2, 0],
            [0, 2],
            [-2, 0],
            [0, -2],
          ]).kNearest([0, 0], 2),
        ),
      ).toEqual([0, 1]);
    });

    it('typed arrays from another realm', () => {
      const foreign = (source) => runInNewContext(source);
      const tree = index(foreign('new Float32Array([0, 0, 3, 4])'), { dimensions: 2 });
      expect(tree.nearest(foreign('new Float64Array([3, 5])'))).toEqual({ id: 1, distance: 1 });
      const options = {
        mask: foreign('new Uint8Array([1, 0])'),
        out: { ids: foreign('new Uint32Array(1)') },
      };
      expect([
        ...tree.nearestBatch(foreign('new Float32Array([3, 4])'), options).distances,
      ]).toEqual([5]);
    });

    it('values, and a filter that queries the index', () => {
      const tree = index(
        sequence(50, (i) => [i]),
        { values: sequence(50, (i) => `v${i}`) },
      );
      const filter = (id) => tree.nearest([id + 0.1]).id % 20 === 19;
      expect(tree.kNearest([0], 2, { filter })).toEqual([
        { id: 19, distance: 19, value: 'v19' },
        { id: 39, distance: 39, value: 'v39' },
      ]);
      expect(idsOf(tree.within([0], 30, { filter }))).toEqual([19]);
      expect(tree.clone().nearest([3]).value).toBe('v3');
    });

    it("later changes to the caller's arrays", () => {
      const data = Float64Array.of(0, 0, 3, 4);
      const query = [0, 0];
      const lazy = index(data, { dimensions: 2 }).neighbors(query);
      data.fill(9);
      query.fill(9);
      expect([...lazy].map(({ distance }) => distance)).toEqual([0, 5]);
    });
  });
}
