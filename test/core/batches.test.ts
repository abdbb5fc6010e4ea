import { FormatError, KdTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';
import { makePoints } from '../support/points.js';

const flat = (count, seed) => Float64Array.from(makePoints(count, 3, seed).flat());
const detach = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

describe.each(backends)('batches on %s', (backend) => {
  const tree = new KdTree(flat(5000, 1), { dimensions: 3, backend });
  const queries = flat(30_000, 2);
  const expected = tree.nearestBatch(queries, { threads: 1 });
  const same = (actual, wanted) =>
    expect(Buffer.from(actual.ids.buffer).equals(Buffer.from(wanted.ids.buffer))).toBe(true);

  it('give one answer across threads and slices', async () => {
    same(tree.nearestBatch(queries), expected);
    same(await tree.nearestBatchAsync(queries), expected);
    const lists = tree.withinBatch(queries, 0.1, { threads: 1 });
    for (const other of [
      tree.withinBatch(queries, 0.1, { threads: 5 }),
      await tree.withinBatchAsync(queries, 0.1),
    ]) {
      same(other, lists);
      same({ ids: other.offsets }, { ids: lists.offsets });
    }
  });

  it('give long lists in plain buffers, whatever held them on the way', async () => {
    const some = queries.subarray(0, 3 * 40);
    const lists = await tree.withinBatchAsync(some, Infinity, { sorted: false });
    expect(lists.ids).toHaveLength(40 * tree.size);
    const plain = tree.withinBatch(some, Infinity, { sorted: false });
    for (const name of ['offsets', 'ids', 'distances']) {
      expect(lists[name].buffer.resizable).toBe(false);
      same({ ids: lists[name] }, { ids: plain[name] });
    }
  });

  it('write into out', async () => {
    for (const method of ['nearestBatch', 'nearestBatchAsync']) {
      const out = { ids: new Uint32Array(30_000), distances: new Float64Array(40_000) };
      const result = await tree[method](queries, { out });
      expect(result.ids).toBe(out.ids);
      expect(result.distances.buffer).toBe(out.distances.buffer);
      expect(result.distances).toHaveLength(30_000);
      same(result, expected);
    }
    const out = { ids: new Uint32Array(9999), distances: new Float64Array(1) };
    const lists = tree.withinBatch([0, 0, 0], 0.3, { out });
    expect(lists.ids.buffer).toBe(out.ids.buffer);
    expect([...lists.distances]).toEqual(
      tree.within([0, 0, 0], 0.3).map(({ distance }) => distance),
    );
  });

  it('may write over their own queries', () => {
    const own = queries.slice();
    same(tree.nearestBatch(own, { out: { distances: own.subarray(50_000) } }), expected);
  });

  it('accept no queries', async () => {
    expect(tree.nearestBatch([]).ids).toHaveLength(0);
    expect([...tree.withinBatch([], 1).offsets]).toEqual([0]);
    expect([...(await tree.withinBatchAsync([], 1)).offsets]).toEqual([0]);
  });

  it('leave the event loop free, and stop on a signal', async () => {
    const controller = new AbortController();
    const running = tree.kNearestBatchAsync(queries, 100, { signal: controller.signal });
    setImmediate(() => controller.abort());
    await expect(running).rejects.toHaveProperty('name', 'AbortError');
  });

  it('reject, not throw, on bad async input', async () => {
    await expect(tree.nearestBatchAsync([1, 2])).rejects.toHaveProperty(
      'code',
      'ERR_DIMENSION_MISMATCH',
    );
    await expect(KdTree.buildAsync([[NaN]])).rejects.toHaveProperty('code', 'ERR_NON_FINITE');
  });

  it('outlive the buffers that they were given', async () => {
    const [own, data, bytes] = [queries.slice(), flat(5000, 1), tree.toBytes()];
    const running = KdTree.fromBytes(bytes, { backend }).nearestBatchAsync(own);
    const building = KdTree.buildAsync(data, { dimensions: 3, backend });
    [own, data, bytes].forEach(detach);
    same(await running, expected);
    same((await building).nearestBatch(queries), expected);
  });

  it('throw once adopted bytes are detached', () => {
    const bytes = tree.toBytes();
    const opened = KdTree.fromBytes(bytes, { backend });
    detach(bytes);
    expectError(() => opened.nearest([0, 0, 0]), FormatError, 'ERR_FORMAT', /detached/);
    expectError(() => opened.nearestBatch(queries), FormatError, 'ERR_FORMAT', /detached/);
  });
});
