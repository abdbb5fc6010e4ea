import { deepStrictEqual as same } from 'node:assert';
import fc from 'fast-check';
import { FormatError, RTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { seal } from '../../../dist/core/bytes/header.js';
import { layoutOf } from '../../../dist/indexes/rtree/layout.js';
import { backends } from '../../support/backends.js';
import { expectError } from '../../support/expectations.js';
import { SHAPES } from '../../support/points.js';
import { seededRandom } from '../../support/random.js';
import { metricModel, rounding, scan } from '../../support/scan.js';
import { describeStorage } from '../../support/stored-suite.js';
import { ascending, idsWhere, listsOf, makeBoxes, meets } from './boxes.js';

const sequence = (length, make) => Array.from({ length }, (_, i) => make(i));

function leavesOf(tree, node = tree.root) {
  return node.level === 0 ? [node] : node.children.flatMap((at) => leavesOf(tree, tree.node(at)));
}

/** How many leaves a square of that side meets on average, times the area of the data. */
function leafCost(tree, side) {
  return leavesOf(tree).reduce(
    (sum, { aabb: { min, max } }) => sum + (max[0] - min[0] + side) * (max[1] - min[1] + side),
    0,
  );
}

const histories = fc.record({
  start: fc.constantFrom(0, 5, 17, 257, 600),
  dimensions: fc.constantFrom(1, 2, 3, 7),
  shape: fc.constantFrom(...Object.keys(SHAPES)),
  precision: fc.constantFrom('float32', 'float64', 'int32'),
  seed: fc.nat(),
  phases: fc.array(
    fc.constantFrom('add', 'add', 'sparse', 'addAll', 'remove', 'drain', 'update', 'nudge', 'save'),
    { minLength: 6, maxLength: 12 },
  ),
});

function replay(backend, { start, dimensions, shape, precision, seed, phases }) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const store = precision === 'int32' ? (value) => Math.floor(value * 30) + 0 : rounding(precision);
  const fresh = (count) =>
    makeBoxes(count, dimensions, below(1e9), precision === 'int32' ? 'uniform' : shape).map((box) =>
      box.map((value) => store(value)),
    );
  const model = new Map(fresh(start).entries());
  let tree = new RTree([...model.values()], { dimensions, precision, backend });
  const someIds = (share) => [...model.keys()].filter(() => random() < share);
  const remove = (id) => same([tree.remove(id), tree.remove(id)], [model.delete(id), false]);
  const update = (id, box) => tree.update(id, model.set(id, box).get(id));
  const steps = {
    add: () => fresh(below(400)).forEach((box) => model.set(tree.add(box), box)),
    sparse() {
      for (const box of fresh(50)) {
        const id = below(2 ** 32 - 1);
        if (!model.has(id)) model.set(tree.add(box, id), box);
      }
    },
    addAll() {
      const boxes = fresh(below(2) ? below(20) : below(500));
      tree.addAll(boxes).forEach((id, row) => model.set(id, boxes[row]));
    },
    remove: () => someIds(random()).forEach(remove),
    drain: () => someIds(0.98).forEach(remove),
    update: () => someIds(0.3).forEach((id) => update(id, fresh(1)[0])),
    nudge() {
      for (const id of someIds(0.3)) {
        const corner = model.get(id).slice(dimensions);
        update(id, [...corner, ...corner]);
      }
    },
    save: () => (tree = below(2) ? tree.clone() : RTree.fromBytes(tree.toBytes(), { backend })),
  };
  for (const phase of phases) {
    steps[phase]();
    tree.validate();
    same(tree.size, model.size);
    same(new Map(tree.entries()), model);
    const [box] = fresh(1);
    const point = box.slice(dimensions);
    const met = idsWhere(model, (item) => meets(item, box));
    same(ascending(tree.intersecting(box)), met);
    same(ascending(tree.join(new RTree([box])).filter((_, at) => at % 2 === 0)), met);
    same(
      tree.kNearest(point, 20),
      scan(model, point, metricModel('euclidean', precision)).slice(0, 20),
    );
  }
}

describe.each(backends)('changing an RTree on %s', (backend) => {
  const create = (boxes, options = {}) => new RTree(boxes, { ...options, backend });

  it('agrees with a plain model', () => {
    fc.assert(
      fc.property(histories, (history) => replay(backend, history)),
      { numRuns: 10, endOnFailure: true },
    );
  });

  it("removes each item, whatever became of the caller's array", () => {
    const tree = create([]);
    const box = [0, 0, 0, 0];
    for (let i = 0; i < 100; i++) tree.add(Object.assign(box, [i % 4, i, i % 4, i]));
    box.fill(NaN);
    expect(tree.dimensions).toBe(2);
    expect(tree.nearest([2, 70.25])).toEqual({ id: 70, distance: 0.25 });
    expect(sequence(100, (id) => tree.remove(id))).toEqual(Array(100).fill(true));
    expect(tree.size).toBe(0);
    tree.validate();
  });

  it('adds after a bulk load, after emptying and after clear', () => {
    const tree = create(makeBoxes(300, 2, 1));
    for (const box of makeBoxes(300, 2, 2)) tree.add(box);
    expect(tree.size).toBe(600);
    for (let id = 0; id < 600; id++) tree.remove(id);
    expect(tree.size).toBe(0);
    expect(tree.add([0, 0, 1, 1])).toBe(600);
    expect([tree.has(600), tree.get(600), tree.get(5)]).toEqual([true, [0, 0, 1, 1], undefined]);
    tree.clear();
    expect([tree.size, tree.add([2, 2, 3, 3]), tree.intersecting([0, 0, 9, 9])]).toEqual([
      0,
      0,
      [0],
    ]);
  });

  it('refuses a taken or unknown id, and stays as it was', () => {
    const tree = create(makeBoxes(40, 2, 1));
    const before = tree.toBytes();
    expectError(() => tree.add([0, 0, 1, 1], 7), RangeError, 'ERR_DUPLICATE_ID');
    expectError(() => tree.addAll(makeBoxes(2, 2, 1), [50, 7]), RangeError, 'ERR_DUPLICATE_ID');
    expectError(() => tree.update(40, [0, 0, 1, 1]), RangeError, 'ERR_UNKNOWN_ID');
    expect(tree.toBytes()).toEqual(before);
  });

  it('ends iterators, and lets async batches and shared copies keep the old contents', async () => {
    const tree = create(makeBoxes(200, 2, 1), { shared: true });
    const queries = makeBoxes(3000, 2, 2);
    const expected = tree.intersectingBatch(queries);
    const opened = RTree.fromBytes(tree.toBytes(), { backend });
    tree.update(0, tree.get(0));
    const running = tree.intersectingBatchAsync(queries);
    const iterators = [tree.neighbors([0, 0]), tree.entries()];
    for (let id = 0; id < 190; id++) tree.remove(id);
    for (const iterator of iterators)
      expectError(() => iterator.next(), TypeError, 'ERR_INDEX_CHANGED');
    expect(listsOf(await running)).toEqual(listsOf(expected));
    expect(opened.intersectingBatch(queries)).toEqual(expected);
  });
});

describe('the shape of a changing RTree', () => {
  const scatter = (count) => {
    const random = seededRandom(1);
    return sequence(count, () => [random() * 100, random() * 100]).map(([x, y]) => [
      x,
      y,
      x + random(),
      y + random(),
    ]);
  };
  const grow = (boxes, options?) => {
    const tree = new RTree([], options);
    for (const box of boxes) tree.add(box);
    return tree;
  };

  it.each([
    ['random', scatter(10_000)],
    ['sorted', scatter(10_000).sort((a, b) => a[0] - b[0])],
    [
      'gridded',
      sequence(10_000, (i) => [
        i % 100,
        Math.floor(i / 100),
        (i % 100) + 1,
        Math.floor(i / 100) + 1,
      ]),
    ],
  ])('is nearly as good as a bulk load for %s input, and stays so under churn', (_, boxes) => {
    const tree = grow(boxes);
    const packed = leafCost(new RTree(boxes), 4);
    expect(leafCost(tree, 4)).toBeLessThan(1.5 * packed);
    for (let step = 0; step < 30_000; step++)
      tree.update((step * 7919) % 10_000, boxes[(step * 104_729 + 5) % 10_000]);
    expect(leafCost(tree, 4)).toBeLessThan(1.5 * packed);
    tree.validate();
  });

  it('stays low, and finds the lowest id at once, among equal boxes', () => {
    const tree = new RTree([], { dimensions: 2 });
    for (let id = 50_000; id-- > 0;) tree.add([1, 1, 2, 2], id);
    expect(tree.root.level).toBeLessThan(6);
    // A scan for each of these would take 2.5e9 steps.
    for (let id = 0; id < 50_000; id++)
      same([tree.nearest([0, 0]).id, tree.remove(id)], [id, true]);
  });

  it('keeps level memory under churn, and gives it back', () => {
    const boxes = scatter(20_000);
    const tree = grow(boxes);
    tree.has(0);
    const full = tree.byteLength;
    for (let step = 0; step < 200_000; step++) tree.remove(tree.add(boxes[step % 20_000]));
    expect(tree.byteLength).toBeLessThanOrEqual(1.5 * full);
    for (let id = 100; id < 20_000; id++) tree.remove(id);
    expect(tree.byteLength).toBeLessThan(full / 15);
    expect(ascending(tree.intersecting([0, 0, 101, 101]))).toEqual(sequence(100, (id) => id));
  });

  it('does not grow within its capacity', () => {
    const { byteLength } = new RTree([], { dimensions: 2, capacity: 5000 });
    const tree = grow(scatter(5000), { capacity: 5000 });
    expect(tree.byteLength).toBe(byteLength);
    tree.clear();
    expect(tree.byteLength).toBe(byteLength);
  });

  it('takes many scattered items into a full tree at once', () => {
    for (const count of [1, 10, 100, 680]) {
      const tree = new RTree(scatter(4096));
      tree.addAll(scatter(count));
      tree.validate();
    }
  });

  it('splits boxes of many dimensions', () => {
    const boxes = makeBoxes(60, 1000, 1, 'scales');
    const tree = grow(boxes);
    tree.validate();
    expect(tree.containing(boxes[7])).toContain(7);
  });
});

it.each([
  [/inside their parent/, (tree) => (tree.boxes[tree.boxesAt(0)] = -99)],
  [/reached once/, (tree) => (tree.entries[tree.entriesAt(tree.root) + 1] = 0)],
  [/reached once/, (tree) => (tree.entries[tree.entriesAt(tree.root)] = tree.root)],
  [/knows its parent/, (tree) => (tree.links[2] = 1)],
  [/lowest id/, (tree) => tree.links[3]++],
  [/stored once/, (tree) => (tree.entries[tree.entriesAt(0) + 15] = tree.entry(0, 14))],
])('validation finds a tree that breaks %s', (message, damage) => {
  const bytes = new RTree(makeBoxes(40, 2, 1)).toBytes();
  damage(layoutOf(bytes));
  expectError(() => RTree.fromBytes(seal(bytes)), FormatError, 'ERR_FORMAT', message);
});

it.each(backends)('searches of shared bytes that were given a cycle throw on %s', (backend) => {
  const bytes = new RTree(makeBoxes(40, 2, 1), { shared: true }).toBytes();
  const tree = RTree.fromBytes(bytes, { backend });
  const layout = layoutOf(bytes);
  layout.entries.fill(
    layout.root,
    layout.entriesAt(layout.root),
    layout.entriesAt(layout.root) + 3,
  );
  layout.fields[3] = 15;
  const searches = [
    () => tree.intersecting([-9, -9, 9, 9]),
    () => tree.intersecting([-9, -0.1, 9, 0.1]),
    () => tree.within([0, 0], 9),
    () => tree.join(tree),
  ];
  for (const search of searches) expectError(search, FormatError, 'ERR_FORMAT');
});

describeStorage(RTree, {
  data: (count) => makeBoxes(count, 3, count, 'tenths'),
  options: { dimensions: 3 },
  ask: (tree) => [
    tree.kNearest([1, 1, 1], 20, { epsilon: 1 }),
    tree.within([2, 0, 1], 0.7),
    ascending(tree.intersecting([0, 0, 0, 1, 1, 2])),
  ],
});
