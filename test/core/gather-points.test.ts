import { gatherPoints } from 'orthant';
import { expect, it } from 'vitest';
import { expectError } from '../support/expectations.js';

it('gatherPoints keeps the finite points of a frame, and tells their pixels', () => {
  const frame = Float32Array.of(0, 1, NaN, 2, 3, 4, 5, -Infinity, 6, 7);
  expect(gatherPoints(frame, { dimensions: 2 })).toEqual({
    points: Float32Array.of(0, 1, 3, 4, 6, 7),
    ids: Uint32Array.of(0, 2, 4),
  });
});

it('gatherPoints skips other fields, and needs no padding after the last point', () => {
  const layout = { dimensions: 2, stride: 4, offset: 1 };
  for (const padding of [[], [NaN], [NaN, 9]]) {
    expect(gatherPoints([NaN, 1, 2, 'red', 0, 3, 4, ...padding], layout)).toEqual({
      points: Float64Array.of(1, 2, 3, 4),
      ids: Uint32Array.of(0, 1),
    });
  }
  expect(gatherPoints(new Int32Array(0), layout).points).toEqual(new Int32Array(0));
  expect(gatherPoints(Uint16Array.of(9, 1, 2), layout).points).toEqual(Float64Array.of(1, 2));
});

it('gatherPoints never returns its own argument', () => {
  const data = Float64Array.of(1, 2);
  expect(gatherPoints(data, { dimensions: 2 }).points.buffer).not.toBe(data.buffer);
});

it.each([
  [[1, 2, 3], { dimensions: 2 }, RangeError, 'ERR_DIMENSION_MISMATCH'],
  [[1, 2], { dimensions: 2, stride: 1 }, RangeError, 'ERR_OUT_OF_RANGE'],
  [[1, 2], { dimensions: 2, offset: 3 }, RangeError, 'ERR_OUT_OF_RANGE'],
  [[1, 2], { dimensions: 2, step: 3 }, TypeError, 'ERR_UNKNOWN_OPTION'],
  [[1, 2], undefined, TypeError, 'ERR_MISSING_OPTION'],
  [[1, '2'], { dimensions: 2 }, TypeError, 'ERR_INVALID_TYPE'],
  [Buffer.alloc(12), { dimensions: 3 }, TypeError, 'ERR_INVALID_TYPE'],
])('gatherPoints refuses %j with %j', (data, options, type, code) =>
  expectError(() => gatherPoints(data, options), type, code),
);
