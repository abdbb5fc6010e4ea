import { KdTree, MutableGeoIndex, MutableKdTree, NO_ID } from 'orthant';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Block } from '../../../dist/core/bytes/block.js';
import * as unbundled from '../../../dist/index.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints } from '../../support/points.js';

const line = (count, from = 0) => Array.from({ length: count }, (_, i) => [from + i, 0]);

afterEach(() => vi.restoreAllMocks());

describe.each([backends[0], 'js'])('changes on %s', (backend) => {
  const create = (data = [], options = {}) => new MutableKdTree(data, { ...options, backend });

  it('takes its dimension from the first points', () => {
    for (const fill of [(tree) => tree.add([1, 2, 3]), (tree) => tree.addAll([[1, 2, 3]])]) {
      for (const tree of [create(), MutableKdTree.fromBytes(create().toBytes())]) {
        expectError(() => tree.add([NaN]), RangeError, 'ERR_NON_FINITE');
        expectError(() => tree.add([]), RangeError, 'ERR_DIMENSION_MISMATCH');
        expectError(() => tree.add([1], -1), RangeError, 'ERR_OUT_OF_RANGE');
        expectError(() => tree.addAll([1, 2]), TypeError, 'ERR_MISSING_OPTION');
        expect([tree.addAll([]).length, tree.range([0, 1]), tree.dimensions]).toEqual([0, [], 0]);
        fill(tree);
        expect([tree.dimensions, tree.nearest([1, 2, 5])]).toEqual([3, { id: 0, distance: 2 }]);
        tree.clear();
        expectError(() => tree.add([1, 2]), RangeError, 'ERR_DIMENSION_MISMATCH');
        expectError(() => tree.nearest([1, 2]), RangeError, 'ERR_DIMENSION_MISMATCH');
      }
    }
  });

  it('adds after a bulk load and after emptying, and never reuses an id', () => {
    const tree = create(line(300));
    line(300, 300).forEach((point) => tree.add(point));
    expect(tree.size).toBe(600);
    for (let id = 0; id < 600; id++) expect(tree.remove(id)).toBe(true);
    expect([tree.size, tree.nearest([0, 0])]).toEqual([0, undefined]);
    expect(MutableKdTree.fromBytes(tree.toBytes()).add([1, 1])).toBe(600);
    expect([tree.add([1, 1]), tree.size]).toEqual([600, 1]);
  });

  it("removes by id, whatever became of the caller's array", () => {
    const tree = create();
    const point = [0, 0];
    for (let i = 0; i < 100; i++) tree.add(Object.assign(point, [i % 4, i]));
    point.fill(NaN);
    expect(line(100).filter(([id]) => tree.remove(id))).toHaveLength(100);
    expect(tree.size).toBe(0);
  });

  it('takes any uint32 but NO_ID, and finds free ids after the last', () => {
    const tree = create(line(2));
    tree.add([9, 9], 3);
    expect(tree.add([5, 5], NO_ID - 1)).toBe(NO_ID - 1);
    expect(tree.add([6, 6])).toBe(2);
    tree.remove(2);
    expect([...tree.clone().addAll(line(2))]).toEqual([4, 5]);
    expect([...tree.nearestBatch([5, 5], { mask: new Uint8Array(4) }).ids]).toEqual([NO_ID - 1]);
    expect(tree.byteLength).toBeLessThan(10_000);
    for (const id of [NO_ID, -1, 0.5, NaN, 2 ** 32]) {
      expect([tree.has(id), tree.remove(id)]).toEqual([false, false]);
      expectError(() => tree.add([0, 0], id), RangeError, 'ERR_OUT_OF_RANGE', /^id/);
    }
  });

  it('is left as it was by a change that fails', () => {
    const tree = create(line(50), { precision: 'int32' });
    const before = tree.toBytes();
    const iterator = tree.entries();
    const bad = line(100).with(40, [NaN, 0]);
    for (const [change, code, message] of [
      [() => tree.add([1, 1], 7), 'ERR_DUPLICATE_ID', /7/],
      [() => tree.add([1, 1, 1]), 'ERR_DIMENSION_MISMATCH', /2 coordinates/],
      [() => tree.add([1, 0.5]), 'ERR_OUT_OF_RANGE', /integer/],
      [() => tree.add([1, 1.2e308]), 'ERR_OUT_OF_RANGE', /limit/],
      [() => tree.addAll(bad), 'ERR_NON_FINITE', /row 40/],
      [() => tree.addAll(line(2), [60, 7]), 'ERR_DUPLICATE_ID', /row 1/],
      [() => tree.addAll(line(2), [60, 60]), 'ERR_DUPLICATE_ID', /rows 0 and 1/],
      [() => tree.addAll(line(2), [60]), 'ERR_OUT_OF_RANGE', /ids.length/],
      [() => tree.addAll(line(2), undefined, ['a']), 'ERR_OUT_OF_RANGE', /values.length/],
      [() => tree.update(50, [1, 1]), 'ERR_UNKNOWN_ID', /50/],
      [() => tree.update(5, [1, Infinity]), 'ERR_NON_FINITE', /point/],
    ])
      expectError(change, RangeError, code, message);
    expectError(() => tree.remove('5'), TypeError, 'ERR_INVALID_TYPE');
    expect(tree.toBytes()).toEqual(before);
    expect([...iterator]).toHaveLength(50);
  });

  it('keeps its points when memory runs out in the middle of a change', () => {
    const tree = new unbundled.MutableKdTree(line(2000), { backend });
    tree.add([0.5, 0]);
    tree.has(0);
    const before = [...tree.entries()];
    vi.spyOn(Block, 'allocate').mockImplementation(() => {
      throw new RangeError('no memory');
    });
    const scattered = line(500).map(([x]) => [4 * x, 1]);
    expect(() => tree.addAll(scattered)).toThrow('no memory');
    expect(() => tree.addAll(line(2000))).toThrow('no memory');
    tree.validate();
    expect([...tree.entries()]).toEqual(before);
  });

  it('keeps a value with its id', () => {
    const tree = create(line(2), { values: ['a', 'b'] });
    tree.add([2, 0], 4e9, 'c');
    tree.addAll([3, 0, 4, 0], [7, 8], ['d', 'e']);
    tree.update(0, [0, 0]);
    tree.update(7, [3, 0], 'D');
    const copy = tree.clone();
    tree.remove(1);
    tree.add([1, 0], 1);
    const valuesOf = (index) => index.kNearest([0, 0], 9).map(({ value }) => value);
    expect(valuesOf(tree)).toEqual(['a', undefined, 'c', 'D', 'e']);
    expect(valuesOf(copy)).toEqual(['a', 'b', 'c', 'D', 'e']);

    const open = (values) => MutableKdTree.fromBytes(tree.toBytes(), { values });
    expect(open(new Map([[4e9, 'far']])).nearest([2, 0]).value).toBe('far');
    expectError(() => open([...'abcdefghi']), RangeError, 'ERR_OUT_OF_RANGE', /4000000000/);
    tree.remove(4e9);
    expect(valuesOf(open([...'abcdefghi']))).toEqual([...'abhi']);
  });

  const CHANGES = {
    add: (tree) => tree.add([0, 0]),
    addAll: (tree) => tree.addAll(line(5000)),
    update: (tree) => tree.update(99, [0, 0]),
    remove: (tree) => tree.remove(99),
    clear: (tree) => tree.clear(),
  };

  it.each(Object.keys(CHANGES))('ends iterators and filters that meet %s', (name) => {
    for (const start of [(tree) => tree.entries(), (tree) => tree.neighbors([0, 0])]) {
      const tree = create(line(100));
      const iterator = start(tree);
      iterator.next();
      CHANGES[name](tree);
      expectError(() => iterator.next(), TypeError, 'ERR_INDEX_CHANGED');
    }
    const tree = create(line(100));
    const filter = () => CHANGES[name](tree);
    expectError(() => tree.nearest([0, 0], { filter }), TypeError, 'ERR_INDEX_CHANGED');
    tree.validate();
  });

  it.each(Object.keys(CHANGES))(
    'finishes an async batch on the contents before %s',
    async (name) => {
      // So far apart that the exact integer order has to look points up in those contents.
      const points = line(100).map(([x]) => [x * 2e7, 0]);
      const queries = points.map(([x]) => [x, -2e9]);
      const tree = create(points, { precision: 'int32' });
      const running = tree.kNearestBatchAsync(queries, 3);
      CHANGES[name](tree);
      expect(await running).toEqual(
        new KdTree(points, { precision: 'int32' }).kNearestBatch(queries, 3),
      );
      tree.validate();
    },
  );

  it('shares snapshots, and never its changes', () => {
    const tree = create(line(100), { shared: true });
    const first = tree.toBytes();
    const reader = MutableKdTree.fromBytes(first);
    tree.remove(0);
    const second = tree.toBytes();
    tree.remove(1);
    expect(second.buffer).toBeInstanceOf(SharedArrayBuffer);
    const nearest = [reader, MutableKdTree.fromBytes(second), tree].map(
      (t) => t.nearest([0, 0]).id,
    );
    expect(nearest).toEqual([0, 1, 2]);
    reader.clear();
    expect(MutableKdTree.fromBytes(first).size).toBe(100);
  });

  it('owns its bytes once opened', () => {
    const bytes = create(line(100)).toBytes();
    const tree = MutableKdTree.fromBytes(bytes, { backend });
    bytes.fill(0);
    expect(tree.nearest([7, 0]).id).toBe(7);
  });

  it('takes the room of its capacity at once, and keeps it', () => {
    const tree = create([], { dimensions: 3, capacity: 5000 });
    const { byteLength } = tree;
    for (const point of makePoints(5000, 3, 1)) tree.add(point);
    expect(tree.byteLength).toBe(byteLength);
    tree.addAll(makePoints(20_000, 3, 2));
    for (let id = 0; id < 24_990; id++) tree.remove(id);
    expect(tree.toBytes().length).toBe(byteLength);
    expectError(() => create([], { capacity: -1 }), RangeError, 'ERR_OUT_OF_RANGE', /capacity/);
    expectError(() => create([], { capacity: 4e9 }), RangeError, 'ERR_TOO_LARGE');
  });

  it('follows positions across the antimeridian, and refuses swapped ones', () => {
    const index = new MutableGeoIndex([[178, 10]], { backend });
    const id = index.add([0, 89.8]);
    expect(index.nearest([180, 89.8])).toEqual({ id, distance: expect.closeTo(44_478, 0) });
    index.update(id, [-179.7, 10]);
    expect(index.nearest([179.8, 10])).toEqual({ id, distance: expect.closeTo(54_753, 0) });
    expect(index.range([179, -90, -179, 90])).toEqual([id]);
    for (const change of [() => index.add([40, 100]), () => index.addAll([0, 0, 40, 100])])
      expectError(change, RangeError, 'ERR_OUT_OF_RANGE', /swapped/);
    expect(index.size).toBe(2);
  });
});
