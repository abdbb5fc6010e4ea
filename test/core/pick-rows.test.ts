import { pickRows } from 'orthant';
import { expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';

const data = Float32Array.of(0, 1, 10, 11, 20, 21);

it('pickRows gathers rows in the order of the ids', () => {
  expect(pickRows(data, [2, 0, 2], 2)).toEqual(Float32Array.of(20, 21, 0, 1, 20, 21));
  expect(pickRows(new Int32Array(0), [], 3)).toEqual(new Int32Array(0));
});

it('pickRows refuses an id that is no row, and data of the wrong shape', () => {
  for (const id of [3, -1, 0.5, NaN])
    expectError(() => pickRows(data, [0, id], 2), RangeError, 'ERR_OUT_OF_RANGE', /ids row 1/);
  expectError(() => pickRows(data, [0], 4), RangeError, 'ERR_DIMENSION_MISMATCH');
  expectError(() => pickRows([0, 1], [0], 2), TypeError, 'ERR_INVALID_TYPE');
});
