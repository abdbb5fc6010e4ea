import { deepStrictEqual as same } from 'node:assert';
import fc from 'fast-check';
import { Aabb, Ray, RTree, Segment } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { makePoints, SHAPES } from '../../support/points.js';
import { rounding } from '../../support/scan.js';
import {
  ascending,
  holds,
  idsWhere,
  listsOf,
  makeBoxes,
  meets,
  sortedPairs,
  spanning,
} from './boxes.js';

const scenes = fc.record({
  count: fc.constantFrom(0, 1, 16, 17, 33, 256, 257, 600, 1100),
  dimensions: fc.constantFrom(1, 2, 2, 3, 4, 9),
  shape: fc.constantFrom(...Object.keys(SHAPES)),
  precision: fc.constantFrom('float32', 'float64'),
  seed: fc.nat(),
});

/** Calls `check` with a tree on each backend, and with what the scan needs. */
const property = (check) => () =>
  fc.assert(
    fc.asyncProperty(scenes, async (scene) => {
      const { count, dimensions, shape, precision, seed } = scene;
      const round = (numbers) => numbers.map((value) => rounding(precision)(value));
      const items = makeBoxes(count, dimensions, seed, shape);
      const points = makePoints(8, dimensions, seed + 1, shape);
      const infinite = Array(dimensions).fill(Infinity);
      const queries = [
        ...items.slice(-3),
        ...makeBoxes(3, dimensions, seed + 2, shape),
        ...points.slice(0, 3).map((point, row) => spanning(point, points[row + 3])),
        [...points[0], ...infinite],
        [...infinite, ...infinite],
        [...infinite.map((bound) => -bound), ...infinite],
      ];
      const trees = backends.map((backend) => new RTree(items, { dimensions, precision, backend }));
      await check({ ...scene, trees, stored: items.map(round), points, queries, round });
    }),
    { numRuns: 20, endOnFailure: true },
  );

describe('RTree agrees with a scan', () => {
  it(
    'bulk loading, to the byte on every backend',
    property(({ trees, stored }) => {
      for (const tree of trees) {
        tree.validate();
        same([...tree.entries()], [...stored.entries()]);
        same(tree.toBytes(), trees[0].toBytes());
      }
    }),
  );

  it(
    'intersecting, intersects, containedIn and containing',
    property(({ trees, stored, queries, points, round, dimensions }) => {
      for (const query of queries) {
        const box = round(query);
        const met = idsWhere(stored, (item) => meets(item, box));
        const inside = idsWhere(stored, (item) => holds(box, item));
        const around = idsWhere(stored, (item) => holds(item, box));
        const object = { min: query.slice(0, dimensions), max: query.slice(dimensions) };
        for (const tree of trees) {
          same(ascending(tree.intersecting(query)), met);
          same(tree.intersects(query), met.length > 0);
          same(ascending(tree.containedIn(object)), inside);
          same(ascending(tree.containing(query)), around);
          same(ascending(tree.containing({ aabb: () => object })), around);
        }
      }
      for (const point of [...points, ...stored.slice(-2).map((box) => box.slice(dimensions))]) {
        const around = idsWhere(stored, (item) => holds(item, round([...point, ...point])));
        for (const tree of trees) same(ascending(tree.containing(point)), around);
      }
    }),
  );

  it(
    'intersectingBatch, with threads and async',
    property(async ({ trees, stored, queries, round }) => {
      const expected = queries.map((query) => idsWhere(stored, (box) => meets(box, round(query))));
      const flat = Float64Array.from(queries.flat());
      for (const tree of trees) {
        const lists = tree.intersectingBatch(flat);
        same(listsOf(lists), expected);
        same(tree.intersectingBatch(queries, { threads: 3 }), lists);
        same(await tree.intersectingBatchAsync(flat), lists);
      }
    }),
  );

  it(
    'crossedBy',
    property(({ trees, stored, points, round, dimensions }) => {
      const aabbs = stored.map((box) => Aabb.fromArray(box));
      const corners = stored.slice(-2).map((box) => box.slice(dimensions));
      [...points.slice(0, 3), ...corners].forEach((b, row) => {
        // Some lines run along an axis, and the first is a single point.
        const a = b.map((value, axis) => (axis < row ? points[row + 3][axis] : value));
        const step = round(b).map((value, axis) => value - round(a)[axis]);
        const ray = new Ray(round(a), step);
        const bySegment = idsWhere(aabbs, (box) => box.intersectsRay(ray, { far: 1 }));
        const byRay = idsWhere(aabbs, (box) => box.intersectsRay(ray));
        for (const tree of trees) {
          same(ascending(tree.crossedBy(new Segment(a, b))), bySegment);
          same(ascending(tree.crossedBy(new Ray(a, step))), byRay);
        }
      });
    }),
  );

  it(
    'join, in both directions and across precisions',
    property(({ trees, stored, dimensions, seed, shape }) => {
      const others = [...makeBoxes(35, dimensions, seed + 5, shape), ...stored.slice(0, 2)];
      const other = new RTree(others, { precision: seed % 2 ? 'float32' : 'float64' });
      const pairs = [...other.entries()].flatMap(([id, box]) =>
        idsWhere(stored, (item) => meets(item, box)).flatMap((met) => [id, met]),
      );
      const text = (flat) => sortedPairs(flat).join(' ');
      const [forwards, backwards] = [text(pairs), text(pairs.toReversed())];
      for (const tree of trees) {
        same(text(other.join(tree)), forwards);
        same(text(tree.join(other, { threads: 2 })), backwards);
      }
    }),
  );
});

describe.each(backends)('RTree on %s', (backend) => {
  const create = (boxes, options = {}) => new RTree(boxes, { ...options, backend });
  const sequence = (length, make) => Array.from({ length }, (_, i) => make(i));
  const pair = [
    [0, 0, 2, 2],
    [1, 0, 3, 3],
  ];

  it('finds the boxes that hold a point or a box', () => {
    const tree = create(pair);
    for (const [argument, ids] of [
      [
        [1, 1],
        [0, 1],
      ],
      [
        [2, 2],
        [0, 1],
      ],
      [[0.5, 0.5], [0]],
      [[2.5, 2.5], [1]],
      [[-1, 0], []],
      [
        [1.25, 1, 1.75, 1.75],
        [0, 1],
      ],
      [new Aabb([0, 0.5], [0.75, 1.99]), [0]],
      [[-0.5, -0.5, 0.5, 0.5], []],
      [new Segment([1, 1], [2.5, 1]), [1]],
    ])
      expect(ascending(tree.containing(argument))).toEqual(ids);
  });

  it('finds the boxes that meet a box', () => {
    const tree = create([new Aabb([0, 0], [5, 5]), [-1, 1, 1, 3]]);
    expect(tree.intersecting([-3, 0, -2, 2])).toEqual([]);
    expect(tree.intersecting([-3, 0, -0.5, 4])).toEqual([1]);
    expect(ascending(tree.intersecting([-2, 1.5, 8, 1.5]))).toEqual([0, 1]);
    expect(tree.intersecting(Aabb.empty(2))).toEqual([]);
    expect(tree.containedIn(Aabb.empty(2))).toEqual([]);
  });

  it('joins a tree with itself', () => {
    const tree = create([...pair, [9, 9, 9, 9]]);
    expect(sortedPairs(tree.join(tree)).join(' ')).toBe('0,0 0,1 1,0 1,1 2,2');
  });

  it('keeps lines that graze a face, a flat box or a corner', () => {
    const crossed = (box, origin, direction) => create([box]).crossedBy(new Ray(origin, direction));
    expect(crossed([2, 2, 5, 4, 4, 5], [3, 3, 0], [0, 0, 1])).toEqual([0]);
    expect(crossed([0, 0, 0, 2, 2, 2], [-3, 0, 1], [1, 0, 0])).toEqual([0]);
    expect(crossed([0, 0, 0, 2, 2, 2], [-3, 0, 1], [1, -0, -0])).toEqual([0]);
    expect(crossed([5, 5, 5, 6, 6, 6], [0, 0, 0], [-1, 0, 0])).toEqual([]);
    expect(crossed([49, 0, 50, 3], [0, 0], [49, 3])).toEqual([0]);
    expect(crossed([1e100, 0, 1e100, 1], [0, 0], [5e-324, 0])).toEqual([0]);
    expect(crossed([1e100, 0, 1e100, 1], [0, 0], [1e-300, 1e-300])).toEqual([]);
    const narrow = create([[0.1, 0, 1, 1]], { precision: 'float32' });
    expect(narrow.crossedBy(new Segment([-1, 0.5], [0.1, 0.5]))).toEqual([0]);
  });

  it('crosses boxes at every scale', () => {
    const tree = create(sequence(50, (i) => [2 ** i, 0, 0, 2 ** i + 1, 1, 1]));
    expect(tree.crossedBy(new Ray([0, 0.5, 0.5], [1, 0, 0]))).toHaveLength(50);
  });

  it('packs a cluster tightly beside a far outlier', () => {
    const cells = sequence(4096, (i) => [(i * 37) % 64, (i * 29 + (i >> 6)) % 64]);
    const tree = create([...cells.map((cell) => [...cell, ...cell]), [1e140, 1e140, 1e140, 1e140]]);
    const { min, max } = tree.node(0).aabb;
    expect(max[0] - min[0] + (max[1] - min[1])).toBe(6);
  });

  it.each([0, 1, 2])('packs a far cluster tightly when it has each third row from %d', (first) => {
    const cell = (i) => [(i * 37) % 64, (i * 29 + (i >> 6)) % 64];
    const boxes = sequence(3 * 2048 - 1, (row) => {
      const [x, y] = cell(Math.floor(row / 3));
      return row % 3 === first ? [x + 1e12, y, x + 1e12, y] : [x, y, x, y];
    });
    const tree = create(boxes);
    const { min, max } = tree.node(300).aabb;
    expect(min[0]).toBeGreaterThanOrEqual(1e12);
    expect(Math.max(max[0] - min[0], max[1] - min[1])).toBeLessThan(12);
    same(tree.toBytes(), new RTree(boxes, { backend: 'js' }).toBytes());
  });

  it('holds little more than its coordinates and ids', () => {
    for (const Type of [Float32Array, Float64Array]) {
      const data = Type.from(makeBoxes(2000, 2, 1).flat());
      const { byteLength } = create(data, { dimensions: 2 });
      expect(byteLength).toBeLessThan(1.2 * (data.byteLength + 4 * 2000));
    }
  });

  it('answers when empty, with or without a dimension', () => {
    for (const tree of [create([], { dimensions: 2 }), create([])]) {
      const everything = [-Infinity, -Infinity, Infinity, Infinity];
      expect(tree.intersecting(everything)).toEqual([]);
      expect(tree.intersects(everything)).toBe(false);
      expect(tree.containing([1, 2])).toEqual([]);
      expect(tree.containing(Aabb.empty(2))).toEqual([]);
      expect(tree.crossedBy(new Ray([0, 0], [1, 1]))).toEqual([]);
      expect([...tree.intersectingBatch([everything, everything]).offsets]).toEqual([0, 0, 0]);
      expect([...tree.join(create(pair)), ...create(pair).join(tree)]).toEqual([]);
      expect(tree.root).toMatchObject({ level: 0, children: [], ids: [] });
      expect(tree.root.aabb.isEmpty).toBe(true);
      expect(tree.toDot()).toContain('empty');
    }
  });

  it('reuses the arrays of out', () => {
    const out = { offsets: new Uint32Array(9), ids: new Uint32Array(9) };
    const lists = create(pair).intersectingBatch([new Aabb([2.5, 0], [9, 9]), [0, 0, 0, 0]], {
      out,
    });
    expect(listsOf(lists)).toEqual([[1], [0]]);
    expect(lists.ids.buffer).toBe(out.ids.buffer);
  });

  it('shows its nodes', () => {
    const boxes = makeBoxes(300, 2, 3);
    const tree = create(boxes);
    const dot = tree.toDot();
    const idsUnder = ({ index, level, aabb, children, ids, boxes: lanes }) => {
      expect(lanes.reduce((all, box) => all.union(box))).toEqual(aabb);
      ids.forEach((id, lane) => expect(lanes[lane].toArray()).toEqual(boxes[id]));
      const below = children.flatMap((child, lane) => {
        expect(tree.node(child)).toMatchObject({ level: level - 1, aabb: lanes[lane] });
        expect(dot).toContain(`n${index} -> n${child};`);
        return idsUnder(tree.node(child));
      });
      return [...ids, ...below];
    };
    expect(ascending(idsUnder(tree.root))).toEqual([...boxes.keys()]);
    expect(create(pair).toDot()).toContain('n0 [label="node 0\\n(0, 0) to (3, 3)\\nids 0 1"];');
    expectError(() => tree.node(1000), RangeError, 'ERR_OUT_OF_RANGE');
  });

  it('refuses bad boxes, naming them', () => {
    const tree = create(pair);
    const refuses = (action, code, message?) =>
      expectError(action, /TYPE|OPTION/.test(code) ? TypeError : RangeError, code, message);
    const withRow = (box) => sequence(50, (i) => (i === 40 ? box : pair[0]));
    for (const use of [
      create,
      (rows) => tree.addAll(rows),
      (rows) => tree.intersectingBatch(rows),
    ]) {
      refuses(() => use(withRow([0, NaN, 1, 1])), 'ERR_NON_FINITE', /row 40/);
      refuses(() => use(withRow([0, 2, 1, 1])), 'ERR_INVALID_BOX', /row 40.*axis 1/);
      refuses(() => use(withRow([0, 0, 0, 1, 1, 1])), 'ERR_DIMENSION_MISMATCH', /row 40/);
      refuses(() => use(withRow(null)), 'ERR_INVALID_TYPE', /row 40/);
    }
    for (const method of ['intersecting', 'intersects', 'containedIn', 'containing', 'add']) {
      refuses(() => tree[method]([0, 0, 0, 1, 1, 1]), 'ERR_DIMENSION_MISMATCH');
      refuses(() => tree[method]([0, 2, 1, 1]), 'ERR_INVALID_BOX');
      refuses(() => tree[method]([0, NaN, 1, 1]), 'ERR_NON_FINITE');
      refuses(() => tree[method](), 'ERR_INVALID_TYPE');
    }
    refuses(() => create(withRow([0, 0, 1, Infinity])), 'ERR_NON_FINITE', /row 40/);
    refuses(() => tree.add([0, 0, 1, Infinity]), 'ERR_NON_FINITE');
    refuses(() => tree.update(0, [0, 0, 1, 1e200]), 'ERR_OUT_OF_RANGE', /limit/);
    refuses(() => create([[0, 0, 1]]), 'ERR_DIMENSION_MISMATCH');
    refuses(() => create([]).add([0, 0, 1]), 'ERR_DIMENSION_MISMATCH');
    refuses(() => create([[0, 0.5]], { precision: 'int32' }), 'ERR_OUT_OF_RANGE', /integer/);
    refuses(() => create([], { precision: 'int32' }).add([0, 0.5]), 'ERR_OUT_OF_RANGE', /integer/);
    refuses(() => create(pair, { capcity: 9 }), 'ERR_UNKNOWN_OPTION');
    refuses(() => create(pair, { capacity: 4e9 }), 'ERR_TOO_LARGE');
    refuses(() => tree.crossedBy([0, 0, 1, 1]), 'ERR_INVALID_TYPE', /Segment or a Ray/);
    refuses(() => tree.crossedBy(new Ray([0], [1])), 'ERR_DIMENSION_MISMATCH');
    refuses(() => tree.join(create([[0, 1]])), 'ERR_DIMENSION_MISMATCH');
    refuses(() => tree.join({}), 'ERR_INVALID_TYPE');
    expect([...tree.entries()]).toEqual([...pair.entries()]);
  });
});
