import { FeatureIndex, KdTree } from 'orthant';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { backends } from '../support/backends.js';
import { makePoints } from '../support/points.js';

/** Waits for the promise, and tells whether it needed no turn of the event loop. */
async function settlesAtOnce(promise) {
  let settled = false;
  const running = promise.then(() => (settled = true));
  for (let tick = 0; tick < 50; tick++) await Promise.resolve();
  const atOnce = settled;
  await running;
  return atOnce;
}

describe.each(backends)('tiny async batches on %s', (backend) => {
  const tree = new KdTree(makePoints(500, 3, 1), { backend });
  const queries = makePoints(8, 3, 2);

  it('mostly settle without a turn of the event loop, but do not starve it', async () => {
    // By this clock every batch takes an eighth of a millisecond, however slow the machine is.
    let now = 0;
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 1 / 8));
    onTestFinished(() => clock.mockRestore());
    let [atOnce, later] = [0, 0];
    for (let batch = 0; batch < 100; batch++) {
      if (await settlesAtOnce(tree.nearestBatchAsync(queries))) atOnce++;
      else later++;
    }
    expect(atOnce).toBeGreaterThan(90);
    expect(later).toBeGreaterThan(3);
  });

  it('give the plain answer, and hear a signal that fires right after the call', async () => {
    for (let round = 0; round < 3; round++) {
      expect(await tree.nearestBatchAsync(queries)).toEqual(tree.nearestBatch(queries));
      const controller = new AbortController();
      const running = tree.nearestBatchAsync(queries, { signal: controller.signal });
      controller.abort(new Error('too late'));
      await expect(running).rejects.toThrow('too late');
    }
  });
});

it('a few queries whose cost cannot be foreseen do not run in the call', async () => {
  const points = makePoints(500, 2, 1).map((point) => point.map((value) => value % 80));
  const features = points.map((coordinates) => ({ type: 'Point', coordinates }));
  const mask = new Uint8Array(points.length);
  for (const index of [new KdTree(points), new FeatureIndex(features)]) {
    expect(await settlesAtOnce(index.withinBatchAsync([0, 0], Infinity))).toBe(false);
    expect(await settlesAtOnce(index.nearestBatchAsync([0, 0], { mask }))).toBe(false);
  }
});
