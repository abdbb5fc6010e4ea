import { Aabb, Bvh, RTree, ShapeTree } from 'orthant';
import { describe, expect, it } from 'vitest';
import { ascending, listsOf, makeBoxes } from '../indexes/rtree/boxes.js';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';

const items = makeBoxes(300, 2, 1).map((box) => Aabb.fromArray(box));

describe.each([RTree, ShapeTree, Bvh])('a batch of boxes on $name', (Index) => {
  it.each(backends)('takes whatever one query takes, on %s', async (backend) => {
    const index = new Index(items, { backend });
    const queries = [Aabb.empty(2), ...items, [0, 0, 1, 1], Aabb.empty(2), Aabb.everything(2)];
    const expected = queries.map((box) => ascending(index.intersecting(box)));
    expect(listsOf(index.intersectingBatch(queries))).toEqual(expected);
    expect(listsOf(await index.intersectingBatchAsync(queries))).toEqual(expected);
  });

  it('refuses whatever one query refuses, also after an empty box', () => {
    const index = new Index(items);
    for (const [box, code] of [
      [[Infinity, Infinity, -Infinity, -Infinity], 'ERR_INVALID_BOX'],
      [{ min: [1, 0], max: [0, 1] }, 'ERR_INVALID_BOX'],
      [[0, 0, NaN, 1], 'ERR_NON_FINITE'],
    ]) {
      expectError(() => index.intersecting(box), RangeError, code);
      expectError(() => index.intersectingBatch([Aabb.empty(2), box]), RangeError, code, /row 1/);
    }
  });
});
