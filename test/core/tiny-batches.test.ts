import { FeatureIndex, KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { makePoints } from '../support/points.js';

describe.each(backends)('tiny async batches on %s', (backend) => {
  const tree = new KdTree(makePoints(500, 3, 1), { backend });
  const queries = makePoints(8, 3, 2);

  it('mostly settle without a turn of the event loop, but do not starve it', async () => {
    let [turns, batches] = [0, 0];
    const turn = () => ++turns < 20 && setImmediate(turn);
    setImmediate(turn);
    for (; turns < 20 && batches < 1e6; batches++) await tree.nearestBatchAsync(queries);
    expect(turns).toBe(20);
    expect(batches).toBeGreaterThan(turns);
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
    for (const start of [
      () => index.withinBatchAsync([0, 0], Infinity),
      () => index.nearestBatchAsync([0, 0], { mask }),
    ]) {
      let settled = false;
      const running = start().then(() => (settled = true));
      for (let tick = 0; tick < 50; tick++) await Promise.resolve();
      expect(settled).toBe(false);
      await running;
    }
  }
});
