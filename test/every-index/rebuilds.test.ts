import { Aabb, Bvh, RTree, ShapeTree } from 'orthant';
import { expect, it, vi } from 'vitest';
import { coreCount } from '../../dist/core/backend/cores.js';
import { makeBoxes } from '../indexes/rtree/boxes.js';

// Just enough to repay a second thread.
const boxes = makeBoxes(40_000, 1, 1);
const shapes = boxes.map((box) => Aabb.fromArray(box));
const doubled = boxes.map((box) => box.map((bound) => 2 * bound));

/** `step` is the function of the kernel that builds, and `at` the place of its threads argument. */
const cases = [
  { Index: RTree, data: [], step: 'pack', at: 3, change: (tree) => tree.addAll(boxes) },
  { Index: ShapeTree, data: [], step: 'pack', at: 3, change: (tree) => tree.addAll(shapes) },
  {
    Index: Bvh,
    data: boxes,
    step: 'arrange',
    at: 4,
    change: (bvh) => bvh.update([...boxes.keys()], doubled),
  },
];

it.each(cases)('$Index.name builds again within its threads option', async (entry) => {
  const { Index, data, step, at, change } = entry;
  const threadsUsed = (index) => {
    const spy = vi.spyOn(index.kernel, step);
    change(index);
    const used = spy.mock.calls.map((call) => call[at]);
    spy.mockRestore();
    return used;
  };
  const options = { threads: 1 };
  expect(threadsUsed(new Index(data, options).clone())).toEqual([1]);
  expect(threadsUsed(await Index.buildAsync(data, options))).toEqual([1]);
  expect(threadsUsed(new Index(data, { ...options, threads: 9 }))).toEqual([
    Math.min(2, coreCount),
  ]);
});
