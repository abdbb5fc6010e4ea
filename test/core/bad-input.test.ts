import { KdTree } from 'orthant';
import { describe, it } from 'vitest';
import { backends } from '../support/backends.js';
import { expectError } from '../support/expectations.js';

describe.each(backends)('bad input on %s', (backend) => {
  const create = (data, options = {}) => new KdTree(data, { backend, ...options });
  const tree = create([
    [0, 0],
    [1, 1],
  ]);
  const late = new Float32Array(200).fill(Infinity, 151, 152);

  it.each([
    [() => create('points'), TypeError, 'ERR_INVALID_TYPE', /data must be/],
    [() => create([1, 2]), TypeError, 'ERR_MISSING_OPTION', /dimensions/],
    [() => create([1, 2, 3], { dimensions: 2 }), RangeError, 'ERR_DIMENSION_MISMATCH', /length 3/],
    [() => create([[1, 2], [3]]), RangeError, 'ERR_DIMENSION_MISMATCH', /row 1 must have 2/],
    [() => create([[1, 2], null]), TypeError, 'ERR_INVALID_TYPE', /row 1/],
    [() => create([[1, '2']]), TypeError, 'ERR_INVALID_TYPE', /row 0 must be a number, got "2"/],
    [() => create(new BigInt64Array(2), { dimensions: 2 }), TypeError, 'ERR_INVALID_TYPE', /0n/],
    [() => create(late, { dimensions: 2 }), RangeError, 'ERR_NON_FINITE', /row 75/],
    [() => create([], { dimensions: 0 }), RangeError, 'ERR_OUT_OF_RANGE', /dimensions/],
    [() => create([], { dimensions: 4097 }), RangeError, 'ERR_OUT_OF_RANGE', /4096/],
    [() => create([], { dimension: 2 }), TypeError, 'ERR_UNKNOWN_OPTION', /"dimension"/],
    [() => create([], { precision: 'half' }), RangeError, 'ERR_OUT_OF_RANGE', /float32/],
    [() => create([], { threads: 0 }), RangeError, 'ERR_OUT_OF_RANGE', /threads/],
    [() => create([[1]], { values: [] }), RangeError, 'ERR_OUT_OF_RANGE', /values/],
    [
      () => create(new Array(2 ** 31).fill(0, 0, 1), { dimensions: 1 }),
      RangeError,
      'ERR_TOO_LARGE',
      /limit/,
    ],
    [() => tree.nearest([1]), RangeError, 'ERR_DIMENSION_MISMATCH', /query must have 2/],
    [() => tree.nearest(undefined), TypeError, 'ERR_INVALID_TYPE', /query/],
    [() => tree.nearest([NaN, 0]), RangeError, 'ERR_NON_FINITE', /query/],
    [() => tree.neighbors([NaN, 0]), RangeError, 'ERR_NON_FINITE', /query/],
    [
      () => tree.nearest([0, 0], { maxdistance: 1 }),
      TypeError,
      'ERR_UNKNOWN_OPTION',
      /maxDistance/,
    ],
    [() => tree.nearest([0, 0], { filter: 1 }), TypeError, 'ERR_INVALID_TYPE', /filter/],
    [() => tree.nearest([0, 0], { epsilon: -1 }), RangeError, 'ERR_OUT_OF_RANGE', /epsilon/],
    [() => tree.kNearest([0, 0], 1.5), RangeError, 'ERR_OUT_OF_RANGE', /k must/],
    [() => tree.within([0, 0], -1), RangeError, 'ERR_OUT_OF_RANGE', /radius/],
    [() => tree.countWithin([0, 0], NaN), RangeError, 'ERR_OUT_OF_RANGE', /radius/],
    [() => tree.range([1, 0, 0, 1]), RangeError, 'ERR_INVALID_BOX', /axis 0/],
    [() => tree.range([0, 0, NaN, 1]), RangeError, 'ERR_NON_FINITE', /box/],
    [() => tree.range([0, 1]), RangeError, 'ERR_DIMENSION_MISMATCH', /box must have 4/],
    [() => tree.nearestBatch(late), RangeError, 'ERR_NON_FINITE', /queries row 75/],
    [
      () => tree.nearestBatch([0, 0], { mask: [1, 1] }),
      TypeError,
      'ERR_INVALID_TYPE',
      /Uint8Array/,
    ],
    [
      () => tree.nearestBatch([0, 0], { mask: new Uint8Array(1) }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /mask/,
    ],
    [
      () => tree.nearestBatch([0, 0], { out: { ids: new Int32Array(1) } }),
      TypeError,
      'ERR_INVALID_TYPE',
      /out.ids/,
    ],
    [
      () => tree.nearestBatch([0, 0], { out: { ids: new Uint32Array(0) } }),
      RangeError,
      'ERR_OUT_OF_RANGE',
      /out.ids/,
    ],
    [
      () => tree.kNearestBatch(new Float64Array(2000), 2 ** 28),
      RangeError,
      'ERR_TOO_LARGE',
      /smaller batches/,
    ],
    [() => KdTree.fromBytes('bytes'), TypeError, 'ERR_INVALID_TYPE', /bytes/],
  ])('%s', (action, type, code, message) => expectError(action, type, code, message));
});
