import fc from 'fast-check';
import { euclidean, FormatError, hamming, VpTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { expectError } from '../../support/expectations.js';
import { describeNeighbors, pointScenes } from '../../support/neighbor-suite.js';
import { makePoints } from '../../support/points.js';
import { euclideanModel, scan } from '../../support/scan.js';

function editDistance(a, b) {
  const row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    let diagonal = row[0]++;
    for (let j = 0; j < b.length; j++) {
      const best = Math.min(row[j] + 1, row[j + 1] + 1, diagonal + +(a[i] !== b[j]));
      diagonal = row[j + 1];
      row[j + 1] = best;
    }
  }
  return row[b.length];
}

const edits = {
  metric: true,
  distance: editDistance,
  lowerBound: (a, b) => Math.abs(a.length - b.length),
};
const modelOf = (distance) => ({
  key: (item, query) => distance(query, item),
  distance: (key) => key,
});
const makeWords = (count, seed) =>
  makePoints(count, 8, seed, 'lattice').map((digits) =>
    digits.map((digit) => ['', 'a', 'e', 't'][digit]).join(''),
  );

/** Builds from a third of the items, and adds the rest. */
const growing = (metric) => (items) => {
  const loaded = Math.floor(items.length / 3);
  const tree = new VpTree(items.slice(0, loaded), { metric });
  for (const item of items.slice(loaded)) tree.add(item);
  tree.validate();
  return tree;
};

/** Absolute difference, and a count of its calls. */
function counted(more = {}) {
  const metric = {
    metric: true,
    calls: 0,
    distance: (a, b) => (metric.calls++, Math.abs(a - b)),
    ...more,
  };
  return metric;
}
const upTo = (count) => Array.from({ length: count }, (_, i) => i);

describeNeighbors('VpTree of words', {
  create: growing(edits),
  scenes: fc.tuple(fc.constantFrom(0, 1, 2, 40, 150), fc.nat()).map(([count, seed]) => ({
    items: makeWords(count, seed),
    queries: makeWords(4, seed + 1),
  })),
  model: modelOf(editDistance),
  batches: false,
  runs: 5,
});

describeNeighbors('VpTree with a monotonic form', {
  create: growing({ ...euclidean }),
  scenes: pointScenes({ counts: [3, 65, 150], brief: true }),
  model: euclideanModel('float64'),
  batches: false,
  runs: 5,
});

describe('VpTree with a Proximity', () => {
  it('shows it only stored items and the query, and the query first', () => {
    const items = upTo(200).map((x) => ({ x }));
    const query = { x: 7.2 };
    const distance = (a, b) => {
      if (!(a === query || items[a.x] === a) || items[b.x] !== b) throw new Error('a stranger');
      return Math.abs(a.x - b.x);
    };
    const tree = new VpTree(items, { metric: { metric: true, distance }, values: items });
    expect(tree.exact).toBe(true);
    expect(tree.nearest(query).value).toBe(items[7]);
  });

  it('stays balanced under sorted adds, and among copies', () => {
    for (const itemOf of [(i) => i, () => 5]) {
      const metric = counted();
      const tree = new VpTree([], { metric });
      for (let i = 0; i < 4000; i++) tree.add(itemOf(i));
      expect(metric.calls / 4000).toBeLessThan(150);
      for (const query of [0, 1999.25, 3999]) {
        metric.calls = 0;
        expect(tree.nearest(query).id).toBe(itemOf(0) === 5 ? 0 : Math.floor(query));
        expect(metric.calls).toBeLessThan(80);
      }
    }
  });

  it('spares distances with lowerBound and monotonic', () => {
    const words = makeWords(300, 1);
    const callsWith = (more) => {
      let calls = 0;
      const distance = (a, b) => (calls++, editDistance(a, b));
      const tree = new VpTree(words, { metric: { metric: true, distance, ...more } });
      calls = 0;
      expect(tree.kNearest('tea', 2)).toEqual(
        scan(words, 'tea', modelOf(editDistance)).slice(0, 2),
      );
      return calls;
    };
    expect(callsWith({ lowerBound: edits.lowerBound })).toBeLessThan(callsWith({}));
    const squared = (a, b) => editDistance(a, b) ** 2;
    expect(callsWith({ monotonic: { distance: squared, from: (d) => d * d, to: Math.sqrt } })).toBe(
      0,
    );
  });

  it.each([
    ['negative', (a, b) => Math.abs(a - b) - 1000],
    ['asymmetric', (a, b) => (a > b ? 9 * (a - b) : b - a)],
    ['squared', (a, b) => (a - b) ** 2],
  ])('takes a %s distance as no metric', (kind, distance) => {
    const items = makePoints(300, 1, 4).map(([x]) => 100 * x);
    const tree = new VpTree(items, { metric: { distance } });
    const all = scan(items, 3, modelOf(distance));
    expect(tree.exact).toBe(false);
    expect(tree.kNearest(3, Infinity)).toEqual(all);
    expect([...tree.neighbors(3)].sort((a, b) => a.distance - b.distance)).toEqual(all);
    const found = tree.kNearest(3, 5);
    expect(found).toHaveLength(5);
    for (const neighbor of found) expect(all.slice(0, 30)).toContainEqual(neighbor);
    if (kind === 'negative') expect(found).toEqual(all.slice(0, 5));
  });

  it('survives a callback that throws, returns no number, or uses the index', () => {
    let mischief;
    let patience;
    const distance = (a, b) => (patience-- === 0 ? mischief(a, b) : Math.abs(a - b));
    const tree = new VpTree(upTo(100), { metric: { metric: true, distance } });
    const failures = [
      [() => NaN, RangeError, 'ERR_NON_FINITE'],
      [() => '1', TypeError, 'ERR_INVALID_TYPE'],
      [() => tree.countWithin(1, -1), RangeError, 'ERR_OUT_OF_RANGE'],
    ];
    for (const [action, type, code] of failures) {
      for (const use of [() => tree.add(50.5), () => tree.kNearest(50, 3)]) {
        [mischief, patience] = [action, 3];
        expectError(use, type, code);
      }
    }
    expect(tree.size).toBe(100);
    [mischief, patience] = [(a, b) => tree.nearest(b).distance + Math.abs(a - b), 3];
    expect(tree.nearest(50.25)).toEqual({ id: 50, distance: 0.25 });
    [mischief, patience] = [() => tree.add(-1), 3];
    expectError(() => tree.add(7.5), TypeError, 'ERR_INDEX_CHANGED');
    tree.validate();
    expect(tree.nearest(-2)).toEqual({ id: 100, distance: 1 });
  });

  it('takes infinite distances', () => {
    const distance = (a, b) => (a % 2 === b % 2 ? Math.abs(a - b) : Infinity);
    const tree = new VpTree(upTo(60), { metric: { metric: true, distance } });
    expect(tree.kNearest(21, 40)).toEqual(scan(upTo(60), 21, modelOf(distance)).slice(0, 40));
  });

  it('builds in turns, clones, and notices a changed item', async () => {
    const items = makePoints(1000, 2, 1);
    const metric = { ...euclidean };
    const tree = await VpTree.buildAsync(items, { metric });
    tree.clone().add([9, 9]);
    expect(tree.nearest([9, 9])).toEqual(scan(items, [9, 9], euclideanModel('float64'))[0]);
    const aborted = VpTree.buildAsync(items, { metric, signal: AbortSignal.abort() });
    await expect(aborted).rejects.toHaveProperty('name', 'AbortError');
    items[5][0] = 100;
    expectError(() => tree.validate(), FormatError, 'ERR_FORMAT', /when it was added/);
  });

  it('with dimensions, checks and copies what is added or asked', () => {
    const tree = new VpTree([0, 0], { metric: { ...euclidean }, dimensions: 2 }).clone();
    const point = [3, 4];
    tree.add(point);
    const lazy = tree.neighbors(point);
    point.fill(-9);
    expect(lazy.next().value).toEqual({ id: 1, distance: 0 });
    expect(tree.nearest([3, 5])).toEqual({ id: 1, distance: 1 });
    expectError(() => tree.add([1]), RangeError, 'ERR_DIMENSION_MISMATCH', /point must have 2/);
    expectError(() => tree.nearest([1]), RangeError, 'ERR_DIMENSION_MISMATCH', /query must have 2/);
    expect([tree.size, tree.dimensions]).toEqual([2, 2]);
  });

  it('takes flat points, and strings under Hamming', () => {
    const flat = new VpTree([0, 0, 3, 4], { metric: { ...euclidean }, dimensions: 2 });
    expect(flat.nearest([3, 5])).toEqual({ id: 1, distance: 1 });
    for (const metric of [hamming, 'hamming'])
      expect(new VpTree(['ACGT', 'AGGA'], { metric }).nearest('TGGA')).toEqual({
        id: 1,
        distance: 1,
      });
  });

  it('learns from its first item that Hamming is over strings', () => {
    const tree = new VpTree([], { metric: hamming });
    expect(['ACGT', 'AGGA'].map((word) => tree.add(word))).toEqual([0, 1]);
    expectError(() => tree.add('ACG'), RangeError, 'ERR_DIMENSION_MISMATCH');
    expect(tree.nearest('TGGA')).toEqual({ id: 1, distance: 1 });
  });

  it('says what it cannot do', () => {
    const tree = new VpTree(['a'], { metric: edits });
    expectError(() => tree.toBytes(), TypeError, 'ERR_UNSUPPORTED', /save the items/);
    expectError(() => tree.nearestBatch(['a']), TypeError, 'ERR_UNSUPPORTED', /batches/);
    const broken = [
      { distance: 1 },
      { ...edits, metric: 1 },
      { ...edits, monotonic: {} },
      editDistance,
    ];
    for (const metric of broken)
      expectError(() => new VpTree(['a'], { metric }), TypeError, 'ERR_INVALID_TYPE', /metric/);
  });
});
