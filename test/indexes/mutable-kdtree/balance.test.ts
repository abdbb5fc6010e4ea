// Every backend makes the same tree, so these long ones use only the fastest.
import { MutableKdTree } from 'orthant';
import { expect, it } from 'vitest';
import { Layout } from '../../../dist/indexes/mutable-kdtree/layout.js';
import { runScript } from '../../support/expectations.js';
import { seededRandom } from '../../support/random.js';

/** The most nodes above any leaf. */
function heightOf(index) {
  const bytes = index.toBytes();
  const { children } = Layout.of(bytes);
  const below = (node) =>
    1 +
    Math.max(
      ...Array.from(children.subarray(8 * node, 8 * node + 8), (child) =>
        child > 0 && child % 2 === 0 ? below(child / 2) : 0,
      ),
    );
  return below(0);
}

const ORDERS = {
  'a grid in row order': [490_000, (i) => [i % 700, Math.floor(i / 700)]],
  'one axis shared': [50_000, (i) => [2, i]],
  'a descending line': [50_000, (i) => [-i, -i]],
  'a spiral inwards': [50_000, (i) => [Math.cos(i) * 0.999 ** i, Math.sin(i) * 0.999 ** i]],
};

it.each(Object.keys(ORDERS))('stays balanced under %s', (order) => {
  const [count, pointOf] = ORDERS[order];
  const tree = new MutableKdTree();
  for (let i = 0; i < count; i++) tree.add(pointOf(i));
  expect(heightOf(tree)).toBeLessThanOrEqual(3 + Math.log2(count / 16) / 2);
  expect(tree.byteLength).toBeLessThan(5 * 16 * count);
  for (let i = 0; i < count; i += 997)
    expect(tree.nearest(pointOf(i))).toEqual({ id: i, distance: 0 });
});

it.each(Object.keys(ORDERS))('stays balanced under %s, a frame at a time', (order) => {
  const [count, pointOf] = [50_000, ORDERS[order][1]];
  const tree = new MutableKdTree();
  for (let first = 0; first < count; first += 250)
    tree.addAll(Array.from({ length: 250 }, (_, i) => pointOf(first + i)));
  tree.validate();
  expect(heightOf(tree)).toBeLessThanOrEqual(3 + Math.log2(count / 16) / 2);
});

it('finds the lowest id among equal points without visiting them all', () => {
  const tree = new MutableKdTree([[1, 1, 1]]);
  for (let id = 200_000; id > 0; id--) tree.add([-3, -3, -3], id);
  expect(tree.byteLength).toBeLessThan(5 * 24 * tree.size);
  expect(tree.countWithin([-3, -3, -3], 0)).toBe(200_000);
  tree.remove(1);
  // A scan for each of these would take 4e10 steps, and outlast the test.
  const { ids } = tree.nearestBatch(new Float64Array(3 * 200_000).fill(-2));
  expect(ids.every((id) => id === 2)).toBe(true);
});

it('stays level when one point is added and removed a million times', () => {
  const tree = new MutableKdTree([[0, 0]]);
  const random = seededRandom(1);
  tree.remove(tree.add([1, 1], undefined, 'value'));
  const { byteLength } = tree;
  for (let i = 0; i < 1e6; i++) tree.remove(tree.add([random(), random()]));
  tree.validate();
  expect([tree.byteLength, [...tree.entries()]]).toEqual([byteLength, [[0, [0, 0]]]]);
});

it.each(['replaced', 'moved'])('stays level when a drifting window of points is %s', (how) => {
  const tree = new MutableKdTree();
  let most = 0;
  for (let i = 0; i < 60_000; i++) {
    if (i < 2000) tree.add([i, i % 7]);
    else if (how === 'moved') tree.update(i % 2000, [i, i % 7]);
    else tree.remove(tree.add([i, i % 7]) - 2000);
    most = Math.max(most, tree.byteLength);
  }
  tree.validate();
  expect(most).toBeLessThan(10 * 16 * 2000);
  expect(tree.nearest([0, 0]).distance).toBeCloseTo(58_000);
});

it('gives memory back as it empties', () => {
  const tree = new MutableKdTree(Float64Array.from({ length: 200_000 }, seededRandom(1)), {
    dimensions: 2,
  });
  for (let id = 0; id < 100_000; id++) {
    tree.remove(id);
    if (tree.byteLength > 10_000 + 170 * tree.size) expect.fail(`too large at size ${tree.size}`);
  }
  expect(tree.size).toBe(0);
});

it('lets go of its old memory when it is cleared', async () => {
  const { stdout } = await runScript(
    `import { MutableKdTree } from 'orthant';
    const tree = new MutableKdTree(new Float64Array(4e5), { dimensions: 2 });
    const held = () => (gc(), gc(), process.memoryUsage().arrayBuffers);
    const before = held();
    tree.clear();
    console.log(before - held());`,
    { NODE_OPTIONS: '--expose-gc' },
  );
  expect(Number(stdout)).toBeGreaterThan(3e6);
});
