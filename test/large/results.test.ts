// A search must gather gigabytes before it reaches the limit, so `npm test` leaves this folder out.
import { KdTree } from 'orthant';
import { it } from 'vitest';
import { expectError } from '../support/expectations.js';

it('a list of results beyond the limit is refused', () => {
  const tree = new KdTree(new Float32Array(1 << 20), { dimensions: 1 });
  expectError(
    () => tree.withinBatch(new Float32Array(1 << 20), 1, { sorted: false }),
    RangeError,
    'ERR_TOO_LARGE',
  );
});
